// Noticing that a path with no branch in it has begun to repeat (Brent's method).
#pragma once

#include <cstddef>
#include <cstdint>

namespace hartline::etrace {

class CycleGuard {
 public:
  /// `depth` is that of the return stack. A function that is called twice is no loop, so only a
  /// place that the path has not since returned from counts.
  bool repeats(uint64_t address, size_t depth = 0) {
    if (steps_ > 0 && address == address_ && depth == depth_) return true;
    remembers_last_ = (steps_ & (steps_ + 1)) == 0 || depth < depth_;  // after 1, 2, 4... steps
    if (remembers_last_) {
      address_ = address;
      depth_ = depth;
    }
    ++steps_;
    return false;
  }

  /// Whether the last place given is the one that is now watched for.
  [[nodiscard]] bool remembers_last() const { return remembers_last_; }

 private:
  uint64_t address_ = 0;
  size_t depth_ = 0;
  uint64_t steps_ = 0;
  bool remembers_last_ = false;
};

}  // namespace hartline::etrace
