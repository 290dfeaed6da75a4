#include "model/paging.h"

namespace hartline::model {
namespace {

namespace pte {
constexpr uint64_t valid = 1, read = 2, write = 4, execute = 8, user = 16, accessed = 64,
                   dirty = 128;
}  // namespace pte

Exception fault_among(std::array<uint64_t, 3> causes, Intent intent, const Bits& address) {
  return {causes.at(static_cast<size_t>(intent)), address, cores::tval_address};
}

bool leaf_allows(State& state, uint64_t entry, Intent intent, unsigned privilege) {
  const bool for_user = (entry & pte::user) != 0;
  if (privilege == user_level
          ? !for_user
          : for_user && (intent == Intent::fetch || !state.status_has(isa::mstatus::sum))) {
    return false;
  }
  switch (intent) {
    case Intent::fetch: return (entry & pte::execute) != 0;
    case Intent::store: return (entry & pte::write) != 0;
    case Intent::load: break;
  }
  return (entry & pte::read) != 0 || state.status_has(isa::mstatus::mxr);
}

void check_table_access(State& state, const Memory& memory, uint64_t place, unsigned wanted,
                        const Exception& fault) {
  const std::optional<bool> allowed =
      pmp_allows(state, place, state.design.xlen / 8, wanted, Bits::of(supervisor_level));
  if (memory.region_at(place).kind == cores::Region::Kind::error || allowed == false)
    throw Exception(fault);
}

}  // namespace

Exception misaligned_fault(Intent intent, const Bits& address) {
  using namespace isa::cause;
  return fault_among({misaligned_fetch, misaligned_load, misaligned_store}, intent, address);
}

Exception access_fault(Intent intent, const Bits& address) {
  using namespace isa::cause;
  return fault_among({fetch_access, load_access, store_access}, intent, address);
}

Exception page_fault(Intent intent, const Bits& address) {
  using namespace isa::cause;
  return fault_among({fetch_page, load_page, store_page}, intent, address);
}

std::optional<unsigned> virtual_width(uint64_t satp, unsigned xlen) {
  if (xlen == 32) return bit(satp, 31) ? 32 : 0;
  const auto mode = static_cast<unsigned>(satp >> 60);
  if (mode == 0) return 0;
  return mode >= 8 && mode <= 10 ? std::optional(39 + 9 * (mode - 8)) : std::nullopt;
}

std::optional<uint64_t> walk_page_table(State& state, Memory& memory, uint64_t address,
                                        Intent intent, unsigned privilege) {
  const Design& design = state.design;
  const uint64_t satp = state.csr(isa::csr::satp).value;
  const unsigned width = virtual_width(satp, design.xlen).value_or(0);
  if (width == 0) return std::nullopt;
  const unsigned entry_size = design.xlen / 8;
  const unsigned index_bits = design.xlen == 32 ? 10 : 9;
  const uint64_t page_number_mask = low_mask(design.xlen == 32 ? 22 : 44);
  const auto refusal = [&] {
    state.set(location::faulted_page, Bits::of(address / page_size + 1));
    return page_fault(intent, Bits::of(address));
  };
  if (width > 32 && static_cast<uint64_t>(sign_extend(address, width)) != address) throw refusal();
  // Until a fence, a core may remember that a page was not there.
  if (state[location::faulted_page].value == address / page_size + 1 && state.may_raise())
    throw refusal();

  uint64_t table = (satp & page_number_mask) * page_size;
  for (unsigned low_bits = width - index_bits; low_bits >= 12; low_bits -= index_bits) {
    const uint64_t place = table + (address >> low_bits & low_mask(index_bits)) * entry_size;
    const Exception denial = access_fault(intent, Bits::of(address));
    check_table_access(state, memory, place, may_read, denial);
    const Bits bits = memory.read(place, entry_size);
    if (!bits.is_known()) return std::nullopt;
    const uint64_t entry = bits.value;
    if ((entry & pte::valid) == 0 || (entry & (pte::read | pte::write)) == pte::write)
      throw refusal();
    if (entry >> 54 != 0) {  // reserved, but for extensions that the model lacks
      if (state.may_raise(true)) throw refusal();
      if (bit(entry, 63)) return std::nullopt;
    }

    table = (entry >> 10 & page_number_mask) * page_size;
    if ((entry & (pte::read | pte::execute)) == 0) {
      if ((entry & (pte::accessed | pte::dirty | pte::user)) != 0 && state.may_raise(true))
        throw refusal();
      continue;
    }
    if (!leaf_allows(state, entry, intent, privilege) || (table & low_mask(low_bits)) != 0)
      throw refusal();

    const uint64_t marks = intent == Intent::store ? pte::accessed | pte::dirty : pte::accessed;
    if ((entry & marks) != marks) {
      const std::optional<bool> updates = design.core.updates_accessed_dirty;
      if (state.raises(updates ? std::optional(!*updates) : std::nullopt, true, "accessed-dirty")) {
        throw refusal();
      }
      check_table_access(state, memory, place, may_write, denial);
      memory.write(place, entry_size, Bits::of(entry | marks));
      if (state.inputs != nullptr) {
        state.effects.transfers.push_back({place, place, Bits::of(entry | marks), bits,
                                           static_cast<uint8_t>(entry_size), true,
                                           Transfer::Target::ram, true, false});
      }
    }
    return table | (address & low_mask(low_bits));
  }
  throw refusal();
}

}  // namespace hartline::model
