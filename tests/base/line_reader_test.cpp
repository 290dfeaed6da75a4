#include "base/line_reader.h"

#include <gmock/gmock.h>

#include "support/errors.h"
#include "support/files.h"

namespace hartline::test {
namespace {

/// Gives a few bytes at a time, as a pipe may.
class DrippingSource final : public ByteSource {
 public:
  DrippingSource(std::string_view text, size_t most) : source_(bytes_of(text)), most_(most) {}

  size_t read(std::span<uint8_t> into) override {
    return source_.read(into.first(std::min(into.size(), most_)));
  }

 private:
  MemorySource source_;
  size_t most_;
};

std::vector<std::string> read_lines(std::string_view text, size_t most = SIZE_MAX) {
  DrippingSource source(text, most);
  LineReader reader(source, "log");
  std::vector<std::string> lines;
  while (const auto line = reader.next()) lines.emplace_back(*line);
  return lines;
}

std::string utf16_bytes(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST(LineReader, GivesTheSameLinesHoweverTheyEnd) {
  for (const char* text : {"a\n\nbc\n", "a\n\nbc", "a\r\n\r\nbc\r\n", "a\r\rbc\r", "a\n\nbc\n\x1a",
                           "\357\273\277a\r\r\n\nbc\n"}) {
    EXPECT_THAT(read_lines(text), testing::ElementsAre("a", "", "bc")) << text;
  }
  EXPECT_THAT(read_lines(""), testing::IsEmpty());
}

TEST(LineReader, DecodesUtf16WhereverItsReadsAreCut) {
  std::u16string text;
  for (int line = 0; line < 1000; ++line) text += u"a\u00e9\U0001f600\r\n";
  const std::vector<std::string> expected(1000, "a\xc3\xa9\xf0\x9f\x98\x80");
  for (const bool big_endian : {false, true}) {
    for (const size_t most : {1U, 7U, 100000U}) {
      EXPECT_EQ(read_lines(utf16_bytes(text, big_endian), most), expected);
      EXPECT_EQ(read_lines(utf16_bytes(u"\ufeff" + text, big_endian), most), expected);
    }
  }
}

TEST(LineReader, KnowsTheNumberAndOffsetOfEachLineOfALongFile) {
  std::string text;
  for (int line = 0; line < 50000; ++line) text += "123456789\r\n";
  MemorySource source(bytes_of(text));
  LineReader reader(source, "log");
  uint64_t count = 0;
  while (reader.next()) {
    ASSERT_EQ(reader.offset(), 11 * count);
    ASSERT_EQ(reader.number(), ++count);
  }
  EXPECT_EQ(reader.place(), "log:50000");
  EXPECT_EQ(reader.bytes_read(), text.size());
}

TEST(LineReader, TakesALineOf16MiBAndRefusesALongerOne) {
  const std::string longest(size_t{16} << 20, 'a');
  EXPECT_EQ(read_lines("first\n" + longest + "\nlast").at(1).size(), longest.size());
  EXPECT_TRUE(fails([&] { read_lines("first\n" + longest + "a\nlast"); }, ErrorCode::limit,
                    "log:2: the line is longer than 16 MiB"));
}

}  // namespace
}  // namespace hartline::test
