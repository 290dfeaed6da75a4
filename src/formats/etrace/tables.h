// The tables of the optional modes. Encoder and decoder each keep a set, and must keep them alike.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "formats/etrace/parameters.h"

namespace hartline::etrace {

/// Return addresses (RVET.3.85). A call counter is such a stack to the decoder (RVET.3.81). When it
/// is full, the oldest is lost.
class ReturnStack {
 public:
  ReturnStack() = default;
  explicit ReturnStack(const Options& options);

  [[nodiscard]] size_t depth() const { return depth_; }
  [[nodiscard]] size_t depth_after(size_t calls) const {
    return std::min(depth_ + calls, capacity_);
  }
  [[nodiscard]] uint64_t top() const { return entries_[end_ - 1].link; }

  void push(uint64_t link) {
    if (most_repeats_ != 0 && depth_ > 0 && top() == link &&
        entries_[end_ - 1].repeats < most_repeats_) [[unlikely]] {
      ++entries_[end_ - 1].repeats;
      return;
    }
    if (end_ == entries_.size()) [[unlikely]]
      make_room();
    entries_[end_++] = {link, 0};
    depth_ = depth_after(1);
  }

  uint64_t pop() {
    Entry& entry = entries_[end_ - 1];
    if (entry.repeats != 0) [[unlikely]] {
      --entry.repeats;
    } else {
      --end_;
      --depth_;
    }
    return entry.link;
  }

  void clear() { end_ = depth_ = 0; }

 private:
  struct Entry {
    uint64_t link;
    uint64_t repeats;  // by the draft, a stack with a counter counts recursive calls in one entry
  };

  void make_room();

  std::vector<Entry> entries_;  // the stack is the `depth_` before `end_`
  size_t end_ = 0;
  size_t depth_ = 0;
  size_t capacity_ = 0;
  uint64_t most_repeats_ = 0;
};

/// Which entry of a direct-mapped table an address has (RVET.3.96, RVET.3.110).
struct TableIndex {
  unsigned shift = 1;
  uint32_t mask = 0;

  [[nodiscard]] uint32_t of(uint64_t pc) const { return static_cast<uint32_t>(pc >> shift) & mask; }
};

/// Outcomes are as a branch map has them: 0 for taken.
class Predictor {
 public:
  Predictor() = default;
  explicit Predictor(TableIndex index) : index_(index), states_(index.mask + 1, initial) {}

  [[nodiscard]] unsigned predict(uint64_t pc) const { return states_[index_.of(pc)] >> 1 ^ 1U; }

  void learn(uint64_t pc, unsigned outcome) {
    // RVET.3.96, two bits a case. From 00, 01, 10, 11: if taken 01, 11, 11, 11; else 00, 00,
    // 00, 10.
    constexpr unsigned transitions = 0b10'00'00'00'11'11'11'01;
    uint16_t& state = states_[index_.of(pc)];
    state = transitions >> (8 * outcome + 2U * state) & 3;
  }

  void clear() { std::fill(states_.begin(), states_.end(), initial); }

 private:
  static constexpr uint16_t initial = 0b01;  // RVET.3.99

  TableIndex index_;
  std::vector<uint16_t> states_;  // not bytes, a store to which might change anything
};

class JumpCache {
 public:
  static constexpr uint64_t invalid = 1;  // no instruction is at an odd address

  JumpCache() = default;
  explicit JumpCache(TableIndex index) : index_(index), targets_(index.mask + 1, invalid) {}

  [[nodiscard]] uint32_t index_of(uint64_t target) const { return index_.of(target); }
  [[nodiscard]] uint64_t at(uint64_t index) const { return targets_[index & index_.mask]; }
  void put(uint64_t target) { targets_[index_of(target)] = target; }
  void clear() { std::fill(targets_.begin(), targets_.end(), invalid); }

 private:
  TableIndex index_;
  std::vector<uint64_t> targets_;
};

/// Only those whose modes are on may be used.
struct Tables {
  Tables() = default;
  Tables(const Options& options, unsigned iaddress_lsb_p);

  void clear() {
    returns.clear();
    predictor.clear();
    cache.clear();
  }

  ReturnStack returns;
  Predictor predictor;
  JumpCache cache;
};

/// The most implicit returns in a row that `irets` can count.
constexpr uint32_t most_irets = 255;

}  // namespace hartline::etrace
