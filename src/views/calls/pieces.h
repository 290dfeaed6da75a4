// A path as a call stack sees it: cut wherever it leaves a function, or calls, or returns.
#pragma once

#include <vector>

#include "views/calls/functions.h"

namespace hartline::views {

/// How control leaves a piece.
enum class Turn : uint8_t {
  onward,    ///< By falling through, a branch, or a direct jump.
  indirect,  ///< By a jump through a register that is no link register.
  call,
  function_return,   ///< Through x1.
  alternate_return,  ///< Through x5, which assembly also uses for plain jumps.
  swap,              ///< To a co-routine.
  trap,
  trap_return,
};

Turn turn_after(const isa::Instruction& instruction);

/// Instructions of one function that ran in a row.
struct Piece {
  uint64_t pc = 0;    ///< Of the first.
  uint64_t link = 0;  ///< The address after the last.
  const program::AddressSpace* space = nullptr;
  FunctionId function = Functions::unnamed;
  /// For `unnamed` code, once it has been called: the function that is named by `pc`.
  FunctionId callee = function;
  uint16_t size = 0;
  Turn turn = Turn::onward;
  bool is_entry = false;
};

/// The pieces of each block, worked out once.
class BlockPieces {
 public:
  /// A block that a call stack must look at. Any other only goes on in the same function.
  struct Stop {
    const program::Block* block;  ///< Null at the end of a batch.
    uint32_t id;
    uint32_t start;  ///< The instructions of its batch that come before it.
  };

  static constexpr size_t largest_batch = 2048;

  explicit BlockPieces(Functions& functions) : functions_(functions) {}

  /// Of one batch. They last until the next call.
  std::span<const Stop> stops_in(std::span<const program::Block* const> blocks);

  std::span<Piece> of(const Stop& stop) {
    if (stop.id >= pieces_.size() || pieces_[stop.id].empty()) [[unlikely]]
      add(*stop.block);
    return pieces_[stop.id];
  }

 private:
  static constexpr FunctionId no_way_in = UINT32_MAX;
  static constexpr FunctionId no_way_out = UINT32_MAX - 1;
  static constexpr FunctionId unseen = UINT32_MAX - 2;

  struct Outline {
    FunctionId in = no_way_in;  // its function, if it is one piece and goes onward
    FunctionId out = unseen;    // that of its last piece, if that goes onward
  };

  void add(const program::Block& block);

  Functions& functions_;
  std::vector<Outline> outlines_;  // by block id, as are `pieces_`
  std::vector<std::span<Piece>> pieces_;
  std::deque<std::vector<Piece>> store_;
  std::vector<Stop> stops_{largest_batch + 1};
};

}  // namespace hartline::views
