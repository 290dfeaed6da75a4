// Pre-decoded stretches of a program, which are what a decoder walks and what its consumers count.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>

#include "isa/instruction.h"

namespace hartline::program {

class AddressSpace;

struct PlacedInstruction : isa::Instruction {
  uint64_t pc = 0;
  const AddressSpace* space = nullptr;
};

/// How control leaves a block.
enum class Exit : uint8_t {
  branch,  ///< To `successor[0]` if taken, else to `successor[1]`.
  jump,    ///< To somewhere that only a trace can tell.
  onward,  ///< To `successor[0]`, with nothing to decide.
};

/// Instructions that run one after another unless a trap comes between. A block follows direct
/// jumps and calls, so its addresses need not be consecutive, and blocks overlap freely. It lives
/// as long as its program and, `next` apart, never changes.
struct alignas(64) Block {
  static constexpr size_t max_size = 128;

  /// The blocks at `successor`, once a walk has gone that way. Until then, and for any exit but a
  /// branch, `dead_end`: so a walker can take many steps unchecked and look only at the last.
  mutable std::array<std::atomic<const Block*>, 2> next;
  /// Dense from 0 over the whole program, so that a consumer can keep a table by block.
  uint32_t id = 0;
  uint8_t size = 0;
  Exit exit = Exit::onward;
  bool opens_with_branch = false;
  uint8_t calls = 0;      ///< How many `links` there are.
  uint32_t last_low = 0;  ///< The low bits of the last instruction's address.
  bool returns = false;   ///< The last instruction is a function's return.
  /// The last two instructions load a register and jump through it, to `successor[0]`.
  bool jumps_sequentially = false;
  const PlacedInstruction* const* first = nullptr;
  std::array<uint64_t, 2> successor{};
  const uint64_t* links = nullptr;  ///< Where its calls will return to, in their order.

  [[nodiscard]] std::span<const PlacedInstruction* const> instructions() const {
    return {first, size};
  }
  [[nodiscard]] const PlacedInstruction& front() const { return *first[0]; }
  [[nodiscard]] const PlacedInstruction& back() const { return *first[size - 1]; }
};

static_assert(sizeof(Block) == 64, "a block is one cache line");

/// An empty block that leads only to itself.
inline constinit const Block dead_end{{&dead_end, &dead_end}};

}  // namespace hartline::program
