// The code that a hart sees in one context: its instructions, blocks, symbols and source lines.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <vector>

#include "program/block.h"
#include "program/image.h"

namespace hartline::program {

/// Instructions are decoded when a path reaches them and never by a sweep, so data among the code
/// does no harm. Safe to use from several threads.
class AddressSpace {
 public:
  struct Region {
    Segment segment;
    const Image* image;
    const isa::Decoder* decoder;
  };

  /// Where regions overlap, the earlier one is seen. Block ids are drawn from `block_count`.
  AddressSpace(std::vector<Region> regions, std::atomic<uint32_t>& block_count);

  [[nodiscard]] bool holds(uint64_t address) const { return region_at(address) != nullptr; }

  /// The longest block that starts at `pc`, or null if no image holds an instruction there.
  [[nodiscard]] const Block* block_at(uint64_t pc) const;

  /// The first `size` instructions of a block from `block_at`, as a block.
  [[nodiscard]] const Block& prefix(const Block& block, size_t size) const;

  struct ElfAddress {
    const Image* image;
    uint64_t address;  ///< In its ELF file.
  };

  [[nodiscard]] std::optional<ElfAddress> elf_address_of(uint64_t address) const;
  [[nodiscard]] std::optional<SymbolOffset> symbol_at(uint64_t address) const;
  [[nodiscard]] std::optional<SourceLine> source_at(uint64_t address) const;

 private:
  [[nodiscard]] const Region* region_at(uint64_t address) const;
  [[nodiscard]] std::optional<uint16_t> parcel_at(uint64_t address) const;
  [[nodiscard]] const PlacedInstruction* instruction_at(uint64_t pc) const;
  [[nodiscard]] const Block& add_block(std::span<const PlacedInstruction* const> path) const;

  std::vector<Region> regions_;
  std::atomic<uint32_t>& block_count_;

  mutable std::mutex mutex_;  // guards all below, none of which ever moves an element
  mutable std::unordered_map<uint64_t, PlacedInstruction> instructions_;
  mutable std::deque<std::vector<const PlacedInstruction*>> paths_;
  mutable std::deque<std::vector<uint64_t>> links_;
  mutable std::deque<Block> blocks_;
  mutable std::unordered_map<uint64_t, const Block*> block_by_pc_;
  mutable std::map<std::pair<uint32_t, size_t>, const Block*> prefixes_;  // by id and size
};

}  // namespace hartline::program
