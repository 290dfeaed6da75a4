// What the readers of simulators' logs have in common.
#pragma once

#include <map>

#include "isa/instruction.h"
#include "trace/text_trace.h"

namespace hartline::trace {

/// What such a reader is given beside its text.
struct LogSetup {
  isa::Isa isa;
  const program::AddressSpace* space = nullptr;
  Messages messages = {};
};

/// Calls `see` with each line of the start of a file.
void for_each_line(std::span<const uint8_t> head, const std::function<void(std::string_view)>& see);

/// What an instruction's encoding says of its data accesses.
struct AccessShape {
  bool loads = false;
  bool stores = false;
  uint8_t size = 0;  ///< Of each in bytes; 0 if the encoding does not tell.
};

AccessShape access_shape(const isa::Instruction& instruction);

/// Whether an exception with this cause comes before there is an instruction.
constexpr bool is_fetch_fault(uint64_t cause) {
  return cause == 1 || cause == 12 || cause == 20;
}

/// Remembers the encodings last seen, since a trace has few and repeats them.
class RecentEncodings {
 public:
  struct Entry {
    isa::Instruction instruction;
    AccessShape shape;
  };

  explicit RecentEncodings(const isa::Isa& isa)
      : decoder_(isa), entries_(size_t{1} << index_bits, make(0)) {}

  /// Lasts until the next call.
  const Entry& decode(uint64_t encoding) {
    const auto bits = static_cast<uint32_t>((encoding & 3) == 3 ? encoding : encoding & 0xffff);
    Entry& entry = entries_[(bits * 0x9e3779b1U) >> (32 - index_bits)];
    if (entry.instruction.bits != bits) [[unlikely]]
      entry = make(bits);
    return entry;
  }

 private:
  static constexpr unsigned index_bits = 13;

  [[nodiscard]] Entry make(uint32_t bits) const;

  isa::Decoder decoder_;
  std::vector<Entry> entries_;
};

/// Throws if a trace that has `count` harts may not have another.
void check_room_for_hart(size_t count);

/// Some state for each hart. None ever moves.
template <class State>
class HartStates {
 public:
  State& operator[](uint32_t hart) {
    if (last_ == nullptr || hart != last_hart_) [[unlikely]] {
      if (!states_.contains(hart)) check_room_for_hart(states_.size());
      last_ = &states_[hart];
      last_hart_ = hart;
    }
    return *last_;
  }

  auto begin() { return states_.begin(); }
  auto end() { return states_.end(); }

 private:
  std::map<uint32_t, State> states_;
  State* last_ = nullptr;
  uint32_t last_hart_ = 0;
};

}  // namespace hartline::trace
