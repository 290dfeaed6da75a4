#include "program/block_finder.h"

#include <gtest/gtest.h>

#include <set>
#include <thread>

#include "program/program.h"

namespace hartline::program {
namespace {

constexpr uint64_t pairs_end = 4096;

/// `c.nop; c.jr ra`, over and over from address 0: more blocks than a finder starts with room for.
Image pairs_image() {
  std::vector<uint8_t> bytes;
  while (bytes.size() < pairs_end) bytes.insert(bytes.end(), {0x01, 0x00, 0x82, 0x80});
  return raw_image("pairs", bytes, 0);
}

TEST(BlockFinding, GivesWhatTheAddressSpaceDoesWhileItGrowsAndAfter) {
  const Program program({pairs_image()});
  BlockFinder finder(program.space());
  for (int pass = 0; pass < 2; ++pass) {
    for (uint64_t pc = 0; pc < pairs_end + 8; ++pc) {
      ASSERT_EQ(finder.at(pc), program.space().block_at(pc)) << pc;
    }
  }
}

TEST(BlockFinding, GivesThePrefixesThatTheAddressSpaceDoes) {
  const Program program({pairs_image()});
  BlockFinder finder(program.space());
  for (const uint64_t pc : {8U, 0U, 8U}) {
    const Block& block = *finder.at(pc);
    EXPECT_EQ(&finder.prefix(block, 1), &program.space().prefix(block, 1));
    EXPECT_EQ(&finder.prefix(block, 2), &block);
  }
}

TEST(BlockFinding, ThreadsShareOneBlockAnAddress) {
  const Program program({pairs_image()});
  const auto find_all = [&](std::set<uint32_t>& ids) {
    BlockFinder finder(program.space());
    for (uint64_t pc = 0; pc < pairs_end; pc += 2) ids.insert(finder.at(pc)->id);
  };
  std::set<uint32_t> mine;
  std::set<uint32_t> theirs;
  std::thread other([&] { find_all(theirs); });
  find_all(mine);
  other.join();
  EXPECT_EQ(mine, theirs);
  EXPECT_EQ(mine.size(), pairs_end / 2);
  EXPECT_EQ(*mine.rbegin(), pairs_end / 2 - 1);
}

}  // namespace
}  // namespace hartline::program
