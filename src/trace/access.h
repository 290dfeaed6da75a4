// A data access: a load, a store, an atomic operation, or a CSR instruction's.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "trace/value.h"

namespace hartline::trace {

/// Numbered as E-Trace's `dtype` numbers them.
enum class AccessType : uint8_t {
  load = 0,
  store = 1,
  csr_write = 4,
  csr_set = 5,
  csr_clear = 6,
  atomic_swap = 8,
  atomic_add = 9,
  atomic_and = 10,
  atomic_or = 11,
  atomic_xor = 12,
  atomic_max = 13,
  atomic_min = 14,
  failed_store = 15,  ///< An `sc` that stored nothing.
};

/// Empty for a number that is no type.
std::string_view access_name(AccessType type);

constexpr bool is_csr(AccessType type) {
  return type >= AccessType::csr_write && type <= AccessType::csr_clear;
}

constexpr bool is_atomic(AccessType type) {
  return type >= AccessType::atomic_swap && type <= AccessType::atomic_min;
}

/// Data starts at `address`. A format that sees only bus words may give the whole word around what
/// a load wanted, and one that sees no atomics gives a load and a store.
struct Access {
  /// A bus may answer a load later, and out of order. The two halves share a `tag`.
  enum class Part : uint8_t { whole, request, response };

  uint32_t hart = 0;
  AccessType type = AccessType::load;
  uint8_t size = 0;                      ///< In bytes, 8 at most; 0 if not known.
  std::optional<uint64_t> address = {};  ///< Or the CSR's number.
  Value data = {};                       ///< What was loaded, or else what was stored.
  /// The second value of an atomic or CSR access: its operand, or what it loaded (RVET.4.120).
  Value operand = {};
  bool error = false;  ///< The bus refused it.
  Part part = Part::whole;
  uint32_t tag = 0;
  std::optional<uint64_t> physical_address = {};
  uint64_t place = 0;  ///< Its line or byte offset, if that is not its step's; else 0.

  bool operator==(const Access&) const = default;
};

/// "store 0x2a to 0x80001000, 4 bytes".
std::string describe(const Access& access);

}  // namespace hartline::trace
