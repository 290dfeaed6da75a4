#include "model/csrs.h"

#include "model/paging.h"

namespace hartline::model {
namespace {

using namespace isa::csr;

uint64_t supervisor_status_mask(unsigned xlen) {
  using namespace isa::mstatus;
  const uint64_t fields =
      isa::mstatus::sie | spie | ube | spp | vs | fs | xs | sum | mxr | 3 << 23 | uxl;
  return (fields & low_mask(xlen)) | uint64_t{1} << (xlen - 1);
}

/// In a run, a counter's register holds its distance from the count, unless it is inhibited.
uint64_t count_for(const State& state, unsigned index) {
  if (index > 2 || bit(state.csr(mcountinhibit).value, index)) return 0;
  return index == 0 ? state.steps : state.steps - state.traps;
}

Bits counter_value(const State& state, unsigned number, Devices* devices) {
  const Design& design = state.design;
  if (design.tracks_unknowns) return Bits::unknown(design.xlen);
  const unsigned index = number % 32;
  uint64_t whole = state.csr(mcycle + index).value + count_for(state, index);
  if (index == 1) whole = devices != nullptr ? devices->time() : 0;
  return Bits::of(((number & upper_half) != 0 ? whole >> 32 : whole) & design.xlen_mask);
}

void write_counter(State& state, unsigned number, uint64_t value) {
  const unsigned index = number % 32;
  if (state.design.tracks_unknowns || index > 2) return;
  const uint64_t count = count_for(state, index);
  const unsigned shift = (number & upper_half) != 0 ? 32 : 0;
  const uint64_t old = state.csr(mcycle + index).value + count;
  const uint64_t whole = (old & ~(state.design.xlen_mask << shift)) | value << shift;
  // The write takes the place of this instruction's own increment.
  const bool counts = !bit(state.csr(mcountinhibit).value, index);
  state[location::csr(mcycle + index)] = Bits::of(whole - count - (counts ? 1 : 0));
}

/// Whether the core's file says which of its bits are writable.
bool is_described(const Design& design, unsigned number) {
  const auto traits = design.core.csrs.find(static_cast<uint16_t>(number));
  return traits != design.core.csrs.end() && traits->second.writable;
}

/// A write by the masks alone.
Bits masked_write(const CsrRule& rule, const Bits& old, const Bits& written, bool tracks_unknowns) {
  const Bits result = old.with(rule.writable | rule.optional | rule.open, written);
  if (!tracks_unknowns) return result;
  const bool unchanged = old.is_known(rule.open) && ((old.value ^ written.value) & rule.open) == 0;
  return result.doubting((rule.optional & ~written.zeros() & ~old.ones()) |
                         (unchanged ? 0 : rule.open) | rule.changing);
}

/// MPP or `dcsr.prv`: a mode that the core lacks becomes one that it has.
Bits legal_level(State& state, const Bits& old, const Bits& written) {
  if (!written.is_known())
    return state.design.may_have(has_user) ? written : Bits::of(machine_level);
  const auto exists = [&](uint64_t level) {
    return level == machine_level || (level <= supervisor_level &&
                                      state.has(level == user_level ? has_user : has_supervisor));
  };
  if (exists(written.value)) return written;
  if (!state.design.tracks_unknowns) return old;
  for (const uint64_t level : {user_level, supervisor_level}) {
    if (exists(level) && state.choose()) return Bits::of(level);
  }
  return Bits::of(machine_level);
}

void write_status(State& state, const Bits& written, uint64_t reach) {
  using namespace isa::mstatus;
  const Design& design = state.design;
  const Bits old = state.csr(mstatus);
  Bits result =
      old.with(reach, masked_write(design.csrs[mstatus], old, written, design.tracks_unknowns));
  if ((reach & mpp) != 0 && ((written ^ old) & mpp) != Bits::of(0)) {
    result = result.with(mpp, legal_level(state, old >> 11 & 3, written >> 11 & 3) << 11);
  }
  // A core need keep only Off and Dirty apart.
  const bool exact = is_described(design, mstatus);
  for (const uint64_t unit : {fs, vs}) {
    const uint64_t value = result.value & unit;
    if (!exact && design.tracks_unknowns && value != 0 && value != unit &&
        value != (old.ones() & unit)) {
      result = result.doubting(unit & ~value);
    }
  }
  set_status(state, result);
}

/// What the masks do not say of one CSR. `result` is what they give.
Bits legalised(State& state, unsigned number, const Bits& old, const Bits& written, Bits result) {
  const Design& design = state.design;
  const bool described = is_described(design, number);
  const bool open = design.tracks_unknowns && !described;
  switch (number) {
    case mtvec:
    case stvec:
      if (!bit(written.value, 1)) return result;
      if (!described && state.choose()) return old;
      if (!result.is_known(3)) return result;
      return result.with(3, Bits::of((written.value & 1) ^ (state.choose() ? 1 : 0)));
    case mepc:
    case sepc:
    case dpc:
      if (!design.may_have(has_zca)) result = result & ~uint64_t{2};
      if (open && !design.surely_has(has_zca)) result = result.doubting(result.value & 2);
      return held_address(design, number, result);
    case mtval:
    case stval:
      if (!open) return result;
      if (design.core.tval.value_or(0) == 0 && state.choose()) return Bits::of(0);
      return held_address(design, number, result);
    case mcause:
    case scause: return open && (written.value & (design.xlen_mask >> 1)) < 12 ? written : result;
    case satp: {
      const std::optional<unsigned> width = virtual_width(written.value, design.xlen);
      if (!written.is_known()) return result;
      if (width == 0U) return open && written.value != 0 ? Bits::unknown(design.xlen - 1) : result;
      std::optional<bool> supported;
      if (design.core.paging) supported = design.core.paging->contains(width.value_or(0));
      if (!width && written.value >> 60 < 14) supported = false;  // 14 and 15 are for custom use
      return state.option(supported, width.has_value(), "paging") ? result : old;
    }
    case dcsr: return result.with(3, legal_level(state, old & 3, written & 3));
    case tselect:
      if (written.is_known() && design.core.triggers > written.value) return written;
      return design.tracks_unknowns || written.value < trigger_count(design) ? result : old;
    default: return is_pmp_csr(number) ? pmp_legalised(state, number, result) : result;
  }
}

void write_trigger(State& state, unsigned number, const Bits& written) {
  const Design& design = state.design;
  const uint64_t debug_only = uint64_t{1} << (design.xlen - 5);
  const Location home = homes_of_csr(state, number)[0];
  const Bits control = state[homes_of_csr(state, tdata1)[0]];
  const bool debugging = state.in_debug_mode();
  if ((control.ones() & debug_only) != 0 && !debugging) return;

  Bits result = masked_write(design.csrs[number], state[home], written, design.tracks_unknowns);
  if (number == tdata1) {
    if (!debugging) result = result & ~debug_only;
    if ((result.value & debug_only) == 0) result.value &= ~uint64_t{0x1000};  // the action to halt
    // A run has only the triggers that the model fires.
    const uint64_t type = result.value >> (design.xlen - 4);
    if (!design.tracks_unknowns) {
      result = type == 2 || type == 6 ? result & (debug_only * 31 | 0x1fdc)
                                      : Bits::of(uint64_t{15} << (design.xlen - 4));
    }
  }
  // A trigger that is the debugger's ignores the write.
  state.set(home, debugging || control.is_known(debug_only) ? result : result.or_else(state[home]));
}

/// An extension whose letter was written as 0 may now be off, or on again.
void follow_misa(State& state, const Bits& written) {
  Bits features = state[location::features];
  for (const auto& [name, feature] : {std::pair<char, uint32_t>{'m', has_multiply | has_divide},
                                      {'a', has_amos | has_reservations},
                                      {'f', has_f | has_d},
                                      {'d', has_d},
                                      {'c', has_zca}}) {
    const uint64_t letter = uint64_t{1} << (name - 'a');
    const CsrRule& rule = state.design.csrs[misa];
    if (((rule.open | rule.writable) & letter) != 0 &&
        ((written.ones() & letter) == 0 || (features.zeros() & feature) != 0)) {
      features = features.doubting(feature & ~state.design.features.zeros());
    }
  }
  state.set(location::features, features);
}

void write_inhibit(State& state, const Bits& result) {
  std::array<uint64_t, 3> counts{};
  for (const unsigned index : {0U, 2U}) counts.at(index) = count_for(state, index);
  state.set_csr(mcountinhibit, result);
  for (const unsigned index : {0U, 2U}) {
    state[location::csr(mcycle + index)].value += counts.at(index) - count_for(state, index);
  }
}

}  // namespace

bool may_access_csr(State& state, unsigned number, bool writes) {
  const CsrRule& rule = state.design.csrs[number];
  const unsigned lowest_level = field(number, 9, 8);
  if (writes && field(number, 11, 10) == 3) return false;
  if (number >> 4 == dcsr >> 4 && !state.in_debug_mode()) return false;
  // Level 2 is the hypervisor's, which runs in S mode.
  if (lowest_level != user_level &&
      state.privilege() < (lowest_level == 2 ? supervisor_level : lowest_level))
    return false;
  if (rule.needs != 0 && !state.passes(location::features, rule.needs)) return false;

  std::optional<bool> absent;
  if (rule.presence != CsrRule::Presence::optional)
    absent = rule.presence == CsrRule::Presence::absent;
  if (state.raises(absent, false, "optional-csrs")) return false;

  if (number >= fflags && number <= fcsr && !state.design.has_zfinx) return state.may_use_floats();
  if (number == satp) {
    return state.privilege() == machine_level ||
           state.passes(location::csr(mstatus), isa::mstatus::tvm, false);
  }
  if (is_counter(number) && lowest_level == user_level && state.privilege() != machine_level) {
    const uint64_t enable = uint64_t{1} << number % 32;
    return state.passes(location::csr(mcounteren), enable) &&
           (state.privilege() == supervisor_level || !state.has(has_supervisor) ||
            state.passes(location::csr(scounteren), enable));
  }
  return true;
}

std::array<Location, 2> homes_of_csr(const State& state, unsigned number) {
  Location home = location::csr(number);
  if (number == fcsr) return {location::csr(fflags), location::csr(frm)};
  if (number == sstatus || number == sie || number == sip) home = location::csr(number + 0x200);
  if (number == tdata1 || number == tdata2) {
    home = trigger_data(static_cast<unsigned>(state.csr(tselect).value % 16), number - tdata1);
  }
  return {home, home};
}

Bits csr_value(const State& state, unsigned number, Devices* devices) {
  if (is_counter(number)) return counter_value(state, number, devices);
  const Bits home = state[homes_of_csr(state, number)[0]];
  switch (number) {
    case fcsr: return state.csr(frm) << 5 | home;
    case sstatus: return home & supervisor_status_mask(state.design.xlen);
    case sie:
    case sip: return home & state.csr(mideleg);
    case tdata1:
    case tdata2: return state.csr(tselect).is_known() ? home : Bits::unknown(state.design.xlen);
    default: return home;
  }
}

void overwrite_csr(State& state, unsigned number, const Bits& bits) {
  const Design& design = state.design;
  const Bits steady =
      bits.doubting(design.tracks_unknowns ? design.csrs[number].changing : 0) & design.xlen_mask;
  Bits& home = state[homes_of_csr(state, number)[0]];
  if (number == fcsr) {
    home = steady & 0x1f;
    state[location::csr(frm)] = steady >> 5 & 7;
  } else if (number == sstatus) {
    home = home.with(supervisor_status_mask(design.xlen), steady);
  } else if (number == sie || number == sip) {
    // A bit that shows as set is delegated. One that shows as clear may just not be.
    home = home.with(state.csr(mideleg).ones() | steady.ones(), steady);
  } else if (is_counter(number)) {
    write_counter(state, number, steady.value);
  } else {
    home = steady;
  }
}

Bits held_address(const Design& design, unsigned number, const Bits& address) {
  const bool is_valid =
      design.xlen == 32 || static_cast<uint64_t>(sign_extend(address.value, 39)) == address.value;
  return is_valid || !design.tracks_unknowns || is_described(design, number)
             ? address
             : address.doubting(~low_mask(32));
}

void set_status(State& state, const Bits& status) {
  const Bits dirty = status & status >> 1;
  const Bits any = (dirty >> 9 | dirty >> 13 | dirty >> 15) & 1;
  const unsigned top = state.design.xlen - 1;
  state.set_csr(mstatus, status.with(uint64_t{1} << top, any << top));
}

void write_csr(State& state, unsigned number, const Bits& written) {
  const Design& design = state.design;
  if (number == mstatus || number == sstatus) {
    write_status(state, written,
                 number == mstatus ? design.xlen_mask : supervisor_status_mask(design.xlen));
  } else if (number == fcsr) {
    write_csr(state, fflags, written);
    write_csr(state, frm, written >> 5);
  } else if (number == sie || number == sip) {
    const Bits old = state.csr(number + 0x200);
    const Bits reach = state.csr(mideleg) & (number == sip ? 2 : design.xlen_mask);
    write_csr(state, number + 0x200, (written & reach) | (old & ~reach) | (written & old));
  } else if (is_counter(number)) {
    write_counter(state, number, written.value);
  } else if (number == tdata1 || number == tdata2) {
    write_trigger(state, number, written);
  } else {
    const Bits old = state.csr(number);
    const Bits masked = masked_write(design.csrs[number], old, written, design.tracks_unknowns);
    const Bits result = legalised(state, number, old, written, masked);
    if (number == mcountinhibit) return write_inhibit(state, result);
    state.set_csr(number, result);
    if (number == misa) follow_misa(state, written);
    if (number == mseccfg && (written.zeros() & 7) != 7)
      state.set(location::has_mseccfg, Bits::of(1));
    if (number >= pmpcfg0 && number < pmpaddr0) doubt_pmp_grain(state, number);
  }
}

}  // namespace hartline::model
