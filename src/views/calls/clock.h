// A trace's times as one that never goes back.
#pragma once

#include <optional>

#include "base/bits.h"

namespace hartline::views {

class Clock {
 public:
  /// With `width`, times wrap at so many bits. Without, one that goes back has started again.
  explicit Clock(std::optional<unsigned> width) : width_(width) {}

  /// What `advance` would return.
  [[nodiscard]] uint64_t at(uint64_t time) const {
    if (time >= last_) return now_ + (time - last_);
    return width_.value_or(64) < 64 ? now_ + ((time - last_) & low_mask(*width_)) : now_;
  }

  uint64_t advance(uint64_t time) {
    now_ = at(time);
    last_ = time;
    return now_;
  }

 private:
  std::optional<unsigned> width_;
  uint64_t last_ = 0;
  uint64_t now_ = 0;
};

}  // namespace hartline::views
