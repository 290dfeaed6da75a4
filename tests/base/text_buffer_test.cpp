#include "base/text_buffer.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>

#include "base/sample_text.h"
#include "support/files.h"

namespace hartline {
namespace {

TEST(TextBuffering, KeepsItsTextAsItGrows) {
  const std::string piece = sample_text(7001);
  TextBuffer buffer;
  std::string expected;
  while (expected.size() < 3'000'000) {
    buffer.append(piece);
    expected += piece;
  }
  EXPECT_TRUE(test::same_lines(buffer.view(), expected));
  buffer.clear();
  EXPECT_EQ(buffer.view(), "");
}

TEST(TextBuffering, KeepsOnlyWhatWasAdvancedOver) {
  TextBuffer buffer;
  char* end = buffer.reserve(1000);
  ASSERT_GE(buffer.limit() - end, 1000);
  std::fill_n(end, 1000, 'a');
  buffer.advance_to(end + 2);
  buffer.append("b");
  EXPECT_EQ(buffer.view(), "aab");
}

TEST(Hexadecimal, IsWrittenAsFmtWritesIt) {
  std::array<char, 16> digits{};
  for (const unsigned width : {1U, 8U, 16U}) {
    for (unsigned shift = 0; shift <= 64; ++shift) {
      const uint64_t value = shift < 64 ? 0xfedcba9876543210 >> shift : 0;
      EXPECT_EQ(std::string(digits.data(), write_hex(digits.data(), value, width)),
                fmt::format("{:0{}x}", value, width));
    }
  }
}

}  // namespace
}  // namespace hartline
