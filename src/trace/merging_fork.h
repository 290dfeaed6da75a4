// A fork for a sink that can count a stretch on its own, and then `absorb` it or `clear` it.
#pragma once

#include "trace/sink.h"

namespace hartline::trace {

template <class Counts>
class MergingFork final : public Fork {
 public:
  explicit MergingFork(Counts& parent) : parent_(parent) {}

  Sink& sink() override { return counts_; }
  [[nodiscard]] size_t held_bytes() const override { return 0; }
  void commit() override { parent_.absorb(counts_); }
  void discard() override { counts_.clear(); }

 private:
  Counts& parent_;
  Counts counts_;
};

}  // namespace hartline::trace
