// Running other programs: hartline itself, and the independent tools that it is checked against.
#pragma once

#include <string>
#include <vector>

namespace hartline::test {

using Words = std::vector<std::string>;

struct Result {
  int status = 0;  ///< 128 and the signal's number, if one ended the program.
  std::string out;
  std::string err;
};

/// No shell sees the words. `input` arrives through a pipe.
Result run(const Words& command, const std::string& input = {});

Result run_hartline(const Words& arguments, const std::string& input = {});

/// The standard output of a command that must succeed.
std::string output_of(const Words& command, const std::string& input = {});

/// A command that runs an image on QEMU's bare `virt` board, and is killed after `seconds`.
Words qemu_command(unsigned xlen, const std::string& image, unsigned seconds);

Words operator+(Words first, const Words& second);

}  // namespace hartline::test
