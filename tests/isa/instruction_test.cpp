#include "isa/instruction.h"

#include <gtest/gtest.h>

#include <map>

namespace hartline::isa {
namespace {

Instruction decoded(std::string_view isa, uint32_t bits) {
  return Decoder(Isa::parse(isa)).decode(bits);
}

TEST(InstructionLength, FollowsTheLowBits) {
  const std::map<uint32_t, unsigned> lengths = {
      {0x0000, 2}, {0xfffd, 2}, {0xfffe, 2},  {0x0003, 4},  {0xfffb, 4},  {0x001f, 6}, {0xffdf, 6},
      {0x003f, 8}, {0xffbf, 8}, {0x007f, 10}, {0x107f, 12}, {0x607f, 22}, {0xffff, 4}};
  for (const auto& [bits, length] : lengths) EXPECT_EQ(instruction_length(bits), length) << bits;
}

TEST(ControlFlow, OnlyTheTransfersOfTheManualAreNotSequential) {
  std::map<Flow, std::string> names;
  for (const Opcode& opcode : opcodes()) {
    if (opcode.flow != Flow::sequential) names[opcode.flow] += std::string(opcode.name) + ' ';
  }
  EXPECT_EQ(names[Flow::branch], "beq bne blt bge bltu bgeu c.beqz c.bnez ");
  EXPECT_EQ(names[Flow::jump], "jal c.jal c.j ");
  EXPECT_EQ(names[Flow::indirect_jump], "jalr c.jr c.jalr cm.popretz cm.popret cm.jt cm.jalt ");
  EXPECT_EQ(names[Flow::trap_return], "uret sret mret mnret dret ");
  EXPECT_EQ(names[Flow::ecall], "ecall ");
  EXPECT_EQ(names[Flow::ebreak], "ebreak c.ebreak ");
}

TEST(ControlFlow, ADecodedInstructionHasTheClassOfItsOpcode) {
  const std::map<uint32_t, Flow> flows = {
      {0x00b50463, Flow::branch},      {0x0080006f, Flow::jump},  {0x00008067, Flow::indirect_jump},
      {0x70200073, Flow::trap_return}, {0x00000073, Flow::ecall}, {0x9002, Flow::ebreak},
      {0x10500073, Flow::sequential}};
  for (const auto& [bits, flow] : flows) EXPECT_EQ(decoded("rv64gc", bits).flow, flow) << bits;
}

TEST(ControlFlow, AnUnknownOrReservedEncodingIsSequential) {
  // custom-0, a branch and a jalr with a spare funct3, c.jr from x0, and 48 bits
  for (const uint32_t bits : {0x0000000bU, 0x00002063U, 0x00009067U, 0x8002U, 0x001fU}) {
    const Instruction instruction = decoded("rv32gc", bits);
    EXPECT_EQ(instruction.opcode, nullptr) << bits;
    EXPECT_EQ(instruction.flow, Flow::sequential) << bits;
  }
  EXPECT_EQ(address_after(decoded("rv32gc", 0x001f), 0x100), 0x106);
}

TEST(ControlFlow, TheCallOfRv32IsAnAdditionOnRv64) {
  EXPECT_EQ(decoded("rv32gc", 0x2505).flow, Flow::jump);
  EXPECT_EQ(decoded("rv64gc", 0x2505).flow, Flow::sequential);
}

TEST(ControlFlow, PopAndReturnIsAStoreWhereDoublesAreCompressed) {
  EXPECT_EQ(decoded("rv32imac", 0xbe42).flow, Flow::indirect_jump);
  EXPECT_EQ(decoded("rv32imafdc_zcmp", 0xbe42).flow, Flow::indirect_jump);
  EXPECT_EQ(decoded("rv32gc", 0xbe42).opcode->name, "c.fsdsp");
}

TEST(ControlFlow, ATableJumpLinksFromEntry32On) {
  EXPECT_EQ(decoded("rv32imc_zcmt", 0xa07e).rd, 0);
  EXPECT_EQ(decoded("rv32imc_zcmt", 0xa082).rd, 1);
}

TEST(Target, WrapsAtXlen) {
  constexpr uint32_t back_8 = 0xff9ff06f;  // j .-8
  constexpr uint32_t on_8 = 0x00b50463;    // beq a0,a1,.+8
  EXPECT_EQ(target_of(decoded("rv32gc", back_8), 4), 0xfffffffc);
  EXPECT_EQ(target_of(decoded("rv64gc", back_8), 4), 0xfffffffffffffffc);
  EXPECT_EQ(target_of(decoded("rv32gc", on_8), 0xfffffffc), 4);
  EXPECT_EQ(target_of(decoded("rv64gc", on_8), 0xfffffffc), 0x100000004);
  EXPECT_EQ(address_after(decoded("rv32gc", on_8), 0xfffffffc), 0);
  EXPECT_EQ(address_after(decoded("rv64gc", on_8), 0xfffffffc), 0x100000000);
}

TEST(Target, OfAJalrFromX0IsItsImmediateWithoutTheLowBit) {
  const Instruction low = decoded("rv32gc", 0x101000e7);  // jalr 257(zero)
  EXPECT_EQ(low.flow, Flow::jump);
  EXPECT_EQ(target_of(low, 0x80000000), 0x100);
  EXPECT_EQ(target_of(decoded("rv32gc", 0x80000067), 0x1000), 0xfffff800);  // jr -2048(zero)
  EXPECT_EQ(target_of(decoded("rv64gc", 0x80000067), 0x1000), 0xfffffffffffff800);
}

TEST(Decoding, IgnoresWhatFollowsACompressedInstruction) {
  const Instruction instruction = decoded("rv32gc", 0xffff8082);
  EXPECT_EQ(instruction.opcode->name, "c.jr");
  EXPECT_EQ(instruction.bits, 0x8082);
  EXPECT_EQ(instruction.length, 2);
}

TEST(Decoding, KnowsExtensionsThatTheIsaDoesNotName) {
  EXPECT_EQ(decoded("rv32i", 0x02b50533).opcode->name, "mul");
}

}  // namespace
}  // namespace hartline::isa
