// What the readers of simulators' logs have in common.
#pragma once

#include <map>

#include "isa/decode_cache.h"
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

struct ShapedInstruction : isa::Instruction {
  explicit ShapedInstruction(const isa::Instruction& decoded)
      : isa::Instruction(decoded), shape(access_shape(decoded)) {}

  AccessShape shape;
};

using RecentEncodings = isa::CacheOf<ShapedInstruction>;

/// Throws if a trace that has `count` harts may not have another.
void check_room_for_hart(size_t count);

/// Some state for each hart. None ever moves.
template <class State>
class HartStates {
 public:
  State& operator[](uint32_t hart) {
    if (last_ == nullptr || hart != last_hart_) [[unlikely]]
      turn_to(hart);
    return *last_;
  }

  auto begin() { return states_.begin(); }
  auto end() { return states_.end(); }

 private:
  [[gnu::noinline]] void turn_to(uint32_t hart) {
    if (!states_.contains(hart)) check_room_for_hart(states_.size());
    last_ = &states_[hart];
    last_hart_ = hart;
  }

  std::map<uint32_t, State> states_;
  State* last_ = nullptr;
  uint32_t last_hart_ = 0;
};

}  // namespace hartline::trace
