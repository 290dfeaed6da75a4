// A test's own program, built from assembly by the GNU tools.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "support/files.h"

namespace hartline::test {

class Assembled {
 public:
  /// Instructions may be parted by semicolons. Nothing is relaxed, and source lines are kept.
  explicit Assembled(std::string_view source, const std::string& isa = "rv32imac_zicsr",
                     uint64_t origin = 0x80000000);

  [[nodiscard]] const std::string& elf() const { return elf_; }

  /// Of a label, by `nm`; or of a number in hexadecimal, with "0x".
  [[nodiscard]] uint64_t address(std::string_view label) const;

  /// The label at an address, or else the address in hexadecimal.
  [[nodiscard]] std::string label(uint64_t address) const;

 private:
  TemporaryFolder folder_;
  std::string elf_;
  std::map<std::string, uint64_t, std::less<>> labels_;
};

}  // namespace hartline::test
