// What a stream has said of the hart so far, which both of its ends keep in the same way.
#pragma once

#include <span>
#include <vector>

#include "formats/bluespec/wire.h"
#include "isa/instruction.h"
#include "isa/names.h"
#include "trace/event.h"

namespace hartline::bluespec {

/// The registers by their addresses, for the incremental forms.
class Shadow {
 public:
  [[nodiscard]] const trace::Value& operator[](unsigned address) const { return values_[address]; }

  void set(unsigned address, trace::Value value) {
    if (address < first_x_address) return set_csr(address, value);
    values_[address] = value;
  }

  /// Whether `satp` has been written with anything but 0.
  [[nodiscard]] bool translates() const { return values_[satp].bits != 0; }

  void forget();

 private:
  static constexpr unsigned satp = 0x180;

  void set_csr(unsigned address, trace::Value value);
  void store_csr(unsigned address, const trace::Value& value);

  std::vector<trace::Value> values_ = std::vector<trace::Value>(register_address_count);
  std::vector<uint16_t> known_csrs_;  // holds all that are not absent
  std::vector<bool> listed_ = std::vector<bool>(first_x_address);
};

/// The protocol does not mark traps: they show by their writes.
struct TrapSigns {
  trace::Trap trap;
  std::optional<uint64_t> epc;
  isa::Privilege level = isa::Privilege::machine;
};

// The low bytes of the CSRs that a trap writes. The privilege is above them.
constexpr unsigned epc_csr = 0x41;
constexpr unsigned cause_csr = 0x42;
constexpr unsigned tval_csr = 0x43;

/// Absent if an instruction's own write to a CSR explains all. `instruction` may be null.
std::optional<TrapSigns> trap_signs(std::span<const trace::Register> writes,
                                    const isa::Instruction* instruction, unsigned xlen);

/// Where a debugger's writes to `dpc` and `dcsr` make the hart resume, if `change` does not say.
void apply_debug_writes(trace::StateChange& change);

/// What an instruction does to memory. The size is 0 if nothing, or nothing simple.
struct MemoryUse {
  MemoryOp op = MemoryOp::load;
  uint8_t size = 0;
};

MemoryUse memory_use(const isa::Instruction& instruction);

}  // namespace hartline::bluespec
