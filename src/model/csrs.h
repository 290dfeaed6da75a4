// CSRs as instructions see them: who may use which, views of other CSRs, and legal values.
#pragma once

#include "model/memory.h"
#include "model/state.h"

namespace hartline::model {

/// Whether an instruction may read it, or write it too.
bool may_access_csr(State& state, unsigned number, bool writes);

/// Without side effects. `devices` gives the time, and may be null.
Bits csr_value(const State& state, unsigned number, Devices* devices = nullptr);

/// As an instruction writes it.
void write_csr(State& state, unsigned number, const Bits& written);

/// Exactly as given, but for the bits that change by themselves, and with no record.
void overwrite_csr(State& state, unsigned number, const Bits& bits);

/// The registers that hold a CSR's bits. Only `fcsr` has two different ones.
std::array<Location, 2> homes_of_csr(const State& state, unsigned number);

/// What an `xepc` or `xtval` keeps of an address. It need not hold an invalid one.
Bits held_address(const Design& design, unsigned number, const Bits& address);

/// Sets `mstatus`, and its SD bit to suit.
void set_status(State& state, const Bits& status);

inline unsigned trigger_count(const Design& design) {
  return design.core.triggers.value_or(design.tracks_unknowns ? 16 : 4);
}

/// `tdata1` if `which` is 0, and `tdata2` if it is 1.
constexpr Location trigger_data(unsigned trigger, unsigned which) {
  return static_cast<Location>(location::trigger0 + 2 * trigger + which);
}

}  // namespace hartline::model
