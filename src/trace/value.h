// Values as traces report them.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace hartline::trace {

/// Bits of which a trace may know only some, because simulators print `x`. With none known, the
/// value is absent.
struct Value {
  uint64_t bits = 0;  ///< Clear where not known.
  uint64_t known = 0;

  static constexpr Value of(uint64_t whole) { return {whole, ~uint64_t{0}}; }
  [[nodiscard]] constexpr bool is_absent() const { return known == 0; }

  bool operator==(const Value&) const = default;
};

enum class RegisterFile : uint8_t { x, f, v, csr };

/// A read or a write of one register.
struct Register {
  RegisterFile file = RegisterFile::x;
  uint16_t index = 0;
  Value value = {};  ///< The lowest 64 bits. Those past its width are known, and 0.
  std::span<const Value> upper = {};  ///< The rest of a wider one, lowest first.
  uint64_t place = 0;  ///< Its line or byte offset, if that is not its step's; else 0.
};

/// What only one format or core says, under its name there. It is carried and never compared.
struct Attribute {
  std::string_view name;
  Value value = {};
};

/// "x10", "f3", "v0" or "mstatus".
std::string register_name(RegisterFile file, unsigned index);

/// With "0x", and `x` for each digit that has an unknown bit.
std::string to_hex(const Value& value, std::span<const Value> upper = {});

}  // namespace hartline::trace
