#include "base/output.h"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <array>
#include <csignal>
#include <filesystem>

#include "base/file_descriptor.h"
#include "base/sample_text.h"
#include "support/errors.h"
#include "support/files.h"
#include "support/process.h"

namespace hartline {
namespace {

namespace fs = std::filesystem;

class OutputFile : public testing::Test {
 protected:
  static void write_whole(const std::string& path, std::string_view text,
                          const test::Words& inputs = {}) {
    Output output(path, inputs);
    output.write(text.substr(0, text.size() / 2));
    output.write(text.substr(text.size() / 2));
    output.commit();
  }

  static std::string name_of(const FileDescriptor& fd) {
    return "/dev/fd/" + std::to_string(fd.get());
  }

  test::TemporaryFolder folder;
};

TEST_F(OutputFile, AppearsOnlyOnceCommitted) {
  Output output(folder.path("out"), {});
  output.write("text");
  EXPECT_FALSE(fs::exists(folder.path("out")));
  EXPECT_FALSE(output.is_terminal());
  output.commit();
  EXPECT_EQ(test::contents_of(folder.path("out")), "text");
  EXPECT_EQ(folder.names(), test::Words{"out"});
}

TEST_F(OutputFile, AbandonedLeavesTheFolderAsItWas) {
  const std::string old = folder.write("old", "before");
  Output(old, {}).write("after");
  Output(folder.path("new.zst"), {}).write("after");
  EXPECT_EQ(test::contents_of(old), "before");
  EXPECT_EQ(folder.names(), test::Words{"old"});
}

TEST_F(OutputFile, ThatCannotTakeItsPlaceLeavesNothingBehind) {
  {
    Output output(folder.path("out"), {});
    fs::create_directory(folder.path("out"));
    EXPECT_TRUE(test::fails([&] { output.commit(); }, ErrorCode::write_failed, "Is a directory"));
  }
  EXPECT_EQ(folder.names(), test::Words{"out"});
}

TEST_F(OutputFile, ReplacesAnOlderOneAndKeepsItsPermissions) {
  const std::string path = folder.write("out", "something longer");
  fs::permissions(path, fs::perms{0640});
  write_whole(path, "new");
  EXPECT_EQ(test::contents_of(path), "new");
  EXPECT_EQ(fs::status(path).permissions(), fs::perms{0640});
}

TEST_F(OutputFile, IsWrittenThroughSymbolicLinksWhetherOrNotItExists) {
  fs::create_directory(folder.path("sub"));
  fs::create_symlink("../real", folder.path("sub/second"));
  fs::create_symlink("sub/second", folder.path("first"));
  for (const std::string_view text : {"created", "replaced"}) {
    write_whole(folder.path("first"), text);
    EXPECT_TRUE(fs::is_symlink(folder.path("first")));
    EXPECT_EQ(test::contents_of(folder.path("real")), text);
  }
}

TEST_F(OutputFile, IsNeverAnInputUnderAnyName) {
  const std::string input = folder.write("in", "precious");
  fs::create_symlink("in", folder.path("soft"));
  fs::create_hard_link(input, folder.path("hard"));
  for (const std::string_view name : {"in", "./in", "soft", "hard"}) {
    EXPECT_TRUE(test::fails(
        [&] {
          write_whole(folder.path(name), "", {"", input});
        },
        ErrorCode::usage, "the output is also an input"))
        << name;
  }
  EXPECT_EQ(test::contents_of(input), "precious");
}

TEST_F(OutputFile, ThatCannotBeCreatedFailsAtOnceWithTheReason) {
  const auto is_refused = [](const std::string& path, std::string_view words) {
    return test::fails([&] { const Output output(path, {}); }, ErrorCode::write_failed, words);
  };
  fs::create_symlink("loop", folder.path("loop"));
  EXPECT_TRUE(is_refused(folder.path("none/out"), "out: cannot create: No such file"));
  EXPECT_TRUE(is_refused(folder.path("none/"), "cannot create: No such file"));
  EXPECT_TRUE(is_refused(folder.path(), "cannot create: Is a directory"));
  EXPECT_TRUE(is_refused(folder.path("loop"), "cannot create: Too many levels"));
  EXPECT_TRUE(is_refused(folder.path(std::string(300, 'a')), "cannot create: File name too long"));
}

TEST_F(OutputFile, OnAFullDeviceFails) {
  EXPECT_TRUE(test::fails([] { write_whole("/dev/full", "text"); }, ErrorCode::write_failed,
                          "/dev/full: cannot write: No space left"));
}

TEST_F(OutputFile, NamedByADescriptorIsAddedToAndNotReplaced) {
  const std::string path = folder.write("log", "one ");
  const FileDescriptor fd(open(path.c_str(), O_WRONLY | O_APPEND));
  write_whole(name_of(fd), "two");
  EXPECT_EQ(test::contents_of(path), "one two");
}

TEST_F(OutputFile, OnAPipeIsWrittenAtOnceUntilTheReaderGoes) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe2(ends.data(), O_NONBLOCK), 0);
  FileDescriptor reading(ends[0]);
  const FileDescriptor writing(ends[1]);
  Output output(name_of(writing), {});
  output.write("x");
  char byte = 0;
  EXPECT_EQ(read(reading.get(), &byte, 1), 1);
  EXPECT_EQ(byte, 'x');

  reading.close();
  const auto handler = std::signal(SIGPIPE, SIG_IGN);
  EXPECT_TRUE(test::fails([&] { output.write("y"); }, ErrorCode::closed_pipe, "Broken pipe"));
  static_cast<void>(std::signal(SIGPIPE, handler));
}

TEST_F(OutputFile, IsCompressedByItsNameAsTheRealProgramsExpect) {
  for (const std::string& text : {std::string(), sample_text()}) {
    write_whole(folder.path("a.gz"), text);
    write_whole(folder.path("a.zst"), text);
    EXPECT_TRUE(test::same_lines(test::output_of({"gzip", "-dc", folder.path("a.gz")}), text));
    EXPECT_TRUE(test::same_lines(
        test::output_of({"zstd", "-dc", "--no-pass-through", folder.path("a.zst")}), text));
  }
}

}  // namespace
}  // namespace hartline
