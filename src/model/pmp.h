// Physical memory protection, with a granularity of four bytes.
#pragma once

#include "model/state.h"

namespace hartline::model {

/// As a PMP entry and a page table entry order them.
enum Permission : unsigned { may_read = 1, may_write = 2, may_execute = 4 };

/// Whether an access is allowed; absent if that is not known.
std::optional<bool> pmp_allows(const State& state, uint64_t address, uint64_t size, unsigned wanted,
                               const Bits& privilege);

/// `written` as `pmpcfg` or `pmpaddr` takes it, given the entries that are locked.
Bits pmp_legalised(const State& state, unsigned number, const Bits& written);

constexpr bool is_pmp_csr(unsigned number) {
  return number >= isa::csr::pmpcfg0 && number < isa::csr::pmpaddr0 + 64;
}

/// After a write of a `pmpcfg`. With a coarse grain, the low bits of an address read as its mode
/// says.
void doubt_pmp_grain(State& state, unsigned number);

}  // namespace hartline::model
