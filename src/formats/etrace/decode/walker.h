// Following a program's path as far as one packet takes it.
#pragma once

#include <span>

#include "formats/etrace/decode/backlog.h"
#include "formats/etrace/decode/brief.h"
#include "program/block_finder.h"

namespace hartline::etrace {

/// A point on the path. Everything before `pc` is in the backlog, and the instruction at `pc` is
/// not.
struct Position {
  uint64_t pc = 0;
  /// A packet has reported the instruction at `pc`. It is held back so that it can go out as part
  /// of its block, and a walk does not stop at it again.
  bool retired = false;
  uint64_t branch_map =
      0;  ///< Outcomes not yet used, oldest in bit 0; clear above `branches` bits.
  unsigned branches = 0;

  void add_branches(uint64_t map, unsigned count) {
    branch_map |= map << branches;
    branches += count;
  }

  /// 0 for taken, which is also the index of the successor.
  unsigned take_branch() {
    const auto outcome = static_cast<unsigned>(branch_map & 1);
    branch_map >>= 1;
    --branches;
    return outcome;
  }

  bool operator==(const Position&) const = default;
};

struct Goal {
  enum class Type : uint8_t {
    map_end,  ///< Just past the branch that uses the last outcome.
    jump,     ///< Through the next uninferable jump, to `address`.
    arrival,  ///< The same, or sooner on coming to `address` with only its own outcome left.
  };

  Type type = Type::map_end;
  uint64_t address = 0;
  bool is_branch = false;  ///< The instruction at `address` is one, so an outcome belongs to it.
};

enum class Stop : uint8_t {
  map_end,
  jumped,
  arrived,
  no_image,           ///< At the position's pc.
  unexpected_jump,    ///< At the position's pc, with no address to go to.
  unreported_branch,  ///< At the position's pc, with no outcome left.
  endless,            ///< In a loop with no branch, which does not hold the goal.
};

/// Notices that a sequence of addresses has begun to repeat (Brent's method).
class CycleGuard {
 public:
  bool repeats(uint64_t address) {
    if (steps_ > 0 && address == remembered_) return true;
    if ((steps_ & (steps_ + 1)) == 0) remembered_ = address;  // after 1, 2, 4, 8... steps
    ++steps_;
    return false;
  }

 private:
  uint64_t remembered_ = 0;
  uint64_t steps_ = 0;
};

/// What a walk reads and changes.
struct Track {
  program::BlockFinder& finder;
  Backlog& backlog;
  Position& position;
};

class Walker {
 public:
  virtual ~Walker() = default;

  virtual Stop walk(const Track& track, const Goal& goal) const = 0;

  /// Takes packets from the front of `briefs` for as long as each simply fits, as if each were
  /// walked with the goal `jump` or `map_end`. Returns how many. It may always decline.
  virtual size_t sprint(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                        bool full_address, uint64_t& last_address) const = 0;
};

/// One instruction at a time: the rule as simply as it can be put, and the oracle of the other.
const Walker& plain_walker();

const Walker& block_walker();

}  // namespace hartline::etrace
