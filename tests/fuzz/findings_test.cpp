// Each input that the fuzzer has found fault with, in a folder named after its target.

#include <filesystem>

#include "base/input.h"
#include "fuzz/targets.h"
#include "support/files.h"

namespace hartline::test {
namespace {

TEST(Fuzzing, NoFindingComesBack) {
  size_t count = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(project_file("tests/fuzz/findings"))) {
    if (!entry.is_regular_file()) continue;
    const std::string target = entry.path().parent_path().filename();
    EXPECT_NO_THROW(feed_target(target, read_file(entry.path(), size_t{1} << 20))) << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0U);
}

TEST(Fuzzing, ATargetTellsGoodInputFromBad) {
  EXPECT_TRUE(
      feed_target("decoder", bytes_of(contents_of(project_file("examples/jumps32.te_inst_raw")))));
  EXPECT_TRUE(feed_target("core", bytes_of("modes = 'm'")));
  EXPECT_FALSE(feed_target("core", bytes_of("modes = 'q'")));
}

}  // namespace
}  // namespace hartline::test
