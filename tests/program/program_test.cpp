#include "program/program.h"

#include <gmock/gmock.h>

#include "support/assembled.h"

namespace hartline::program {
namespace {

/// `c.li a0,value`, four times.
Image marked_image(uint8_t value, uint64_t address, std::optional<uint64_t> context = {}) {
  const auto low = static_cast<uint8_t>(value << 2 | 1);
  Image image = raw_image("image" + std::to_string(value),
                          {low, 0x45, low, 0x45, low, 0x45, low, 0x45}, address);
  image.context = context;
  return image;
}

/// The value of the marked image that is seen at an address, or 0.
int mark_at(const AddressSpace& space, uint64_t address) {
  const Block* block = space.block_at(address);
  return block != nullptr ? block->front().imm : 0;
}

TEST(ProgramOverlap, TheLaterImageIsSeen) {
  const Program program({marked_image(1, 0x100), marked_image(2, 0x104)});
  EXPECT_EQ(mark_at(program.space(), 0x0fe), 0);
  EXPECT_EQ(mark_at(program.space(), 0x102), 1);
  EXPECT_EQ(mark_at(program.space(), 0x104), 2);
  EXPECT_EQ(mark_at(program.space(), 0x10c), 0);
}

TEST(ProgramOverlap, CodeIsSeenOverLaterDataWithNoConflict) {
  Image data = marked_image(2, 0x104);
  data.segments[0].executable = false;
  const Program program({marked_image(1, 0x100), data});
  EXPECT_EQ(mark_at(program.space(), 0x104), 1);
  EXPECT_EQ(mark_at(program.space(), 0x108), 2);
  EXPECT_THAT(program.conflicts(), testing::IsEmpty());
}

TEST(ProgramOverlap, DifferentCodeIsAConflictAtItsFirstAddress) {
  EXPECT_THAT(Program({marked_image(1, 0x104), marked_image(2, 0x100)}).conflicts(),
              testing::ElementsAre(testing::StartsWith(
                  "image1 and image2 hold different code at 0x104, and the later is used")));
}

TEST(ProgramOverlap, TheSameCodeOrANeighbourIsNoConflict) {
  const Program program({marked_image(1, 0x100), marked_image(1, 0x104), marked_image(2, 0x10c)});
  EXPECT_THAT(program.conflicts(), testing::IsEmpty());
  EXPECT_FALSE(program.has_contexts());
}

TEST(ProgramContexts, EachSeesItsOwnImagesOverThoseOfNone) {
  const Program program({marked_image(1, 0x100, 7), marked_image(2, 0x100, 0),
                         marked_image(3, 0x100), marked_image(4, 0x200),
                         marked_image(5, 0x300, 7)});
  EXPECT_TRUE(program.has_contexts());
  EXPECT_EQ(mark_at(program.space(7), 0x100), 1);
  EXPECT_EQ(mark_at(program.space(0), 0x100), 2);
  EXPECT_EQ(mark_at(program.space(), 0x100), 3);
  EXPECT_EQ(mark_at(program.space(99), 0x100), 3);
  EXPECT_EQ(mark_at(program.space(7), 0x200), 4);
  EXPECT_EQ(mark_at(program.space(7), 0x300), 5);
  EXPECT_EQ(mark_at(program.space(0), 0x300), 0);
  EXPECT_THAT(program.conflicts(), testing::IsEmpty());
}

TEST(ProgramContexts, TwoImagesOfOneCanConflict) {
  EXPECT_EQ(Program({marked_image(1, 0x100, 7), marked_image(2, 0x100, 7)}).conflicts().size(), 1);
}

TEST(ProgramContexts, ShareOneRangeOfBlockIds) {
  const Program program({marked_image(1, 0x100, 1), marked_image(2, 0x100, 2)});
  EXPECT_EQ(program.space(2).block_at(0x100)->id, 0);
  EXPECT_EQ(program.space(1).block_at(0x100)->id, 1);
}

TEST(ProgramIsa, RawBytesTakeTheOneGivenElseTheFirstElfFilesElseTheDefault) {
  const Image raw = raw_image("raw", {0x05, 0x25}, 0x100);
  const Image elf = elf_image(test::project_file("examples/kernel64.elf"));
  const auto name_in = [](const Program& program) {
    return program.space().block_at(0x100)->front().opcode->name;
  };
  EXPECT_EQ(name_in(Program({raw})), "c.jal");
  EXPECT_EQ(name_in(Program({raw}, {}, 64)), "c.addiw");
  EXPECT_EQ(name_in(Program({raw, elf})), "c.addiw");
  EXPECT_EQ(name_in(Program({raw, elf}, isa::Isa::general(32))), "c.jal");
}

TEST(ProgramIsa, EachElfFileHasItsOwnAndTheXlenIsTheWidest) {
  const test::Assembled narrow(".half 0x2505", "rv32ic", 0x100);
  const test::Assembled wide(".half 0x2505", "rv64ic", 0x200);
  const Program program({elf_image(narrow.elf()), elf_image(wide.elf())});
  EXPECT_EQ(program.space().block_at(0x100)->front().opcode->name, "c.jal");
  EXPECT_EQ(program.space().block_at(0x200)->front().opcode->name, "c.addiw");
  EXPECT_EQ(program.xlen(), 64);
}

TEST(ProgramAddresses, NeedSignExtensionOnlyAtTheTopOfRv64) {
  const Program high({marked_image(1, 0xffffffc000000000)}, {}, 64);
  EXPECT_TRUE(high.needs_sign_extension(39));
  EXPECT_FALSE(high.needs_sign_extension(38));
  EXPECT_FALSE(high.needs_sign_extension(64));
  EXPECT_FALSE(Program({marked_image(1, 0x80000000)}, {}, 64).needs_sign_extension(32));
}

}  // namespace
}  // namespace hartline::program
