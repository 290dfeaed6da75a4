#include "program/image.h"

#include <gtest/gtest.h>

#include "support/errors.h"
#include "support/files.h"

namespace hartline::program {
namespace {

uint64_t start_with_offset(std::string_view sample, int64_t offset) {
  return elf_image(test::project_file(sample), static_cast<uint64_t>(offset)).segments[0].address;
}

TEST(ElfImage, AddsAnOffsetOfEitherSign) {
  EXPECT_EQ(start_with_offset("examples/kernel64.elf", 0x40000000), 0xc0000000);
  EXPECT_EQ(start_with_offset("examples/kernel64.elf", -0x1000), 0x7ffff000);
  EXPECT_EQ(start_with_offset("examples/jumps32.elf", -0x1000), 0x7ffff000);
}

TEST(ElfImage, WrapsAtTheXlenOfItsFile) {
  EXPECT_EQ(start_with_offset("examples/jumps32.elf", 0x90000000), 0x10000000);
  EXPECT_EQ(start_with_offset("examples/kernel64.elf", 0x90000000), 0x110000000);
  EXPECT_EQ(start_with_offset("examples/kernel64.elf", -0x100000000), 0xffffffff80000000);
}

TEST(BinaryImage, IsTheWholeFileAsCodeAtItsAddress) {
  test::TemporaryFolder folder;
  const std::string bytes = test::from_hex("1f 8b 08 00 82 80");  // not to be taken for gzip
  const Image image = binary_image(folder.write("a\nb", bytes), 0x1000);
  ASSERT_EQ(image.segments.size(), 1);
  const Segment& segment = image.segments[0];
  EXPECT_EQ(segment.address, 0x1000);
  EXPECT_TRUE(segment.executable);
  EXPECT_EQ(std::string(segment.bytes.begin(), segment.bytes.end()), bytes);
  EXPECT_EQ(image.name, folder.path("a\\x0ab"));
}

TEST(BinaryImage, IsNeitherEmptyNorAnElfFile) {
  test::TemporaryFolder folder;
  EXPECT_TRUE(test::fails([&] { binary_image(folder.write("empty", ""), 0); }, ErrorCode::bad_file,
                          "the file is empty"));
  EXPECT_TRUE(test::fails([] { binary_image(test::project_file("examples/jumps32.elf"), 0); },
                          ErrorCode::bad_file, "give it with --elf"));
}

}  // namespace
}  // namespace hartline::program
