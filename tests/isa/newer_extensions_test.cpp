// Instructions that objdump 2.40 does not know. Unless a test says otherwise, its texts and counts
// are those of llvm-objdump 19 with -M no-aliases, less the spaces after commas.
#include <gtest/gtest.h>

#include <map>

#include "isa/objdump.h"

namespace hartline::isa {
namespace {

using Vectors = std::map<uint32_t, std::string_view>;

void expect_texts(std::string_view isa, const Vectors& vectors,
                  Spelling spelling = Spelling::exact) {
  const Decoder decoder(Isa::parse(isa));
  for (const auto& [bits, text] : vectors) {
    EXPECT_EQ(text_of(decoder.decode(bits), 0, spelling), text) << isa << " " << std::hex << bits;
  }
}

TEST(NewerExtensions, ZcbReadsAsInLlvm) {
  const Vectors both = {
      {0x809c, "c.lbu a5,0(s1)"}, {0x81b4, "c.lbu a3,2(a1)"}, {0x83cc, "c.lbu a1,1(a5)"},
      {0x8514, "c.lhu a3,0(a0)"}, {0x8634, "c.lhu a3,2(a2)"}, {0x85d0, "c.lh a2,0(a1)"},
      {0x87fc, "c.lh a5,2(a5)"},  {0x8830, "c.sb a2,2(s0)"},  {0x884c, "c.sb a1,1(s0)"},
      {0x8ca4, "c.sh s1,2(s1)"},  {0x8e8c, "c.sh a1,0(a3)"},  {0x9c5d, "c.mul s0,a5"},
      {0x9ec9, "c.mul a3,a0"},    {0x9ee1, "c.zext.b a3"},    {0x9d65, "c.sext.b a0"},
      {0x9fe9, "c.zext.h a5"},    {0x9ded, "c.sext.h a1"},    {0x9df5, "c.not a1"}};
  expect_texts("rv32imc_zcb", both);
  expect_texts("rv64imc_zcb", both);
  expect_texts("rv32imc_zcb", {{0x9df1, ""}});
  expect_texts("rv64imc_zcb", {{0x9df1, "c.zext.w a1"}});
}

TEST(NewerExtensions, ZcbExpandsAsTheManualSays) {
  expect_texts("rv64imc_zcb",
               {{0x81b4, "lbu a3,2(a1)"},
                {0x8ca4, "sh s1,2(s1)"},
                {0x9c5d, "mul s0,s0,a5"},
                {0x9ee1, "zext.b a3,a3"},
                {0x9d65, "sext.b a0,a0"},
                {0x9fe9, "zext.h a5,a5"},
                {0x9ded, "sext.h a1,a1"},
                {0x9df1, "zext.w a1,a1"},
                {0x9df5, "not a1,a1"}},
               Spelling::aliases);
}

TEST(NewerExtensions, PushAndPopMoveTheStackByWhatTheirRegistersTakeAtEachXlen) {
  expect_texts("rv32imc_zcmp", {{0xb842, "cm.push {ra},-16"},
                                {0xb84e, "cm.push {ra},-64"},
                                {0xb8ae, "cm.push {ra,s0-s5},-80"},
                                {0xb8fe, "cm.push {ra,s0-s11},-112"},
                                {0xba4a, "cm.pop {ra},48"},
                                {0xbace, "cm.pop {ra,s0-s7},96"},
                                {0xbc7a, "cm.popretz {ra,s0-s2},48"},
                                {0xbc9a, "cm.popretz {ra,s0-s4},64"},
                                {0xbe6a, "cm.popret {ra,s0-s1},48"},
                                {0xbeb6, "cm.popret {ra,s0-s6},48"}});
  expect_texts("rv64imc_zcmp", {{0xb842, "cm.push {ra},-16"},
                                {0xb88e, "cm.push {ra,s0-s3},-96"},
                                {0xb8c2, "cm.push {ra,s0-s7},-80"},
                                {0xb8fe, "cm.push {ra,s0-s11},-160"},
                                {0xba9e, "cm.pop {ra,s0-s4},96"},
                                {0xbcbe, "cm.popretz {ra,s0-s6},112"},
                                {0xbcf2, "cm.popretz {ra,s0-s11},112"},
                                {0xbe6e, "cm.popret {ra,s0-s1},80"}});
}

TEST(NewerExtensions, PairedMovesAndTableJumpsReadAsInLlvm) {
  expect_texts("rv32imc_zce", {{0xacba, "cm.mvsa01 s1,s6"},
                               {0xad32, "cm.mvsa01 s2,s4"},
                               {0xac62, "cm.mva01s s0,s0"},
                               {0xafe2, "cm.mva01s s7,s0"},
                               {0xa002, "cm.jt 0"},
                               {0xa07e, "cm.jt 31"},
                               {0xa082, "cm.jalt 32"},
                               {0xa3fe, "cm.jalt 255"}});
}

TEST(NewerExtensions, ZicondReadsAsInLlvm) {
  expect_texts("rv32i_zicond",
               {{0x0e6d59b3, "czero.eqz s3,s10,t1"}, {0x0e0bf533, "czero.nez a0,s7,zero"}});
  expect_texts("rv64i_zicond",
               {{0x0f1351b3, "czero.eqz gp,t1,a7"}, {0x0e6cfeb3, "czero.nez t4,s9,t1"}});
}

TEST(NewerExtensions, AConversionThatNeverRoundsMayStillNameAMode) {
  expect_texts("rv32gc", {{0x42011053, "fcvt.d.s ft0,ft2,rtz"},
                          {0xd21090d3, "fcvt.d.wu ft1,ra,rtz"},
                          {0xd2017053, "fcvt.d.w ft0,sp,dyn"}});
}

TEST(NewerExtensions, EachCompressedOneHasAsManyEncodingsAsInLlvm) {
  const Decoder decoder(Isa::parse("rv64imc_zce"));
  std::map<std::string_view, int> counts;
  for (uint32_t bits = 0x8000; bits < 0xc000; ++bits) {
    const Opcode* opcode = (bits & 3) == 3 ? nullptr : decoder.decode(bits).opcode;
    if (opcode != nullptr && opcode->extension != "zca") ++counts[opcode->name];
  }
  // LLVM has 64 of cm.mvsa01, but the manual reserves the 8 that name one register twice.
  const std::map<std::string_view, int> expected = {
      {"c.lbu", 256},    {"c.lhu", 128},  {"c.lh", 128},   {"c.sb", 256},      {"c.sh", 128},
      {"c.mul", 64},     {"c.zext.b", 8}, {"c.sext.b", 8}, {"c.zext.h", 8},    {"c.sext.h", 8},
      {"c.zext.w", 8},   {"c.not", 8},    {"cm.jt", 32},   {"cm.jalt", 224},   {"cm.mvsa01", 56},
      {"cm.mva01s", 64}, {"cm.push", 48}, {"cm.pop", 48},  {"cm.popretz", 48}, {"cm.popret", 48}};
  EXPECT_EQ(counts, expected);
}

// From the manual, which has a hart ignore these fields.
TEST(NewerExtensions, AFenceWithItsSpareFieldsSetIsStillAFence) {
  expect_texts("rv32gc", {{0x1330858f, "fence rw,rw"}, {0x0011158f, "fence.i"}});
}

}  // namespace
}  // namespace hartline::isa
