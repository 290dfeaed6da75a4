#include "support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>

#include "base/file_descriptor.h"
#include "base/input.h"
#include "support/files.h"

namespace hartline::test {
namespace {

std::string raw_contents(const std::string& path) {
  const std::vector<uint8_t> bytes = read_file(path, size_t{1} << 30);
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

pid_t spawn(Words command, int input, const TemporaryFolder& folder) {
  std::vector<char*> argv;
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, folder.path("out").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, folder.path("err").c_str(),
                                   O_WRONLY | O_CREAT, 0600);
  // Another thread may be ignoring SIGPIPE just now.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot run " + command.front());
  return child;
}

/// A program may end before it has read all its input.
void feed(int pipe, std::string_view input) {
  const auto handler = std::signal(SIGPIPE, SIG_IGN);
  while (!input.empty()) {
    const ssize_t written = write(pipe, input.data(), input.size());
    if (written < 0) break;
    input.remove_prefix(static_cast<size_t>(written));
  }
  static_cast<void>(std::signal(SIGPIPE, handler));
}

}  // namespace

Result run(const Words& command, const std::string& input) {
  const TemporaryFolder folder;
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error(system_reason());
  FileDescriptor reading(ends[0]);
  FileDescriptor writing(ends[1]);
  const pid_t child = spawn(command, reading.get(), folder);
  reading.close();
  feed(writing.get(), input);
  writing.close();

  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          raw_contents(folder.path("out")), raw_contents(folder.path("err"))};
}

Result run_hartline(const Words& arguments, const std::string& input) {
  return run(Words{HARTLINE_COMMAND} + arguments, input);
}

std::string output_of(const Words& command, const std::string& input) {
  const Result result = run(command, input);
  if (result.status != 0) throw std::runtime_error(command.front() + " failed: " + result.err);
  return result.out;
}

Words qemu_command(unsigned xlen, const std::string& image, unsigned seconds) {
  return Words{"timeout", "-s", "KILL", std::to_string(seconds)} +
         Words{"qemu-system-riscv" + std::to_string(xlen), "-M", "virt", "-kernel", image} +
         Words{"-bios", "none", "-display", "none", "-monitor", "none", "-nic", "none"};
}

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace hartline::test
