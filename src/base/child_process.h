// Running another program to its end, with no shell.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace hartline {

struct Ending {
  int status = 0;  ///< If it exited.
  int signal = 0;  ///< If one ended it.
  bool timed_out = false;
  std::string out;
  std::string err;  ///< Its start, if there is much.
};

/// It runs in `folder`, with no input, and does not outlive the caller. If it cannot be started,
/// its status is 127.
Ending run_child(std::vector<std::string> command, const std::string& folder,
                 std::optional<std::chrono::seconds> timeout);

/// As one word for a POSIX shell.
std::string shell_quoted(std::string_view word);

}  // namespace hartline
