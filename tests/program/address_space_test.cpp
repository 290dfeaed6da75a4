#include "program/address_space.h"

#include <gtest/gtest.h>

#include "program/program.h"
#include "support/assembled.h"

namespace hartline::program {
namespace {

/// A program whose blocks are written as the labels of their instructions.
class LabelledProgram {
 public:
  explicit LabelledProgram(std::string_view source)
      : code_(source), program_({elf_image(code_.elf())}) {}

  [[nodiscard]] const Block& at(std::string_view label) const {
    return *program_.space().block_at(code_.address(label));
  }

  /// "a b -> taken untaken", "a b -> next", or "a b -> ?" after a jump.
  [[nodiscard]] std::string describe(const Block& block) const {
    std::string text;
    for (const PlacedInstruction* in : block.instructions()) text += code_.label(in->pc) + ' ';
    text += "-> " + (block.exit == Exit::jump ? "?" : code_.label(block.successor[0]));
    return block.exit == Exit::branch ? text + ' ' + code_.label(block.successor[1]) : text;
  }

  [[nodiscard]] std::string block(std::string_view label) const { return describe(at(label)); }

 private:
  test::Assembled code_;
  Program program_;
};

TEST(Blocks, EndAtABranchAndKnowBothWays) {
  const LabelledProgram program("a: nop; b: beq a0,a1,d; c: nop; d: ret");
  EXPECT_EQ(program.block("a"), "a b -> d c");
  EXPECT_EQ(program.block("b"), "b -> d c");
  EXPECT_FALSE(program.at("a").opens_with_branch);
  EXPECT_TRUE(program.at("b").opens_with_branch);
  EXPECT_EQ(program.at("a").next[0].load(), &dead_end);
  EXPECT_EQ(program.at("a").next[1].load(), &dead_end);
}

TEST(Blocks, EndAtAnIndirectJumpOrATrapReturnButNotAtAnEcall) {
  const LabelledProgram program("a: nop; b: jr a0; c: ecall; d: mret; e: nop");
  EXPECT_EQ(program.block("a"), "a b -> ?");
  EXPECT_EQ(program.block("c"), "c d -> ?");
}

TEST(Blocks, FollowDirectJumpsAndCallsOverData) {
  const LabelledProgram program("a: j c; .half 0xffff; b: ret; c: nop; d: jal b; e: nop");
  EXPECT_EQ(program.block("a"), "a c d b -> ?");
}

TEST(Blocks, HoldOneTurnOfALoopWithNoBranch) {
  const LabelledProgram program("a: nop; b: wfi; c: j b; d: j d");
  EXPECT_EQ(program.block("a"), "a b c -> b");
  EXPECT_EQ(program.block("c"), "c b -> c");
  EXPECT_EQ(program.block("d"), "d -> d");
}

TEST(Blocks, StopAtTheirLargestSize) {
  const LabelledProgram program("a: .rept " + std::to_string(Block::max_size) +
                                "; nop; .endr; b: ret");
  EXPECT_EQ(program.at("a").size, Block::max_size);
  EXPECT_TRUE(program.block("a").ends_with("-> b"));
}

TEST(Blocks, StopWhereTheImageDoes) {
  const LabelledProgram program("a: jalr zero,0x100(zero); b: nop; c: nop; d:");
  EXPECT_EQ(program.block("a"), "a -> 0x100");
  EXPECT_EQ(program.block("b"), "b c -> d");
}

TEST(Blocks, APrefixLeadsToTheNextInstructionOfItsBlock) {
  const LabelledProgram program("a: nop; b: j d; c: nop; d: beqz a0,a; e: nop");
  const Block& whole = program.at("a");
  const AddressSpace& space = *whole.front().space;
  EXPECT_EQ(program.describe(space.prefix(whole, 1)), "a -> b");
  EXPECT_EQ(program.describe(space.prefix(whole, 2)), "a b -> d");
  EXPECT_EQ(&space.prefix(whole, 3), &whole);
  EXPECT_EQ(space.prefix(whole, 1).id, 1);
  EXPECT_EQ(space.prefix(whole, 2).id, 2);
  EXPECT_EQ(&program.at("a"), &whole);
}

TEST(Blocks, NoneStartsAtAnOddAddressOrOutsideTheImages) {
  const Program program({raw_image("nops", {0x01, 0x00, 0x01, 0x00}, 0x100)});
  EXPECT_TRUE(program.space().holds(0x103));
  EXPECT_FALSE(program.space().holds(0x104));
  for (const uint64_t pc : {0x0feU, 0x101U, 0x104U})
    EXPECT_EQ(program.space().block_at(pc), nullptr);
}

TEST(Blocks, LeaveOutAnInstructionThatTheEndOfTheImageCuts) {
  // After c.nop: parts of a 16-bit, a 32-bit and a 48-bit instruction.
  for (const std::string_view cut : {"01", "13 00", "13 00 00", "1f 00 00 00"}) {
    const std::string bytes = test::from_hex("01 00") + test::from_hex(cut);
    const Program program({raw_image("cut", {bytes.begin(), bytes.end()}, 0x100)});
    EXPECT_EQ(program.space().block_at(0x100)->size, 1) << cut;
    EXPECT_EQ(program.space().block_at(0x102), nullptr) << cut;
  }
}

TEST(Blocks, StepOverALongInstructionByItsLength) {
  const Program program({raw_image("long", {0x1f, 0x00, 0x82, 0x80, 0x82, 0x80, 0x82, 0x80}, 0)});
  const Block& block = *program.space().block_at(0);
  EXPECT_EQ(block.front().bits, 0x8082001f);
  EXPECT_EQ(block.back().pc, 6);
}

TEST(Blocks, AnInstructionMayLieAcrossTwoImagesAndTheTopOfRv32) {
  const Program program({raw_image("top", {0x67, 0x80}, 0xfffffffe), raw_image("low", {0, 0}, 0)});
  const Block* block = program.space().block_at(0xfffffffe);
  ASSERT_NE(block, nullptr);
  EXPECT_EQ(block->front().bits, 0x00008067);
}

TEST(PlacedImages, HaveTheSymbolsAndLinesOfTheirFile) {
  const test::Assembled code("first: nop\nsecond: nop\nnop");
  const Program program({elf_image(code.elf(), 0x90000000), raw_image("raw", {1, 0}, 0x100)});
  const AddressSpace& space = program.space();
  const SymbolOffset symbol = space.symbol_at(0x10000004).value_or(SymbolOffset{});
  EXPECT_EQ(symbol.name, "second");
  EXPECT_EQ(symbol.offset, 2);
  EXPECT_EQ(space.source_at(0x10000004).value_or(SourceLine{}).line, 3);
  for (const uint64_t address : {0x80000004U, 0x100U}) {
    EXPECT_FALSE(space.symbol_at(address));
    EXPECT_FALSE(space.source_at(address));
  }
}

}  // namespace
}  // namespace hartline::program
