// A program for both the model and QEMU's `virt` machine, which prints what it sees.
#pragma once

#include <string>

#include "support/assembled.h"
#include "support/process.h"

namespace hartline::test {

/// The body runs in M mode. It has the macros `show REG` (a line in hexadecimal, using only x28 to
/// x31), `finish`, and `lx` and `sx` for a whole register; and the symbol XLEN.
class BareProgram {
 public:
  BareProgram(unsigned xlen, const std::string& body);

  [[nodiscard]] const std::string& elf() const { return assembled_.elf(); }
  [[nodiscard]] std::string printed_by_qemu() const;
  [[nodiscard]] std::string printed_by_model(const Words& options = {}) const;

  /// Those that describe QEMU's hart to hartline.
  [[nodiscard]] Words core_options() const;

 private:
  unsigned xlen_;
  Assembled assembled_;
  TemporaryFolder folder_;
  std::string core_;
};

}  // namespace hartline::test
