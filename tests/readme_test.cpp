// The README's commands, run as a reader would.

#include <gmock/gmock.h>

#include <filesystem>

#include "support/files.h"
#include "support/process.h"

namespace hartline::test {
namespace {

TEST(Readme, EachCommandWorks) {
  const std::string readme = contents_of(project_file("README.md"));
  const std::string makefile = contents_of(project_file("Makefile"));
  std::string script = "set -e -o pipefail; PATH=$0:$PATH\n";
  size_t commands = 0;
  bool is_shell = false;
  for (const std::string_view line : lines_of(readme)) {
    if (line.starts_with("```")) {
      is_shell = line == "```sh";
    } else if (is_shell && line.starts_with("make ")) {
      // These build what is running now.
      EXPECT_THAT(makefile, testing::HasSubstr(
                                '\n' + std::string(line.substr(5, line.find(' ', 5) - 5)) + ':'));
    } else if (is_shell && !line.starts_with("PATH=")) {
      script += std::string(line) + '\n';
      commands += line.starts_with("hartline ") ? 1U : 0U;
    }
  }
  EXPECT_GT(commands, 6U);

  const TemporaryFolder folder;
  std::filesystem::copy(project_file("examples"), folder.path("examples"));
  const Result result = run({"env", "-C", folder.path(), "bash", "-xc", script,
                             std::filesystem::path(HARTLINE_COMMAND).parent_path()});
  EXPECT_EQ(result.status, 0) << result.err;
}

}  // namespace
}  // namespace hartline::test
