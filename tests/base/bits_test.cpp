#include "base/bits.h"

#include <gtest/gtest.h>

#include <array>

namespace hartline {
namespace {

TEST(Bits, MasksAndFieldsReachBothEndsOfAWord) {
  EXPECT_EQ(low_mask(0), 0);
  EXPECT_EQ(low_mask(63), 0x7fffffffffffffff);
  EXPECT_EQ(low_mask(64), 0xffffffffffffffff);
  EXPECT_EQ(field(0x89abcdef, 31, 0), 0x89abcdef);
  EXPECT_EQ(field(0x89abcdef, 11, 4), 0xde);
  EXPECT_TRUE(bit(0x8000000000000000, 63));
  EXPECT_FALSE(bit(0x8000000000000000, 31));
}

TEST(Bits, SignExtensionIgnoresWhatIsAboveTheWidth) {
  EXPECT_EQ(sign_extend(1, 1), -1);
  EXPECT_EQ(sign_extend(0x800, 12), -2048);
  EXPECT_EQ(sign_extend(0xf7ff, 12), 2047);
  EXPECT_EQ(sign_extend(0x8000000000000000, 64), INT64_MIN);
}

TEST(Bits, LoadsAreLittleEndianAtAnyAlignment) {
  alignas(4) constexpr std::array<uint8_t, 5> bytes = {1, 2, 3, 4, 5};
  EXPECT_EQ(load<uint32_t>(&bytes[1]), 0x05040302);
}

}  // namespace
}  // namespace hartline
