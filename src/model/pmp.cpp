#include "model/pmp.h"

namespace hartline::model {
namespace {

constexpr uint64_t pmp_locked = 0x80;
constexpr uint64_t pmp_matching = 0x18;
constexpr uint64_t top_of_range = 0x08, four_bytes = 0x10;

Bits pmp_config(const State& state, unsigned entry) {
  const unsigned per_csr = state.design.xlen / 8;
  const unsigned number = isa::csr::pmpcfg0 + entry / per_csr * (per_csr / 4);
  return state.csr(number) >> 8 * (entry % per_csr) & 0xff;
}

struct Span {
  uint64_t first;
  uint64_t end;
};

/// Of an entry that is not off.
std::optional<Span> pmp_span(const State& state, unsigned entry, uint64_t matching) {
  const Bits address = state.csr(isa::csr::pmpaddr0 + entry);
  if (!address.is_known()) return std::nullopt;
  if (matching == top_of_range) {
    const Bits below = entry > 0 ? state.csr(isa::csr::pmpaddr0 + entry - 1) : Bits::of(0);
    if (!below.is_known()) return std::nullopt;
    return Span{below.value << 2, address.value << 2};
  }
  const uint64_t low = matching == four_bytes ? 0 : address.value ^ (address.value + 1);
  return Span{(address.value & ~low) << 2, ((address.value | low) + 1) << 2};
}

}  // namespace

std::optional<bool> pmp_allows(const State& state, uint64_t address, uint64_t size, unsigned wanted,
                               const Bits& privilege) {
  const bool machine = privilege == Bits::of(machine_level);
  const bool stated = state.design.core.pmp_entries || !state.design.tracks_unknowns;
  const unsigned entries = state.design.core.pmp_entries.value_or(stated ? 16 : 64);
  if (entries == 0) return true;
  if (!privilege.is_known() || state[location::has_mseccfg].value != 0) return std::nullopt;

  for (unsigned entry = 0; entry < entries; ++entry) {
    const Bits config = pmp_config(state, entry);
    const bool binds = !machine || (config.value & pmp_locked) != 0;
    if ((config.zeros() & pmp_matching) == pmp_matching) continue;
    const std::optional<Span> span = stated && config.is_known()
                                         ? pmp_span(state, entry, config.value & pmp_matching)
                                         : std::nullopt;
    if (!span) {
      if (binds) return std::nullopt;
    } else if (span->first < span->end && address < span->end && address + size > span->first) {
      const bool whole = address >= span->first && address + size <= span->end;
      return whole && (!binds || (config.value & wanted) == wanted);
    }
  }
  return machine || stated ? std::optional(machine) : std::nullopt;
}

void doubt_pmp_grain(State& state, unsigned number) {
  if (!state.design.tracks_unknowns || state.design.core.pmp_entries) return;
  const unsigned first = isa::csr::pmpaddr0 + (number - isa::csr::pmpcfg0) * 4;
  for (unsigned address = first; address < first + state.design.xlen / 8; ++address) {
    state.set(location::csr(address), state.csr(address).doubting(low_mask(20)), true);
  }
}

Bits pmp_legalised(const State& state, unsigned number, const Bits& written) {
  const Bits old = state.csr(number);
  if (state[location::has_mseccfg].value != 0) return written.or_else(old);
  const auto unless_locked = [&](const Bits& wanted, const Bits& lock) {
    return lock.ones() != 0 ? old : lock.is_known() ? wanted : wanted.or_else(old);
  };
  if (number >= isa::csr::pmpaddr0) {
    const unsigned entry = number - isa::csr::pmpaddr0;
    const Bits next = entry < 63 ? pmp_config(state, entry + 1) : Bits::of(0);
    const Bits locked_as_base = next >> 7 & next >> 3 & ~(next >> 4) & 1;
    return unless_locked(written, pmp_config(state, entry) >> 7 | locked_as_base);
  }

  Bits result = written;
  for (unsigned shift = 0; shift < state.design.xlen; shift += 8) {
    Bits wanted = written;
    if ((written.value >> shift & (may_read | may_write)) == may_write) {  // reserved
      wanted.value &= ~(uint64_t{may_write} << shift);
      if (state.design.tracks_unknowns) wanted = wanted.doubting(uint64_t{0x9f} << shift);
    }
    result = result.with(uint64_t{0xff} << shift, unless_locked(wanted, old >> shift & pmp_locked));
  }
  return result;
}

}  // namespace hartline::model
