#include "model/mmu.h"

#include "model/traps.h"

namespace hartline::model {
namespace {

using Target = Transfer::Target;
using RegionKind = cores::Region::Kind;

/// A key has this many bits for the generation, so the cache is emptied once in so many.
constexpr uint64_t generations = 32;

unsigned permissions_for(Intent intent, bool atomic) {
  if (intent == Intent::store) return atomic ? may_read | may_write : may_write;
  return intent == Intent::load ? may_read : may_execute;
}

}  // namespace

Bits Mmu::likely_privilege(Intent intent) const {
  const Bits own = state_[location::privilege];
  const Bits mstatus = state_.csr(isa::csr::mstatus);
  if (intent == Intent::fetch || (mstatus.zeros() & isa::mstatus::mprv) != 0 ||
      !own.admits(Bits::of(machine_level)))
    return own;
  const Bits previous = mstatus >> 11 & 3;
  const bool sure = mstatus.is_known(isa::mstatus::mprv) && own == Bits::of(machine_level) &&
                    state_[location::debug_mode] == Bits::of(0);
  return sure ? previous : own.or_else(previous);
}

unsigned Mmu::decided_privilege(Intent intent) {
  const unsigned own = state_.privilege();
  // Software sets MPRV for a few instructions at a time, so a trace is unlikely to begin among
  // them.
  if (state_[location::began_midway].value != 0 &&
      (state_.csr(isa::csr::mstatus).value & isa::mstatus::mprv) == 0)
    return own;
  if (intent == Intent::fetch || own != machine_level || !state_.status_has(isa::mstatus::mprv) ||
      (state_.in_debug_mode() &&
       !state_.decide(location::csr(isa::csr::dcsr), isa::dcsr::mprven))) {
    return own;
  }
  return state_.decide_level(location::csr(isa::csr::mstatus), 11);
}

void Mmu::refresh() {
  const auto key_for = [&](Intent intent) {
    const Bits privilege = likely_privilege(intent);
    const uint64_t level = privilege.is_known() ? privilege.value : 2;
    const uint64_t reach =
        intent == Intent::fetch ? 0 : state_.csr(isa::csr::mstatus).value >> 18 & 3;
    return (level | reach << 2 | generation_ % generations << 4 | 1 << 11) << 52;
  };
  fetch_key_ = key_for(Intent::fetch);
  data_key_ = key_for(Intent::load);
}

void Mmu::flush() {
  if (++generation_ % generations == 0) pages_ = {};
  refresh();
}

Placement Mmu::place(Intent intent, const Bits& address, unsigned size, bool atomic) {
  const auto bytes = static_cast<uint8_t>(size);
  if (!address.is_known()) {
    const Bits somewhere = state_.unknown(Unknown::uninitialised);
    if (size > 1 && state_.may_raise()) throw misaligned_fault(intent, somewhere);
    raise_any(intent, somewhere);
    return {{{{.size = bytes, .target = Target::anywhere}, {}}}};
  }
  if (const CachedPage* page = cached(intent, address.value, size); page != nullptr && !atomic) {
    return {{{{address.value, page->physical + address.value % page_size, bytes}, {}}}};
  }

  const uint64_t start = aligned(intent, address.value, size, atomic);
  const bool misaligned = start % size != 0;
  // A core may split it at any boundary, which shows only if the second part faults.
  const uint64_t boundary = misaligned && state_.may_raise() ? size : page_size;
  const auto first = static_cast<unsigned>(std::min<uint64_t>(size, boundary - start % boundary));
  Placement placement{{place_part(intent, start, first, misaligned, atomic), {}}};
  placement.parts[0].address = address.value;
  if (first == size) return placement;
  try {
    placement.parts[1] = place_part(intent, (start + first) & state_.design.xlen_mask, size - first,
                                    misaligned, atomic);
  } catch (Exception& exception) {
    // A core may name the whole access, and may have stored the first part by then.
    if (boundary != page_size && state_.choose()) exception.tval = address;
    const Placement::Part& part = placement.parts[0];
    if (intent == Intent::store && state_.design.tracks_unknowns && part.target == Target::ram) {
      record(part, Bits::unknown(8 * first), memory_.read(part.physical, first), true, true, false);
      memory_.write(part.physical, first, {});
    }
    throw;
  }
  return placement;
}

uint64_t Mmu::aligned(Intent intent, uint64_t address, unsigned size, bool atomic) {
  if (address % size == 0) return address;
  const std::optional<cores::Misaligned> policy = state_.design.core.misaligned;
  if (policy == cores::Misaligned::round_down) {
    if (state_.design.core.irq_pc) signal_misaligned_irq(state_);
    return address - address % size;
  }
  std::optional<bool> traps;
  if (policy == cores::Misaligned::trap || (policy && !atomic))
    traps = policy == cores::Misaligned::trap;
  if (!state_.raises(traps, true, "misaligned")) {
    if (!state_.option(false, false, "misaligned")) return address;
    return address - address % size;
  }
  // Which of two faults comes first is the core's to say, and so is which kind an atomic raises.
  if (state_.choose()) place_part(intent, address, 1, true, atomic);
  throw(atomic && state_.choose() ? access_fault : misaligned_fault)(intent, Bits::of(address));
}

void Mmu::raise_any(Intent intent, const Bits& address) {
  if (state_.may_raise()) throw access_fault(intent, address);
  const bool may_translate = state_.csr(isa::csr::satp) != Bits::of(0) &&
                             state_.design.may_have(has_supervisor) &&
                             likely_privilege(intent) != Bits::of(machine_level);
  if (may_translate && state_.may_raise()) throw page_fault(intent, address);
}

std::optional<uint64_t> Mmu::translate(Intent intent, uint64_t address) {
  const Design& design = state_.design;
  const Bits satp = state_.csr(isa::csr::satp);
  if (!design.may_have(has_supervisor) || likely_privilege(intent) == Bits::of(machine_level))
    return address;
  if (virtual_width(satp.value, design.xlen) == 0U) {
    if (satp.is_known(uint64_t{1} << (design.xlen - 1))) return address;
    // `satp` has not been seen. It matters if it may have been set, and the hart is surely below M.
    const Bits privilege = likely_privilege(intent);
    if (state_[location::began_midway].value != 0 && !privilege.admits(Bits::of(machine_level)))
      return std::nullopt;
    if (state_.may_raise()) throw page_fault(intent, Bits::of(address));
    return address;
  }
  const unsigned privilege = decided_privilege(intent);
  if (privilege == machine_level) return address;
  return walk_page_table(state_, memory_, address, intent, privilege);
}

Placement::Part Mmu::place_part(Intent intent, uint64_t address, unsigned size, bool misaligned,
                                bool atomic) {
  const std::optional<uint64_t> physical = translate(intent, address);
  Placement::Part part{address, physical.value_or(0), static_cast<uint8_t>(size),
                       Target::untranslated};
  if (!physical) {
    raise_any(intent, Bits::of(address));
    return part;
  }

  constexpr uint64_t near = 0x10000;
  const Bits stack = state_[location::x(2)];
  const bool is_code =
      intent == Intent::fetch && state_[location::debug_mode].value == 0;  // not a debugger's
  if (is_code || (stack.is_known() && address - stack.value + near < 2 * near)) {
    memory_.assume_ram(part.physical);
  }
  const unsigned wanted = permissions_for(intent, atomic);
  const Bits privilege = likely_privilege(intent);
  const std::optional<bool> allowed = pmp_allows(state_, part.physical, size, wanted, privilege);
  if ((allowed != true || state_.design.core.pmp_entries == 0U) &&
      state_.raises(allowed ? std::optional(!*allowed) : std::nullopt, false, "pmp-entries")) {
    throw access_fault(intent, Bits::of(address));
  }
  check_attributes(intent, part, misaligned, atomic);

  const RegionKind kind = memory_.region_at(part.physical).kind;
  const bool plain =
      memory_.remembers(part.physical) && (intent != Intent::store || kind != RegionKind::rom);
  part.target = plain ? Target::ram : Target::device;
  const uint64_t page = part.physical - part.physical % page_size;
  if (plain && memory_.is_uniform(page) &&
      pmp_allows(state_, page, page_size, wanted, privilege) == allowed) {
    refresh();
    pages_.at(static_cast<size_t>(intent))[address / page_size % page_count] = {
        key_of(intent, address), memory_.page_of(page, intent == Intent::store), page};
  }
  return part;
}

void Mmu::check_attributes(Intent intent, const Placement::Part& part, bool misaligned,
                           bool atomic) {
  const cores::Core& core = state_.design.core;
  Exception fault = access_fault(intent, Bits::of(part.address));
  if (!memory_.has_map()) {
    const bool has_run =
        intent == Intent::fetch && memory_.read(part.physical, part.size).is_known();
    if (has_run || core.irq_pc || !state_.may_raise()) return;
    // A bus error in a fetch has no standard cause.
    const std::optional<uint64_t> given = state_.inputs->cause;
    if (intent == Intent::fetch && given >= 24U) fault.cause = given;
    throw Exception(fault);
  }

  for (const uint64_t address : {part.physical, part.physical + part.size - 1}) {
    const cores::Region& region = memory_.region_at(address);
    const bool refused = (intent == Intent::fetch && !region.execute) ||
                         (misaligned && !region.misaligned) || (atomic && !region.atomics);
    if (state_.option(refused, false, "memory")) throw Exception(fault);
    if (region.kind == RegionKind::rom && intent == Intent::store && state_.may_raise(true)) {
      throw Exception(fault);
    }
    const bool is_device = region.kind >= RegionKind::device && region.kind != RegionKind::error;
    const std::optional<bool> errors_trap =
        intent == Intent::load ? core.load_errors_trap : core.store_errors_trap;
    if (is_device && errors_trap != false && state_.may_raise()) throw Exception(fault);
    if (region.kind != RegionKind::error) continue;
    if (intent == Intent::fetch) {
      fault.cause = core.fetch_error_cause;
      if (state_.option(true, true, "memory")) throw Exception(fault);
    } else if (state_.raises(errors_trap, true, "memory")) {
      throw Exception(fault);
    }
  }
}

Bits Mmu::load(Bits address, unsigned size) {
  return read(place(Intent::load, address, size));
}

void Mmu::store(Bits address, unsigned size, Bits data) {
  write(place(Intent::store, address, size), data);
}

void Mmu::record(const Placement::Part& part, const Bits& data, const Bits& before, bool stores,
                 bool implicit, bool continues) {
  if (state_.inputs == nullptr) return;
  state_.effects.transfers.push_back({part.address, part.physical, data, before, part.size, stores,
                                      part.target, implicit, continues});
}

Bits Mmu::read(const Placement& placement, bool implicit) {
  Bits whole = Bits::of(0);
  unsigned shift = 0;
  for (const Placement::Part& part : placement.parts) {
    if (part.size == 0) break;
    const unsigned width = 8U * part.size;
    Bits bits = Bits::unknown(width);
    if (part.target == Target::ram) {
      bits = memory_.read(part.physical, part.size);
    } else if (memory_.devices != nullptr) {
      bits = Bits::of(
          memory_.devices->load(memory_.region_at(part.physical), part.physical, part.size));
    }
    const Bits before = bits;
    if (!bits.is_known()) {
      const bool outside = part.target == Target::device ||
                           (part.target == Target::ram && !memory_.remembers(part.physical));
      state_.note(outside ? Unknown::device : Unknown::uninitialised);
    }
    if (const Inputs* inputs = state_.inputs;
        inputs != nullptr && state_.effects.transfers.size() < inputs->loads.size()) {
      const Bits given = inputs->loads[state_.effects.transfers.size()];
      bits = inputs->loads_win ? given.completed_by(bits) : bits.completed_by(given);
    }
    bits = bits & low_mask(width);
    if (!implicit || !before.is_known()) record(part, bits, before, false, implicit, shift > 0);
    whole = whole | bits << shift;
    shift += width;
  }
  return whole;
}

void Mmu::write(const Placement& placement, const Bits& data) {
  unsigned shift = 0;
  for (const Placement::Part& part : placement.parts) {
    if (part.size == 0) break;
    const Bits bits = data >> shift & low_mask(8U * part.size);
    const bool ram = part.target == Target::ram;
    record(part, bits, ram ? memory_.read(part.physical, part.size) : Bits{}, true, false,
           shift > 0);
    if (ram) memory_.write(part.physical, part.size, bits);
    memory_.has_mail |= memory_.is_tohost(part.physical);
    if (Devices* devices = memory_.devices; devices != nullptr && !ram) {
      devices->store(memory_.region_at(part.physical), part.physical, part.size, bits.value);
    } else if (devices != nullptr &&
               memory_.is_in_mailbox(memory_.page_of(part.physical) + part.physical % page_size)) {
      devices->notice_store(part.physical, part.size);
    }
    shift += 8U * part.size;
  }
}

}  // namespace hartline::model
