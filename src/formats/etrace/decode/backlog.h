// Events on their way to a sink. Damage often shows only a few packets after it happened, so the
// newest events are held back, and can be withdrawn.
#pragma once

#include <array>
#include <vector>

#include "trace/sink.h"

namespace hartline::etrace {

class Backlog {
 public:
  /// How many packets before a fault are no longer believed.
  static constexpr size_t doubted_packets = 3;

  struct Mark {
    size_t runs = 0;
    size_t events = 0;
  };

  void add(const program::Block& block) {
    *room(1) = &block;
    ++size_;
  }

  /// Anything but runs. A `Status` also gives the scope of the runs after it.
  void add(trace::Event event) { events_.push_back({size_, std::move(event)}); }

  /// The end of the runs, with room for `count` more. Follow with `advance_to`.
  const program::Block** room(size_t count) {
    if (runs_.size() - size_ < count) runs_.resize(2 * size_ + count);
    return runs_.data() + size_;
  }
  void advance_to(const program::Block** end) { size_ = static_cast<size_t>(end - runs_.data()); }

  /// The block just added.
  [[nodiscard]] const program::Block& back() const { return *runs_[size_ - 1]; }
  [[nodiscard]] std::span<const program::Block* const> runs_since(Mark mark) const {
    return {runs_.data() + mark.runs, runs_.data() + size_};
  }
  [[nodiscard]] bool ends_with_fault() const;

  /// A mark is good until the next `deliver`.
  [[nodiscard]] Mark mark() const { return {size_, events_.size()}; }
  void rewind(Mark mark);

  /// Notes where a packet's events begin, so that those of an older packet come to be believed.
  void begin_packet(Mark mark);

  /// Believes all there is.
  void confirm() { packet_marks_.fill(mark()); }

  /// Drops what is not yet believed.
  void withdraw();

  /// Passes on what is believed. Gaps are noted in `gaps` as well.
  void deliver(trace::Sink& sink, std::vector<trace::Gap>& gaps);

  [[nodiscard]] size_t size() const { return size_ + events_.size(); }

 private:
  struct Held {
    size_t after_runs;
    trace::Event event;
  };

  std::vector<const program::Block*> runs_;  // of which `size_` are in use
  size_t size_ = 0;
  std::vector<Held> events_;
  std::array<Mark, doubted_packets + 1> packet_marks_{};  // oldest first
  trace::Scope scope_;                                    // at the first thing held
  bool delivered_fault_last_ = false;
};

}  // namespace hartline::etrace
