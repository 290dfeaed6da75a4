// One thread's way from addresses to blocks, with no lock once it has seen them.
#pragma once

#include <vector>

#include "program/address_space.h"

namespace hartline::program {

class BlockFinder {
 public:
  explicit BlockFinder(const AddressSpace& space) : space_(&space) { resize(initial_size); }

  [[nodiscard]] const AddressSpace& space() const { return *space_; }

  /// As `AddressSpace::block_at`.
  const Block* at(uint64_t pc) {
    const Slot& slot = slots_[home_of(pc)];
    return slot.pc == pc ? slot.block : search(pc);
  }

  /// As `AddressSpace::prefix`.
  const Block& prefix(const Block& block, size_t size);

 private:
  static constexpr size_t initial_size = 1024;

  struct Slot {
    uint64_t pc = 1;  // no instruction is at an odd address
    const Block* block = nullptr;
  };

  [[nodiscard]] size_t home_of(uint64_t pc) const { return (pc * 0x9e3779b97f4a7c15) >> shift_; }
  Slot& slot_for(uint64_t pc);
  const Block* search(uint64_t pc);
  void resize(size_t size);

  const AddressSpace* space_;
  std::vector<Slot> slots_;  // open addressing, at most a quarter full
  unsigned shift_ = 0;
  size_t used_ = 0;
  std::vector<std::vector<const Block*>> prefixes_;  // by block id, then size
};

}  // namespace hartline::program
