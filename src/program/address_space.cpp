#include "program/address_space.h"

#include <algorithm>

#include "base/bits.h"
#include "isa/linkage.h"

namespace hartline::program {
namespace {

Exit exit_after(const PlacedInstruction& instruction) {
  switch (instruction.flow) {
    case isa::Flow::branch: return Exit::branch;
    case isa::Flow::indirect_jump:
    case isa::Flow::trap_return: return Exit::jump;
    default: return Exit::onward;
  }
}

/// Where control goes from an instruction that has nothing to decide.
uint64_t onward_from(const PlacedInstruction& instruction) {
  return instruction.flow == isa::Flow::jump ? isa::target_of(instruction, instruction.pc)
                                             : isa::address_after(instruction, instruction.pc);
}

std::vector<uint64_t> links_of(std::span<const PlacedInstruction* const> path) {
  std::vector<uint64_t> links;
  for (const PlacedInstruction* instruction : path) {
    if (isa::linkage_of(*instruction) != isa::Linkage::call) continue;
    links.push_back(isa::address_after(*instruction, instruction->pc));
  }
  return links;
}

}  // namespace

AddressSpace::AddressSpace(std::vector<Region> regions, std::atomic<uint32_t>& block_count)
    : regions_(std::move(regions)), block_count_(block_count) {}

const AddressSpace::Region* AddressSpace::region_at(uint64_t address) const {
  for (const Region& region : regions_) {
    if (address - region.segment.address < region.segment.bytes.size()) return &region;
  }
  return nullptr;
}

std::optional<uint16_t> AddressSpace::parcel_at(uint64_t address) const {
  const Region* region = region_at(address);
  if (region == nullptr) return std::nullopt;
  const auto bytes = region->segment.bytes.subspan(address - region->segment.address);
  if (bytes.size() < 2) return std::nullopt;
  return load<uint16_t>(bytes.data());
}

const PlacedInstruction* AddressSpace::instruction_at(uint64_t pc) const {
  if (const auto known = instructions_.find(pc); known != instructions_.end()) {
    return &known->second;
  }
  const std::optional<uint16_t> low = bit(pc, 0) ? std::nullopt : parcel_at(pc);
  if (!low) return nullptr;
  const isa::Decoder& decoder = *region_at(pc)->decoder;
  uint32_t bits = *low;
  for (unsigned offset = 2; offset < isa::instruction_length(*low); offset += 2) {
    const std::optional<uint16_t> parcel = parcel_at((pc + offset) & low_mask(decoder.xlen()));
    if (!parcel) return nullptr;
    if (offset == 2) bits |= uint32_t{*parcel} << 16;
  }
  const PlacedInstruction instruction{decoder.decode(bits), pc, this};
  return &instructions_.emplace(pc, instruction).first->second;
}

const Block& AddressSpace::add_block(std::span<const PlacedInstruction* const> path) const {
  const PlacedInstruction& last = *path.back();
  Block& block = blocks_.emplace_back();
  block.next[0] = block.next[1] = &dead_end;
  block.id = block_count_++;
  block.size = static_cast<uint8_t>(path.size());
  block.exit = exit_after(last);
  block.opens_with_branch = path.front()->flow == isa::Flow::branch;
  block.first = path.data();
  block.last_low = static_cast<uint32_t>(last.pc);
  block.returns = isa::linkage_of(last) == isa::Linkage::function_return;
  if (std::vector<uint64_t> links = links_of(path); !links.empty()) {
    block.calls = static_cast<uint8_t>(links.size());
    block.links = links_.emplace_back(std::move(links)).data();
  }
  if (block.exit == Exit::branch) {
    block.successor = {isa::target_of(last, last.pc), isa::address_after(last, last.pc)};
  } else if (block.exit == Exit::onward) {
    block.successor[0] = onward_from(last);
  } else if (path.size() > 1) {
    const PlacedInstruction& before = *path[path.size() - 2];
    const std::optional<uint64_t> target = isa::sequential_target(before, before.pc, last);
    block.jumps_sequentially = target.has_value();
    block.successor[0] = target.value_or(0);
  }
  return block;
}

const Block* AddressSpace::block_at(uint64_t pc) const {
  const std::lock_guard lock(mutex_);
  if (const auto known = block_by_pc_.find(pc); known != block_by_pc_.end()) return known->second;

  std::vector<const PlacedInstruction*> path;
  for (const PlacedInstruction* next = instruction_at(pc);
       next != nullptr && path.size() < Block::max_size &&
       std::find(path.begin(), path.end(), next) == path.end();
       next = instruction_at(onward_from(*next))) {
    path.push_back(next);
    if (exit_after(*next) != Exit::onward) break;
  }
  if (path.empty()) return nullptr;
  return block_by_pc_[pc] = &add_block(paths_.emplace_back(path));
}

const Block& AddressSpace::prefix(const Block& block, size_t size) const {
  if (size == block.size) return block;
  const std::lock_guard lock(mutex_);
  const Block*& prefix = prefixes_[{block.id, size}];
  if (prefix == nullptr) prefix = &add_block(block.instructions().first(size));
  return *prefix;
}

std::optional<AddressSpace::ElfAddress> AddressSpace::elf_address_of(uint64_t address) const {
  const Region* region = region_at(address);
  if (region == nullptr || !region->image->elf) return std::nullopt;
  const Image& image = *region->image;
  return ElfAddress{&image, (address - image.offset) & low_mask(image.elf->isa().xlen())};
}

std::optional<SymbolOffset> AddressSpace::symbol_at(uint64_t address) const {
  const std::optional<ElfAddress> place = elf_address_of(address);
  return place ? place->image->elf->symbols().find(place->address) : std::nullopt;
}

std::optional<SourceLine> AddressSpace::source_at(uint64_t address) const {
  const std::optional<ElfAddress> place = elf_address_of(address);
  return place ? place->image->elf->source_lines().find(place->address) : std::nullopt;
}

}  // namespace hartline::program
