// What can go wrong around a command: each gives a clear message, and harms no file.

#include <gmock/gmock.h>

#include <csignal>
#include <filesystem>

#include "base/input.h"
#include "support/errors.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Each command that reads a trace and writes a file.
class Mishap : public testing::TestWithParam<const char*> {
 protected:
  [[nodiscard]] static Words command(const std::string& input, const std::string& output) {
    const std::string name = GetParam();
    const Words traces = name == "diff" ? Words{sample_trace("jumps32"), input} : Words{input};
    return Words{HARTLINE_COMMAND, name, "--set", "framing=reference", "-o", output} + traces +
           sample_setup("jumps32");
  }

  void expect_no_harm(const Result& result, int status, const std::string& words) const {
    EXPECT_EQ(result.status, status);
    EXPECT_THAT(result.err, HasSubstr(words));
    EXPECT_THAT(folder.names(), ElementsAre("in.te_inst_raw", "out"));
    EXPECT_EQ(contents_of(out), "earlier");
    EXPECT_TRUE(contents_of(in) == bytes);
  }

  TemporaryFolder folder;
  std::string bytes = contents_of(sample_trace("jumps32"));
  std::string in = folder.write("in.te_inst_raw", bytes);
  std::string out = folder.write("out", "earlier");
};

TEST_P(Mishap, AFullDisk) {
  expect_no_harm(run(command(in, "/dev/full")), 2, "No space left");
  // Standard error is a pipe here, which the limit spares.
  expect_no_harm(
      run(Words{"bash", "-o", "pipefail", "-c", R"((ulimit -f 0; exec "$@") 2>&1 | cat >&2)", "-"} +
          command(in, out)),
      2, "cannot write");
}

TEST_P(Mishap, AClosedPipe) {
  const Result result =
      run(Words{"bash", "-c", R"(exec 3> >(:); wait $!; "$@" >&3)", "-"} + command(in, "-"));
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.err, testing::Not(HasSubstr("error")));
}

TEST_P(Mishap, CtrlC) {
  // The command has started once the pipe opens, and then waits for the trace's end.
  const TemporaryFolder other;
  const std::string script =
      R"(set -m; mkfifo "$0"; "${@:2}" & exec 3> "$0"; cat "$1" >&3; kill -INT $!; wait $!)";
  expect_no_harm(
      run(Words{"bash", "-c", script, other.path("pipe"), in} + command(other.path("pipe"), out)),
      128 + SIGINT, "interrupted");
}

TEST_P(Mishap, ATruncatedZst) {
  const TemporaryFolder other;
  const std::string packed = output_of({"zstd", "-c", in});
  expect_no_harm(
      run(command(other.write("a.te_inst_raw.zst", packed.substr(0, packed.size() / 2)), out)), 2,
      "cut short");
}

TEST_P(Mishap, AnOutputThatIsAlsoTheInput) {
  expect_no_harm(run(command(in, in)), 2, "also an input");
}

INSTANTIATE_TEST_SUITE_P(Each, Mishap,
                         testing::Values("decode", "encode", "packets", "stats", "diff", "verify",
                                         "profile", "coverage", "timeline", "report"),
                         [](const auto& each) { return each.param; });

TEST(Mishaps, AFileThatShrinksWhileItIsReadIsAnError) {
  const TemporaryFolder folder;
  const std::string path = folder.write("a", std::string(100'000, 'a'));
  Input input(path);
  std::filesystem::resize_file(path, 50'000);
  std::vector<uint8_t> all(100'000);
  EXPECT_TRUE(
      fails([&] { read_fully(input, all); }, ErrorCode::read_failed, "shrank while it was read"));
}

}  // namespace
}  // namespace hartline::test
