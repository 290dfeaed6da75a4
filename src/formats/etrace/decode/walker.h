// Following a program's path as far as one packet takes it.
#pragma once

#include <span>

#include "formats/etrace/cycle_guard.h"
#include "formats/etrace/decode/backlog.h"
#include "formats/etrace/decode/brief.h"
#include "formats/etrace/tables.h"
#include "program/block_finder.h"

namespace hartline::etrace {

/// A point on the path. Everything before `pc` is in the backlog and has had its effect on the
/// tables, and the instruction at `pc` has not.
struct Position {
  uint64_t pc = 0;
  /// A packet has reported the instruction at `pc`. It is held back so that it can go out as part
  /// of its block, and a walk does not stop at it again.
  bool retired = false;

  /// Outcomes not yet used: first `branches` from the map, oldest in bit 0 and 0 for taken.
  uint64_t branch_map = 0;
  unsigned branches = 0;
  /// Then so many from the predictor, of which the last may be the opposite.
  uint64_t predicted = 0;
  bool last_fails = false;

  uint32_t returns = 0;  ///< Implicit ones since the last branch or packet.
  /// The instruction before, if a sequentially inferable jump could follow it.
  const program::PlacedInstruction* upper = nullptr;

  void add_branches(uint64_t map, unsigned count) {
    branch_map |= map << branches;
    branches += count;
  }

  [[nodiscard]] uint64_t outcomes() const { return branches + predicted; }

  bool operator==(const Position&) const = default;
};

struct Goal {
  enum class Type : uint8_t {
    outcomes,  ///< Just past the branch that leaves `keep` outcomes.
    jump,      ///< Through the next uninferable jump, to `address`.
    arrival,   ///< The same, or sooner on coming to `address` with `keep` outcomes left.
  };

  Type type = Type::outcomes;
  uint64_t address = 0;
  uint64_t keep = 0;  ///< 1 if the instruction at `address` is a branch, for its own outcome.
  std::optional<uint32_t> returns = {};  ///< `irdepth` or `irets`.
  std::optional<uint64_t> index = {};    ///< If the jump target cache gives `address`.
};

enum class Stop : uint8_t {
  outcomes_used,
  jumped,
  arrived,
  no_image,           ///< At the position's pc.
  unexpected_jump,    ///< At the position's pc, with no address to go to.
  unreported_branch,  ///< At the position's pc, with no outcome left.
  endless,            ///< In a loop with no branch, which does not hold the goal.
};

/// What a walk reads and changes, and the rules that every walker shares.
struct Track {
  program::BlockFinder& finder;
  Backlog& backlog;
  Position& position;
  Tables& tables;
  const Options& options;
  /// With 3 bits of `itype`, a jump that looks like a return may be sequentially inferable too.
  bool sequential_returns;

  /// Sets the goal's address, and `keep` to go with it.
  void aim(Goal& goal, uint64_t address) const;

  /// Whether coming to the goal's address, after so many more calls, would be arriving.
  [[nodiscard]] bool is_due(const Goal& goal, size_t calls = 0) const;

  /// Uses the outcome of the branch at `pc`, which is also the index of its successor.
  unsigned take_branch(uint64_t pc) const;

  /// Adds a block to the path, and its calls to the stack.
  void pass(const program::Block& block) const;

  /// Moves on from a block, just passed, that ends in an indirect jump. `upper` is the position's
  /// from before that block. Nothing if the walk goes on.
  std::optional<Stop> take_jump(const program::Block& block,
                                const program::PlacedInstruction* upper, Goal& goal) const;

  /// The target of such a block, if the instruction before its jump tells.
  [[nodiscard]] std::optional<uint64_t> sequential_target(
      const program::Block& block, const program::PlacedInstruction* upper) const;

  /// Whether the position is one that the guard has seen. A jump that a `lui` or `auipc` has just
  /// prepared is not the same place as that jump without.
  bool is_circling(CycleGuard& guard) const {
    return guard.repeats(position.pc + (position.upper != nullptr ? 1 : 0), tables.returns.depth());
  }

  /// A path with more implicit returns than this and no branch is taken for endless.
  [[nodiscard]] uint32_t most_returns() const { return options.irets ? most_irets : 1U << 20; }
};

/// How far a sprint came.
struct Sprint {
  size_t packets = 0;
  /// The next packet's outcomes have been added, and its walk has begun.
  bool within_next = false;
};

class Walker {
 public:
  virtual ~Walker() = default;

  virtual Stop walk(const Track& track, Goal& goal) const = 0;

  /// Takes packets from the front of `briefs` for as long as each simply fits, as if each had been
  /// sent for a jump or a full map. It may always decline.
  virtual Sprint sprint(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                        uint64_t& last_address) const = 0;
};

/// One instruction at a time: the rule as simply as it can be put, and the oracle of the other.
const Walker& plain_walker();

const Walker& block_walker();

}  // namespace hartline::etrace
