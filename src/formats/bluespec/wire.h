// The numbers of Bluespec's Trace Protocol, and the widths that its two ends must agree on.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "trace/access.h"

namespace hartline::bluespec {

/// In bits.
struct Widths {
  unsigned xlen = 64;
  unsigned flen = 64;  ///< 0 if the hart has no such registers.
  unsigned mlen = 64;

  [[nodiscard]] unsigned address_bytes() const { return (mlen + 7) / 8; }
};

enum class Op : uint8_t {
  begin_group = 1,
  end_group = 2,
  increment_pc = 3,
  full_register = 4,
  add_to_register = 5,
  or_into_register = 6,
  additional_state = 7,
  memory_request = 8,
  memory_response = 9,
  hart_reset = 10,
  state_initialization = 11,
  instruction16 = 16,
  instruction32 = 17,
};

/// The identifiers of additional state.
enum class State : uint8_t {
  privilege = 1,
  physical_address = 2,
  effective_address = 3,
  store8 = 4,
  store16 = 5,
  store32 = 6,
  store64 = 7,
  mtime = 8,
  pc_physical_address = 9,
  pc = 10,
};

/// The bytes of an identifier's data; 0 for a number that is none.
inline unsigned state_bytes(State state, const Widths& widths) {
  switch (state) {
    case State::pc: return widths.xlen / 8;
    case State::privilege:
    case State::store8: return 1;
    case State::store16: return 2;
    case State::store32: return 4;
    case State::store64:
    case State::mtime: return 8;
    case State::physical_address:
    case State::effective_address:
    case State::pc_physical_address: return widths.address_bytes();
  }
  return 0;
}

/// Those from `first_amo` to before `fetch` are the AMOs.
enum class MemoryOp : uint8_t { load = 0, store = 1, lr = 2, sc = 3, first_amo = 4, fetch = 13 };

constexpr bool request_has_data(MemoryOp op) {
  return op != MemoryOp::load && op != MemoryOp::lr && op != MemoryOp::fetch;
}

constexpr bool response_has_data(MemoryOp op) {
  return op != MemoryOp::store && op != MemoryOp::sc;
}

/// By `MemoryOp`, up to `fetch`.
constexpr auto memory_op_types = [] {
  using enum trace::AccessType;
  return std::array{load,       store,      load,       store,     atomic_swap,
                    atomic_add, atomic_xor, atomic_and, atomic_or, atomic_min,
                    atomic_max, atomic_min, atomic_max};
}();

// Register addresses are those of the RISC-V Debug Specification: CSRs, then x, then f.
constexpr unsigned first_x_address = 0x1000;
constexpr unsigned first_f_address = 0x1020;
constexpr unsigned register_address_count = 0x1040;

constexpr trace::RegisterFile file_at(unsigned address) {
  if (address < first_x_address) return trace::RegisterFile::csr;
  return address < first_f_address ? trace::RegisterFile::x : trace::RegisterFile::f;
}

constexpr uint16_t index_at(unsigned address) {
  return static_cast<uint16_t>(address < first_x_address ? address : address & 31);
}

/// Not for a vector register.
constexpr unsigned address_of(const trace::Register& entry) {
  if (entry.file == trace::RegisterFile::csr) return entry.index;
  return (entry.file == trace::RegisterFile::x ? first_x_address : first_f_address) + entry.index;
}

/// The bytes of a full register's data; 0 for an address that is none.
inline unsigned register_bytes(unsigned address, const Widths& widths) {
  if (address < first_f_address) return widths.xlen / 8;
  return address < register_address_count ? widths.flen / 8 : 0;
}

// The attributes of a step that hold what no other field can.
constexpr std::string_view mtime_attribute = "mtime";
constexpr std::string_view pc_paddr_attribute = "pc_paddr";
constexpr std::string_view store_data_attribute = "store_data";

/// The specification calls for an AMO's result as its store data, and Bluespec's cores send rs2.
enum class AmoData : uint8_t { operand, result };

}  // namespace hartline::bluespec
