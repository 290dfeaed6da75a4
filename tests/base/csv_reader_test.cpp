#include "base/csv_reader.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <array>
#include <random>

#include "support/errors.h"
#include "support/files.h"

namespace hartline::test {
namespace {

constexpr auto table_columns = std::to_array<std::string_view>({"kind", "pc address", "size"});

/// Each row, or what is wrong with it; and then each warning.
std::vector<std::string> read_table(std::string_view text) {
  MemorySource source(bytes_of(text));
  CsvReader csv(source, "t", table_columns);
  const CsvCell& kind = csv.column("kind", Radix::decimal);
  const CsvCell& pc = csv.column("pc address", Radix::hex);
  const CsvCell& size = csv.column("size", Radix::decimal);
  std::vector<std::string> rows;
  while (csv.next()) {
    const std::array<uint64_t, 3> row = {csv.number(kind, 99), csv.number(pc), csv.number(size)};
    rows.push_back(csv.is_malformed() ? csv.lines().place() + ": " + csv.fault()
                                      : fmt::format("{} {:x} {}", row[0], row[1], row[2]));
  }
  csv.report([&](const std::string& message) { rows.push_back(message); });
  return rows;
}

TEST(CsvReader, GivesTheSameRowsHoweverTheTableWasSaved) {
  for (const char* text : {
           "kind,pc,size\n1,80ab,4\n12,c,10\n",
           "kind,pc,size\n1.0,80ab,4.0\n12.0,c,10.0\n",
           "\xef\xbb\xbfKIND,PC,Size\r\n1,80AB,4\r\n12,C,10",
           "kind;address;size\n\n1;0x80ab;4\n;;\n0xc;0XC;10\n\n",
           "kind\tpc\tsize\n1\t000000000000000000080ab\t4\n12\tc\t10\n",
           "\"kind\",\"pc\",\"size\"\n\"1\",\"80ab\",\"4\"\n\"12\",\"c\",\"10\"\n",
           "# kind , pc , size,\n 1 , 80ab , 4,\n12, c, 10,,\n",
           "size,note,pc,kind\n4,\"a, \"\"b\"\", c\",80ab,1\n10,plain,c,12\n",
       }) {
    EXPECT_THAT(read_table(text), testing::ElementsAre("1 80ab 4", "12 c 10")) << text;
    EXPECT_TRUE(has_csv_header(bytes_of(text), table_columns)) << text;
  }
}

TEST(CsvReader, ReportsTitlesAndConsoleOutputOnce) {
  EXPECT_THAT(
      read_table("Run \x1b[1m7\nkind,pc,size\n1,2,3\nHello, world\n42\nkind,pc,size\n4,5,6\n"),
      testing::ElementsAre(
          "1 2 3", "4 5 6",
          "t:1: skipped 'Run \\x1b[1m7', which is no record, and 3 more such lines"));
}

TEST(CsvReader, NamesTheLineAndColumnOfEachMalformedRowAndGoesOn) {
  EXPECT_THAT(read_table("kind,pc,size\n1,8g,4\n1,2\n1,2,3,4\n100,2,3\n1,,3\n1,xxxx,3\n"
                         "1,10000000000000000,3\n1,2,18446744073709551616\nok1,2,3\n7,8,9\n1"),
              testing::ElementsAre("t:2: column 2 (pc): '8g' is not a hexadecimal number",
                                   "t:3: column 3 (size): the row ends before it",
                                   "t:4: column 4: the header has only 3",
                                   "t:5: column 1 (kind): 100 is more than 99",
                                   "t:6: column 2 (pc): it is empty",
                                   "t:7: column 2 (pc): it has x or z where the value matters",
                                   "t:8: column 2 (pc): it has more than 64 bits",
                                   "t:9: column 3 (size): it has more than 64 bits",
                                   "t:10: column 1 (kind): 'ok1' is not a decimal number", "7 8 9",
                                   "t:12: column 2 (pc): the row ends before it"));
}

TEST(CsvReader, DoesNotMistakeNumbersThatASpreadsheetMangledForConsoleOutput) {
  EXPECT_THAT(read_table("kind,pc,size\n1E+00,8.00E+09,4E+00\n1,100000.0,4\n"),
              testing::ElementsAre("t:2: column 1 (kind): '1E+00' is not a decimal number",
                                   "t:3: column 2 (pc): '100000.0' is not a hexadecimal number"));
}

TEST(CsvReader, RefusesAHeaderThatCannotBeFollowed) {
  const auto refuses = [](const char* text, const char* words) {
    return fails([&] { read_table(text); }, ErrorCode::bad_file, words);
  };
  EXPECT_TRUE(refuses("kind,pc\n1,2\n", "t:1: the header has no column size"));
  EXPECT_TRUE(refuses("1,2,3\n", "no line is a header with the columns kind, pc, size"));
  EXPECT_TRUE(refuses("kind,pc,size,address\n", "columns 2 and 4 are both 'address'"));
  EXPECT_TRUE(refuses("kind,pc,size\n1,2,3\npc,kind,size\n", "t:3: a second header"));
  EXPECT_THAT(read_table("\n"), testing::ElementsAre("t: the trace is empty"));
}

TEST(CsvReader, ReadsARowOnItsFastPathAsOnItsPlainOne) {
  std::mt19937 random(1);
  std::string fast = "kind,pc,size\n";
  std::string plain = fast;
  for (int count = 0; count < 5000; ++count) {
    std::string row;
    for (int cell = 0; cell < 3; ++cell) {
      const std::string_view letters = random() % 4 == 0 ? "0123456789aF0x," : "0123456789";
      for (auto size = 1 + random() % (cell == 0 ? 2 : 21); size > 0; --size) {
        row += letters[random() % letters.size()];
      }
      if (cell < 2) row += ',';
    }
    fast += row + "\n";
    plain += row + " \n";
  }
  std::vector<std::string> seen = read_table(fast);
  std::vector<std::string> expected = read_table(plain);
  const auto malformed = testing::StartsWith("t:");
  EXPECT_THAT(seen, testing::Contains(malformed).Times(testing::Gt(1000)));
  EXPECT_THAT(seen, testing::Contains(testing::Not(malformed)).Times(testing::Gt(1000)));
  seen.back() = expected.back() = {};  // may quote a skipped line
  EXPECT_EQ(seen, expected);
}

}  // namespace
}  // namespace hartline::test
