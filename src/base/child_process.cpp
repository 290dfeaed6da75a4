#include "base/child_process.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "base/file_descriptor.h"
#include "hartline/error.h"

namespace hartline {
namespace {

[[noreturn]] void fail_to_start() {
  throw Error(ErrorCode::limit, "cannot start a process: " + system_reason());
}

struct Pipe {
  Pipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) fail_to_start();
    reading = FileDescriptor(ends[0]);
    writing = FileDescriptor(ends[1]);
  }

  FileDescriptor reading;
  FileDescriptor writing;
};

/// After `fork` in a process with threads, so it must not allocate.
[[noreturn]] void become(char* const* argv, const char* folder, const Pipe& out, const Pipe& err) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) >= 0 &&
      dup2(out.writing.get(), STDOUT_FILENO) >= 0 && dup2(err.writing.get(), STDERR_FILENO) >= 0 &&
      chdir(folder) == 0) {
    execvp(argv[0], argv);
  }
  _exit(127);
}

/// False if the time runs out before both pipes close.
bool collect(const Pipe& out, const Pipe& err, Ending& ending,
             std::optional<std::chrono::seconds> timeout) {
  constexpr size_t longest_err = size_t{64} << 10;
  constexpr int tick_ms = 100;
  const auto start = std::chrono::steady_clock::now();
  std::array<pollfd, 2> pipes{{{out.reading.get(), POLLIN, 0}, {err.reading.get(), POLLIN, 0}}};
  std::array<char, size_t{16} << 10> piece{};
  while (pipes[0].fd >= 0 || pipes[1].fd >= 0) {
    if (timeout && std::chrono::steady_clock::now() - start > *timeout) return false;
    if (poll(pipes.data(), pipes.size(), tick_ms) <= 0) continue;
    for (pollfd& pipe : pipes) {
      if (pipe.revents == 0) continue;
      const ssize_t size = read(pipe.fd, piece.data(), piece.size());
      if (size == 0 || (size < 0 && errno != EINTR)) pipe.fd = -1;
      const bool is_out = &pipe == pipes.data();
      if (size > 0 && (is_out || ending.err.size() < longest_err))
        (is_out ? ending.out : ending.err).append(piece.data(), static_cast<size_t>(size));
    }
  }
  return true;
}

}  // namespace

Ending run_child(std::vector<std::string> command, const std::string& folder,
                 std::optional<std::chrono::seconds> timeout) {
  std::vector<char*> argv(command.size() + 1);
  std::transform(command.begin(), command.end(), argv.begin(),
                 [](std::string& word) { return word.data(); });
  Pipe out;
  Pipe err;
  const pid_t child = fork();
  if (child < 0) fail_to_start();
  if (child == 0) become(argv.data(), folder.c_str(), out, err);
  out.writing.close();
  err.writing.close();

  Ending ending;
  ending.timed_out = !collect(out, err, ending, timeout);
  if (ending.timed_out) kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR)
      throw Error(ErrorCode::read_failed, "cannot learn how a process ended: " + system_reason());
  }
  if (WIFEXITED(status)) ending.status = WEXITSTATUS(status);
  if (WIFSIGNALED(status)) ending.signal = WTERMSIG(status);
  return ending;
}

std::string shell_quoted(std::string_view word) {
  const auto is_plain = [](char each) {
    return std::isalnum(static_cast<unsigned char>(each)) != 0 ||
           std::string_view("-_./=@:,+").find(each) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return std::string(word);
  std::string quoted = "'";
  for (const char each : word) each == '\'' ? quoted += R"('\'')" : quoted += each;
  return quoted + '\'';
}

}  // namespace hartline
