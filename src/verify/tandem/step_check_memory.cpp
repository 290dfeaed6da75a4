// The part of StepCheck that compares accesses. It goes by the byte, since a trace may split an
// access, or show the whole bus word around a load.

#include <fmt/core.h>

#include <algorithm>

#include "verify/tandem/step_check.h"
#include "verify/tandem/values.h"

namespace hartline::tandem {
namespace {

using trace::Access;
using trace::AccessType;

constexpr uint64_t widest_bus = 8;

/// `sc` is a store only if it succeeds.
bool goes_the_way_of(const Access& access, const Transfer& transfer) {
  return trace::is_atomic(access.type) ||
         access.type == (transfer.stores ? AccessType::store : AccessType::load);
}

/// Where an access starts, counted from a transfer's first byte; or absent if they do not meet. A
/// trace may have either of the two addresses.
std::optional<int> offset_in(const Transfer& transfer, const Access& access) {
  if (transfer.implicit || !goes_the_way_of(access, transfer)) return std::nullopt;
  if (!access.address || transfer.target == Transfer::Target::anywhere) return 0;
  if (access.size == 0 && transfer.continues) return 0;
  std::optional<int> best;
  for (const uint64_t base : {transfer.address, transfer.physical}) {
    const auto offset = static_cast<int64_t>(*access.address - base);
    const bool meets =
        access.size == 0 ? offset == 0 : offset < transfer.size && offset > -int64_t{access.size};
    if (meets && (!best || offset == 0)) best = static_cast<int>(offset);
    if (transfer.target == Transfer::Target::untranslated) break;
  }
  return best;
}

/// A bit for each byte of the transfer that the access covers.
uint64_t lanes_of(const Transfer& transfer, const Access& access, int offset) {
  const uint64_t lanes = low_mask(access.size == 0 ? transfer.size : access.size);
  return (offset >= 0 ? lanes << offset : lanes >> -offset) & low_mask(transfer.size);
}

uint64_t bits_in(uint64_t lanes) {
  uint64_t mask = 0;
  for (unsigned lane = 0; lane < 8; ++lane)
    mask |= bit(lanes, lane) ? uint64_t{0xff} << 8 * lane : 0;
  return mask;
}

/// The access's data, in the transfer's lanes. The other lanes are not known.
Bits data_in(const Transfer& transfer, const Access& access, int offset) {
  const Bits data = bits_of(access.data);
  const Bits moved = offset >= 0 ? data << 8 * static_cast<unsigned>(offset)
                                 : data >> 8 * static_cast<unsigned>(-offset);
  return moved.doubting(~bits_in(lanes_of(transfer, access, offset)));
}

std::string extent_of(std::optional<uint64_t> address, unsigned size) {
  const std::string where = address ? fmt::format("{:#x}", *address) : "an address";
  return size == 0 ? where : fmt::format("{}, {} byte{}", where, size, size == 1 ? "" : "s");
}

std::string direction_of(bool stores) {
  return stores ? "store" : "load";
}

/// Whether all of an access is among the transfers, but for the rest of a load's bus word.
bool is_accounted_for(const Access& access, const Effects& effects) {
  unsigned bytes = 0;
  for (const Transfer& transfer : effects.transfers) {
    const std::optional<int> offset = offset_in(transfer, access);
    if (!offset) continue;
    const bool is_bus_word = access.type == AccessType::load && access.size >= 4 &&
                             access.address.value_or(0) % access.size == 0 &&
                             access.size <= widest_bus;
    if (is_bus_word) return true;
    bytes += static_cast<unsigned>(std::popcount(lanes_of(transfer, access, *offset)));
  }
  return bytes >= std::max<unsigned>(access.size, 1);
}

}  // namespace

std::vector<Bits> StepCheck::loads_for(const Effects& effects) const {
  std::vector<Bits> loads;
  const model::Change* result = effects.changes.begin();
  Bits from_result;  // what is left of it
  for (const Transfer& transfer : effects.transfers) {
    Bits& loaded = loads.emplace_back();
    if (transfer.stores || transfer.implicit) continue;
    for (const Access& access : step_.accesses) {
      const std::optional<int> offset =
          access.type == AccessType::load ? offset_in(transfer, access) : std::nullopt;
      if (offset && !access.error) loaded = loaded.completed_by(data_in(transfer, access, *offset));
    }
    if (!transfer.continues) {
      from_result = {};
      while (result != effects.changes.end() && !is_x_or_f(result->location)) ++result;
      if (result == effects.changes.end()) continue;
      for (const trace::Register& write : step_.writes) {
        if (location_of(write) == result->location) from_result = bits_of(write.value);
      }
      ++result;
    }
    loaded = loaded.completed_by(from_result);
    from_result = transfer.size < 8 ? from_result >> 8U * transfer.size : Bits{};
  }
  return loads;
}

void StepCheck::learn_memory(const Effects& effects) {
  const bool stores =
      std::any_of(effects.transfers.begin(), effects.transfers.end(),
                  [](const Transfer& each) { return each.stores && !each.implicit; });
  for (const Transfer& transfer : effects.transfers) {
    // Its translation may have marked an entry that is known.
    forgets_memory |= transfer.target == Transfer::Target::untranslated &&
                      design_.core.updates_accessed_dirty != false;
    if (transfer.stores) {
      forgets_memory |= transfer.target > Transfer::Target::device;
      continue;
    }
    const bool is_news = (transfer.data.known & ~transfer.before.known) != 0;
    if (is_news && !transfer.implicit) {
      const bool outside =
          transfer.target == Transfer::Target::device || effects.unknown == model::Unknown::device;
      ++adopted[static_cast<size_t>(outside ? model::Unknown::device
                                            : model::Unknown::uninitialised)];
    }
    const bool is_overwritten = stores && !transfer.implicit;
    if (transfer.target == Transfer::Target::ram && !is_overwritten &&
        (is_news || (yields_ && !transfer.implicit))) {
      journal_.write(Cell::of(transfer), transfer.data);
    }
  }
}

void StepCheck::check_accesses(const Effects& effects) {
  const size_t earlier = findings.size();
  std::vector<const Access*> strays;
  const bool is_sc = is_in_group(effects.instruction, isa::Group::atomic) &&
                     effects.instruction->base->name.starts_with("sc");
  for (const Access& access : step_.accesses) {
    if (trace::is_csr(access.type) || access.type == AccessType::failed_store) continue;
    if (is_sc && access.type == AccessType::load) continue;
    if (!is_accounted_for(access, effects)) strays.push_back(&access);
  }

  for (const Transfer& transfer : effects.transfers) {
    if (transfer.implicit) continue;
    uint64_t lanes = 0;
    for (const Access& access : step_.accesses) {
      const std::optional<int> offset = offset_in(transfer, access);
      if (!offset || std::find(strays.begin(), strays.end(), &access) != strays.end()) continue;
      lanes |= lanes_of(transfer, access, *offset);
      check_access(transfer, access, effects);
    }
    if (lanes == low_mask(transfer.size)) continue;
    const auto instead =
        std::find_if(step_.accesses.begin(), step_.accesses.end(), [&](const Access& access) {
          const bool is_stray = std::find(strays.begin(), strays.end(), &access) != strays.end();
          return goes_the_way_of(access, transfer) && (is_stray || offset_in(transfer, access));
        });
    const bool has_instead = instead != step_.accesses.end();
    if (!has_instead && !rules_.has_every_access()) continue;
    findings.push_back({Finding::Kind::address, direction_of(transfer.stores) + " address",
                        extent_of(transfer.address, transfer.size), "nothing"});
    if (has_instead) {
      findings.back().seen = extent_of(instead->address, instead->size);
      findings.back().wrong_bits = transfer.address ^ instead->address.value_or(transfer.address);
      findings.back().place = instead->place;
      std::erase(strays, &*instead);
    }
  }
  for (const Access* access : strays) {
    findings.push_back({Finding::Kind::address,
                        direction_of(access->type != AccessType::load) + " address", "nothing",
                        extent_of(access->address, access->size), 0, access->place});
  }

  if (!yields_ || findings.size() == earlier) return;
  for (const Transfer& transfer : effects.transfers) {
    if (transfer.stores && transfer.target == Transfer::Target::ram)
      journal_.write(Cell::of(transfer), transfer.before);
  }
  adopt_stores();
}

void StepCheck::check_access(const Transfer& transfer, const Access& access,
                             const Effects& effects) {
  const int offset = offset_in(transfer, access).value_or(0);
  const std::string direction = direction_of(transfer.stores);
  if (access.physical_address && offset == 0 && !transfer.continues &&
      transfer.target <= Transfer::Target::device && access.physical_address != transfer.physical) {
    add(Finding::Kind::address, direction + " physical address", Bits::of(transfer.physical),
        Bits::of(*access.physical_address), access.place);
  }
  if (trace::is_atomic(access.type)) return check_atomic(transfer, access, effects);
  if ((access.data.is_absent() &&
       !(rules_.absent_is_x &&
         rules_.has(transfer.stores ? trace::has_store_data : trace::has_load_data))) ||
      (access.error && !transfer.stores)) {
    return;
  }

  const uint64_t mask = bits_in(lanes_of(transfer, access, offset));
  const Bits seen = data_in(transfer, access, offset) & mask;
  const Bits held = transfer.data & mask;
  if (differ(held, seen, true))
    return add(Finding::Kind::data, direction + " data", held, seen, access.place);
  if (transfer.stores && transfer.target == Transfer::Target::ram &&
      (seen.known & ~held.known) != 0) {
    const Cell cell = Cell::of(transfer);
    journal_.write(cell, journal_.read(cell).completed_by(seen.doubting(~mask)));
    ++adopted[static_cast<size_t>(model::Unknown::uninitialised)];
  }
}

/// Formats differ in which of its two values is the operand, and which what was loaded.
void StepCheck::check_atomic(const Transfer& transfer, const Access& access,
                             const Effects& effects) {
  if (transfer.stores || effects.reads.empty()) return;
  const uint64_t mask = low_mask(8U * transfer.size);
  const Bits operand = effects.reads[effects.reads.size() - 1].bits & mask;
  for (const trace::Value* value : {&access.data, &access.operand}) {
    const Bits seen = bits_of(*value) & mask;
    const bool may_be_loaded = rules_.has(trace::has_load_data) || value == &access.data;
    if (!operand.admits(seen) && !(may_be_loaded && transfer.data.admits(seen))) {
      add(Finding::Kind::data, "atomic data", operand, seen, access.place);
    }
  }
}

void StepCheck::adopt_stores() {
  const bool is_bare =
      journal_.read(location::csr(isa::csr::satp)).value == 0 ||
      (journal_.read(location::privilege) == Bits::of(3) &&
       (journal_.read(location::csr(isa::csr::mstatus)).ones() & isa::mstatus::mprv) == 0);
  for (const Access& access : step_.accesses) {
    if (access.type != AccessType::store && !trace::is_atomic(access.type)) continue;
    const std::optional<uint64_t> address = access.physical_address ? access.physical_address
                                            : is_bare               ? access.address
                                                                    : std::nullopt;
    if (!address || access.size == 0) {
      forgets_memory = true;
    } else {
      journal_.write(Cell{*address, access.size},
                     access.type == AccessType::store ? bits_of(access.data) : Bits{});
    }
  }
}

}  // namespace hartline::tandem
