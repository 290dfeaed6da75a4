#include "program/block_finder.h"

#include <bit>
#include <utility>

namespace hartline::program {

BlockFinder::Slot& BlockFinder::slot_for(uint64_t pc) {
  size_t index = home_of(pc);
  while (slots_[index].block != nullptr && slots_[index].pc != pc) {
    index = (index + 1) & (slots_.size() - 1);
  }
  return slots_[index];
}

const Block* BlockFinder::search(uint64_t pc) {
  Slot& slot = slot_for(pc);
  if (slot.block != nullptr) return slot.block;
  const Block* block = space_->block_at(pc);
  if (block == nullptr) return nullptr;
  slot = {pc, block};
  if (++used_ * 4 > slots_.size()) resize(2 * slots_.size());
  return block;
}

void BlockFinder::resize(size_t size) {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(size));
  shift_ = 64 - static_cast<unsigned>(std::countr_zero(size));
  for (const Slot& slot : old) {
    if (slot.block != nullptr) slot_for(slot.pc) = slot;
  }
}

const Block& BlockFinder::prefix(const Block& block, size_t size) {
  if (size == block.size) return block;
  if (block.id >= prefixes_.size()) prefixes_.resize(block.id + 1);
  std::vector<const Block*>& by_size = prefixes_[block.id];
  if (size >= by_size.size()) by_size.resize(size + 1);
  if (by_size[size] == nullptr) by_size[size] = &space_->prefix(block, size);
  return *by_size[size];
}

}  // namespace hartline::program
