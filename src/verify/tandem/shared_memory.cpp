#include "verify/tandem/shared_memory.h"

#include <algorithm>

namespace hartline::tandem {
namespace {

constexpr size_t stores_remembered = 4096;
constexpr uint64_t steps_waited = 20'000;

/// Whether a load agrees with these bytes of a store, where the two overlap.
bool could_give(const Transfer& store, const Bits& bytes, const Transfer& load) {
  if (!Cell::of(store).overlaps(Cell::of(load))) return false;
  const uint64_t first = std::max(store.physical, load.physical);
  const uint64_t end = std::min(store.physical + store.size, load.physical + load.size);
  const auto part = [&](const Bits& bits, uint64_t address) {
    return bits >> static_cast<unsigned>(8 * (first - address)) &
           low_mask(static_cast<unsigned>(8 * (end - first)));
  };
  return part(bytes, store.physical).admits(part(load.data, load.physical));
}

}  // namespace

void SharedMemory::note_stores(uint32_t hart, uint64_t index, const Effects& effects) {
  for (const Transfer& transfer : effects.transfers) {
    if (!transfer.stores || transfer.target != Transfer::Target::ram) continue;
    if (stores_.size() == stores_remembered) stores_.pop_front();
    stores_.push_back({hart, transfer});
    std::erase_if(claims_, [&](const Claim& claim) {
      return claim.mismatch.place.hart != hart && could_give(transfer, transfer.data, claim.load);
    });
  }
  give_up_waiting(index);
}

bool SharedMemory::has_held(uint32_t hart, const Transfer& load) const {
  return std::any_of(stores_.begin(), stores_.end(), [&](const Store& store) {
    const Transfer& transfer = store.transfer;
    return store.hart != hart && (could_give(transfer, transfer.data, load) ||
                                  could_give(transfer, transfer.before, load));
  });
}

void SharedMemory::await_store(const Transfer& load, Mismatch mismatch) {
  claims_.push_back({load, std::move(mismatch)});
}

void SharedMemory::give_up_waiting(uint64_t index) {
  while (!claims_.empty() && index > claims_.front().mismatch.place.index + steps_waited) {
    Mismatch mismatch = std::move(claims_.front().mismatch);
    claims_.pop_front();
    ledger_.add(std::move(mismatch));
  }
}

}  // namespace hartline::tandem
