#include <gmock/gmock.h>

#include <algorithm>

#include "base/text.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

class Selecting : public testing::Test {
 protected:
  static Result with(const Words& options) {
    return run_hartline(Words{"decode", "--to", "pcs"} + sample("jumps32") + options);
  }

  /// The lines of the truth from `first` up to `end`.
  [[nodiscard]] std::string part(size_t first, size_t end) const {
    return join(std::span(lines).subspan(first, end - first), "\n") + '\n';
  }

  /// The first line from `from` on that has a symbol's address, as `nm` gives it.
  [[nodiscard]] size_t line_of(const std::string& symbol, size_t from = 0) const {
    const std::string table =
        output_of({"riscv64-unknown-elf-nm", project_file("examples/jumps32.elf")});
    const std::string address = table.substr(table.find(' ' + symbol + '\n') - 10, 8);
    return static_cast<size_t>(
        std::find(lines.begin() + static_cast<ptrdiff_t>(from), lines.end(), address) -
        lines.begin());
  }

  std::string truth = sample_truth("jumps32");
  std::vector<std::string_view> lines = lines_of(truth);
};

TEST_F(Selecting, ARangeOfStepsLeavesOutItsEnd) {
  EXPECT_TRUE(same_lines(with({"--steps", "1001:20002"}).out, part(1001, 20002)));
  EXPECT_TRUE(same_lines(with({"--steps", ":3"}).out, part(0, 3)));
  EXPECT_TRUE(same_lines(with({"--steps", "50000:"}).out, part(50000, lines.size())));
  EXPECT_EQ(with({"--steps", "9:3"}).status, 2);
}

TEST_F(Selecting, TheLastStepsAreOfWhatElseIsSelected) {
  for (const size_t count : {1U, 7U, 10'000U}) {
    EXPECT_TRUE(same_lines(with({"--last", std::to_string(count)}).out,
                           part(lines.size() - count, lines.size())));
  }
  EXPECT_TRUE(same_lines(with({"--last", "5", "--steps", ":9000"}).out, part(8995, 9000)));
  EXPECT_TRUE(same_lines(with({"--last", "99999999"}).out, truth));
}

TEST_F(Selecting, FromOneSymbolOrAddressUntilAnotherTakesInBoth) {
  const size_t start = line_of("main");
  const size_t stop = line_of("longjmp", start);
  EXPECT_TRUE(
      same_lines(with({"--since", "main", "--until", "longjmp"}).out, part(start, stop + 1)));
  EXPECT_TRUE(
      same_lines(with({"--until", "0x" + std::string(lines[start])}).out, part(0, start + 1)));
  EXPECT_THAT(with({"--since", "mian"}).err, testing::HasSubstr("'main'"));
  EXPECT_THAT(with({"--since", "0x4"}).err, testing::HasSubstr("nothing is selected"));
}

TEST_F(Selecting, AppliesToStatisticsToo) {
  EXPECT_THAT(run_hartline(Words{"stats", "--json", "--steps", "10:110"} + sample("jumps32")).out,
              testing::HasSubstr(R"("instructions": 100,)"));
}

}  // namespace
}  // namespace hartline::test
