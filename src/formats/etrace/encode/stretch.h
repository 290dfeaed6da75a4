// The path since the last branch or packet. A decoder stops at the first place in it that fits a
// packet, so the encoder must know when it means a later one.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "formats/etrace/cycle_guard.h"

namespace hartline::etrace {

/// A place's level is what `irreport` would say there: `irdepth` or `irets`.
class Stretch {
 public:
  enum class Turn : uint8_t {
    inferred,
    reported,
    push,  ///< A call that goes on the return stack.
    pop,   ///< An implicit return.
  };

  /// It begins at the first instruction from `address` on.
  void restart(uint64_t address) {
    legs_.clear();
    guard_ = {};
    start_ = address;
    returns_ = 0;
    uses_stack_ = false;
  }

  /// The path goes from `last`, at `level`, to `target`. True if that ends a turn of a loop that
  /// leaves no mark on the decoder's state. Such a turn is forgotten.
  bool jump(uint64_t last, uint32_t level, uint64_t target, Turn turn) {
    legs_.push_back({start_, last, level, turn == Turn::pop});
    start_ = target;
    if (turn == Turn::pop) ++returns_;
    uses_stack_ |= turn >= Turn::push;
    if (turn != Turn::inferred) guard_ = {};
    if (guard_.repeats(target)) {
      legs_.resize(legs_at_guard_);
      return true;
    }
    if (guard_.remembers_last()) legs_at_guard_ = legs_.size();
    return false;
  }

  /// How often the path passed an address before its last jump, at one level or at any.
  [[nodiscard]] size_t visits(uint64_t address, std::optional<uint32_t> level = {}) const {
    return static_cast<size_t>(std::count_if(legs_.begin(), legs_.end(), [&](const Leg& leg) {
      return leg.first <= address && address <= leg.last && leg.level == level.value_or(leg.level);
    }));
  }

  /// Whether it has come through `address` on its way to `now`.
  [[nodiscard]] bool has_passed(uint64_t address, uint64_t now) const {
    return (start_ <= address && address <= now) || visits(address) > 0;
  }

  [[nodiscard]] bool has_returned_from(uint32_t level) const {
    return std::any_of(legs_.begin(), legs_.end(),
                       [&](const Leg& leg) { return leg.returns && leg.level == level; });
  }

  [[nodiscard]] uint32_t returns() const { return returns_; }
  [[nodiscard]] bool uses_stack() const { return uses_stack_; }

  /// A packet must then end it.
  [[nodiscard]] bool is_full() const { return legs_.size() >= 4096; }

 private:
  struct Leg {
    uint64_t first;
    uint64_t last;
    uint32_t level;
    bool returns;
  };

  std::vector<Leg> legs_;
  uint64_t start_ = 0;  // of the leg in hand
  uint32_t returns_ = 0;
  bool uses_stack_ = false;
  CycleGuard guard_;
  size_t legs_at_guard_ = 0;
};

}  // namespace hartline::etrace
