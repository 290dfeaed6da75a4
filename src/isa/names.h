// The names of registers, privilege levels and trap causes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hartline::isa {

/// Numbered as E-Trace's 3-bit `priv` numbers them. A trace may hold any other value too.
enum class Privilege : uint8_t {
  user = 0,
  supervisor = 1,
  machine = 3,
  debug = 4,
  virtual_user = 5,
  virtual_supervisor = 6,
};

/// "U", "S", "M", "D", "VU" or "VS"; for any other, its number.
std::string privilege_name(Privilege privilege);

/// By the calling convention: "zero", "ra", "ft0".
std::string_view x_register_name(unsigned index);
std::string_view f_register_name(unsigned index);

/// "mstatus", or the number in hexadecimal.
std::string csr_name(unsigned number);

/// The inverse of `csr_name`, for a name in lower case.
std::optional<uint16_t> csr_number(std::string_view name);

/// "illegal instruction", "machine timer interrupt", or "exception 24".
std::string cause_name(uint64_t cause, bool interrupt);

/// Whether an exception with this cause is one that `ecall` raises, or one that `ebreak` raises.
constexpr bool is_ecall_cause(uint64_t cause) {
  return cause >= 8 && cause <= 11;
}
constexpr bool is_ebreak_cause(uint64_t cause) {
  return cause == 3;
}

/// Whether an exception with this cause comes before there is an instruction.
constexpr bool is_fetch_cause(uint64_t cause) {
  return cause == 1 || cause == 12 || cause == 20;
}

}  // namespace hartline::isa
