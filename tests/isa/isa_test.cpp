#include "isa/isa.h"

#include <gtest/gtest.h>

#include "support/errors.h"

namespace hartline::isa {
namespace {

void expect_extensions(std::string_view text, std::initializer_list<std::string_view> present,
                       std::initializer_list<std::string_view> absent) {
  const Isa isa = Isa::parse(text);
  for (const std::string_view name : present) EXPECT_TRUE(isa.has(name)) << text << " " << name;
  for (const std::string_view name : absent) EXPECT_FALSE(isa.has(name)) << text << " " << name;
}

testing::AssertionResult is_malformed(std::string_view text, std::string_view words) {
  return test::fails([&] { Isa::parse(text); }, ErrorCode::usage, words);
}

TEST(IsaString, GivesTheXlen) {
  EXPECT_EQ(Isa::parse("rv32e").xlen(), 32);
  EXPECT_EQ(Isa::parse("rv64i").xlen(), 64);
  EXPECT_EQ(Isa::general(32).xlen(), 32);
  EXPECT_EQ(Isa::general(64).xlen(), 64);
}

TEST(IsaString, HasWhatItsExtensionsImply) {
  expect_extensions("rv64gc", {"i", "m", "a", "f", "d", "zicsr", "zifencei", "zca", "zcd"},
                    {"zba"});
  expect_extensions("rv32ib", {"zba", "zbb", "zbs"}, {"zbc"});
  expect_extensions("rv32iq", {"d", "f", "zicsr"}, {"m"});
  expect_extensions("rv32i_zce", {"zca", "zcb", "zcmp", "zcmt"}, {"zcd"});
  expect_extensions("rv32i_zcd", {"zca", "d"}, {"zcb"});
  expect_extensions("rv32i_zcf", {"zca", "f"}, {"d"});
}

TEST(IsaString, MayHaveCapitalsBlanksAroundItAndVersions) {
  expect_extensions(" RV32IMC_Zicsr\n", {"i", "m", "c", "zicsr"}, {"a"});
  expect_extensions("rv64i2p1_m2p0a2_zicsr2p0_zcmp1p0_zvl128b1p0_zicbop1",
                    {"i", "m", "a", "zicsr", "zcmp", "zvl128b", "zicbop"}, {"p"});
}

TEST(IsaString, NeedsNoUnderscoreBeforeItsFirstLongName) {
  expect_extensions("rv32imczba_xcustom", {"c", "zba", "xcustom"}, {"b", "a"});
}

TEST(IsaString, GivesPushAndPopTheEncodingsThatCompressedDoublesDoNotTake) {
  EXPECT_FALSE(Isa::parse("rv32gc").has_push_pop());
  EXPECT_FALSE(Isa::parse("rv32g_zca_zcd").has_push_pop());
  EXPECT_TRUE(Isa::parse("rv32imafc").has_push_pop());
  EXPECT_TRUE(Isa::parse("rv32g_zca").has_push_pop());
  EXPECT_TRUE(Isa::parse("rv32gc_zcmt").has_push_pop());
}

TEST(IsaString, IsRefusedWithTheReason) {
  for (const std::string_view text : {"", "rv32", "rv128i", "rv32m", "imac"}) {
    EXPECT_TRUE(is_malformed(text, "must begin with rv32 or rv64")) << text;
  }
  EXPECT_TRUE(is_malformed("rv32i,m", "only letters, digits and underscores"));
  EXPECT_TRUE(is_malformed("rv32i\x1b", "'rv32i\\x1b'"));
  EXPECT_TRUE(is_malformed("rv32i_2p1", "must follow its extension"));
  EXPECT_TRUE(is_malformed("rv32g_zcd_zcmp", "use the encodings of Zcd"));
}

}  // namespace
}  // namespace hartline::isa
