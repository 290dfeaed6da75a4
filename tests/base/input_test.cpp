#include "base/input.h"

#include <gtest/gtest.h>

#include <array>

#include "base/sample_text.h"
#include "support/errors.h"
#include "support/files.h"
#include "support/process.h"

namespace hartline {
namespace {

std::string peeked(Input& input, size_t size) {
  const std::span<const uint8_t> bytes = input.peek(size);
  return {bytes.begin(), bytes.end()};
}

std::string taken(Input& input, size_t size) {
  std::vector<uint8_t> bytes(size);
  bytes.resize(read_fully(input, bytes));
  return {bytes.begin(), bytes.end()};
}

/// Appends to `text`, which so keeps what came before a fault.
void drain(Input& input, std::string& text) {
  std::array<uint8_t, 4099> buffer{};
  while (const size_t size = input.read(buffer)) {
    text.append(reinterpret_cast<const char*>(buffer.data()), size);
  }
}

/// The parameter is the program that the file's bytes have been through.
class AnyInput : public testing::TestWithParam<std::string> {
 protected:
  static std::string packed(const std::string& text) { return test::output_of({GetParam()}, text); }

  test::TemporaryFolder folder;
};

class CompressedInput : public AnyInput {};

TEST_P(AnyInput, IsKnownByItsContentAndNotItsName) {
  for (const size_t size : {0U, 1U, 3U, 400'000U}) {
    const std::string text = sample_text(size);
    EXPECT_TRUE(test::same_lines(test::contents_of(folder.write("a.gz", packed(text))), text));
  }
}

TEST_P(AnyInput, MayBeSeveralFilesEndToEnd) {
  const std::string path = folder.write("a", packed("one\n") + packed("") + packed("two\n"));
  EXPECT_EQ(test::contents_of(path), "one\ntwo\n");
}

TEST_P(AnyInput, StillDeliversWhatWasPeekedAt) {
  Input input(folder.write("a", packed("0123456789")));
  EXPECT_EQ(peeked(input, 6), "012345");
  EXPECT_EQ(peeked(input, 2), "01");
  EXPECT_EQ(taken(input, 3), "012");
  EXPECT_EQ(peeked(input, 5), "34567");
  EXPECT_EQ(peeked(input, 100), "3456789");
  EXPECT_EQ(taken(input, 100), "3456789");
  EXPECT_EQ(peeked(input, 1), "");
}

TEST_P(AnyInput, ReadsNothingIntoNoRoom) {
  Input input(folder.write("a", packed("0123456789")));
  EXPECT_EQ(input.read({}), 0);
  EXPECT_EQ(taken(input, 100), "0123456789");
}

TEST_P(AnyInput, ReportsProgressInTheBytesOfTheFile) {
  const std::string bytes = packed(sample_text());
  std::vector<uint64_t> steps;
  Input input(folder.write("a", bytes), [&](uint64_t done, std::optional<uint64_t> total) {
    steps.push_back(done);
    EXPECT_EQ(total, bytes.size());
  });
  std::string text;
  drain(input, text);
  ASSERT_GT(steps.size(), 2);
  EXPECT_TRUE(std::is_sorted(steps.begin(), steps.end()));
  EXPECT_EQ(steps.back(), bytes.size());
}

TEST_P(CompressedInput, CutShortGivesWhatTheProgramDoesAndThenFails) {
  const std::string whole = packed(sample_text());
  for (const size_t size : {size_t{4}, whole.size() / 2, whole.size() - 1}) {
    const std::string cut = whole.substr(0, size);
    Input input(folder.write("cut", cut));
    std::string text;
    EXPECT_TRUE(test::fails([&] { drain(input, text); }, ErrorCode::read_failed,
                            "cut: cannot decompress: it is cut short"));
    EXPECT_TRUE(sample_text().starts_with(text));
    EXPECT_GE(text.size(), test::run({GetParam(), "-d"}, cut).out.size());
  }
}

TEST_P(CompressedInput, APeekPastAFaultGivesAllBeforeIt) {
  Input input(folder.write("cut", packed("whole\n") + packed("part\n").substr(0, 5)));
  EXPECT_EQ(peeked(input, 100), "whole\n");
  std::string text;
  EXPECT_TRUE(test::fails([&] { drain(input, text); }, ErrorCode::read_failed, "cut short"));
  EXPECT_EQ(text, "whole\n");
  EXPECT_TRUE(test::fails([&] { input.peek(1); }, ErrorCode::read_failed, "cut short"));
}

TEST_P(CompressedInput, FailsOnAFlippedBitOrTrailingRubbish) {
  std::string flipped = packed(sample_text(5000));
  flipped[flipped.size() / 2] ^= 1;
  for (const std::string& bytes : {flipped, packed("text") + "rubbish"}) {
    EXPECT_TRUE(test::fails([&] { test::contents_of(folder.write("bad", bytes)); },
                            ErrorCode::read_failed, "bad: cannot decompress"));
  }
}

constexpr auto program_name = [](const auto& named) { return named.param; };
INSTANTIATE_TEST_SUITE_P(, AnyInput, testing::Values("cat", "gzip", "zstd"), program_name);
INSTANTIATE_TEST_SUITE_P(, CompressedInput, testing::Values("gzip", "zstd"), program_name);

TEST(InputFile, MayOpenWithASkippableZstdFrame) {
  test::TemporaryFolder folder;
  const std::string frame = test::from_hex("53 2a 4d 18 02 00 00 00 aa bb");
  EXPECT_EQ(test::contents_of(folder.write("a", frame + test::output_of({"zstd"}, "text"))),
            "text");
}

TEST(InputFile, ThatOnlyBeginsLikeGzipIsPlain) {
  test::TemporaryFolder folder;
  for (const std::string_view hex : {"1f 8b 07 00 00", "1f 8b 08 20 00"}) {
    EXPECT_EQ(test::contents_of(folder.write("a", test::from_hex(hex))), test::from_hex(hex));
  }
}

TEST(InputFile, ThatCannotBeReadIsNamedSafelyWithTheReason) {
  const test::TemporaryFolder folder;
  EXPECT_TRUE(test::fails([&] { const Input input(folder.path("a\x1b")); }, ErrorCode::read_failed,
                          "a\\x1b: cannot open: No such file"));
  EXPECT_TRUE(test::fails([&] { const Input input(folder.path()); }, ErrorCode::read_failed,
                          "cannot read: Is a directory"));
}

TEST(WholeFile, IsReadUpToTheLimitAndNoFurther) {
  test::TemporaryFolder folder;
  const std::string path = folder.write("a", "12345");
  EXPECT_EQ(read_file(path, 5), (std::vector<uint8_t>{'1', '2', '3', '4', '5'}));
  EXPECT_TRUE(test::fails([&] { read_file(path, 4); }, ErrorCode::limit, "larger than"));
  EXPECT_TRUE(test::fails([] { read_file("/dev/zero", 1 << 20); }, ErrorCode::limit,
                          "/dev/zero: larger than 1 MiB"));
}

}  // namespace
}  // namespace hartline
