// The sink that keeps every hart's call stack.
#pragma once

#include <functional>
#include <set>
#include <unordered_map>

#include "trace/description.h"
#include "trace/instruction_finder.h"
#include "trace/log_reading.h"
#include "trace/sink.h"
#include "views/calls/call_stack.h"

namespace hartline::views {

class CallTracker final : public trace::Sink {
 public:
  using Observers = std::function<StackObserver*(uint32_t hart)>;

  explicit CallTracker(const trace::Description& description, Observers observers = {})
      : marks_interrupts_((description.fields & trace::has_interrupts) != 0),
        clock_(description.time_width),
        observers_(std::move(observers)) {}

  void take(const trace::Event& event) override;
  void finish() override;
  std::unique_ptr<trace::Fork> fork() override;

  [[nodiscard]] const CallStack& stack_of(uint32_t hart) { return *hart_of(hart).stack; }

  Functions functions;
  CallTree tree;  ///< Of all harts. It is whole after `finish`.

 private:
  class Sifter;

  struct Hart {
    std::optional<CallStack> stack;
    /// Of the last event, if that was a step with no trap.
    std::optional<isa::Instruction> instruction;
    uint64_t pc = 0;
  };

  Hart& hart_of(uint32_t number);
  void take_stops(const trace::Scope& scope, std::span<const BlockPieces::Stop> stops);
  void take_step(const trace::Step& step);
  void infer_trap(Hart& hart, uint64_t pc);
  Piece piece_at(const program::AddressSpace* space, uint64_t pc);

  bool marks_interrupts_;
  Clock clock_;  // as each hart's begins
  Observers observers_;
  trace::HartStates<Hart> harts_;
  BlockPieces blocks_{functions};
  trace::InstructionFinder finder_;
  std::map<const program::AddressSpace*, std::unordered_map<uint64_t, Functions::Place>> places_;
  std::set<uint64_t> handlers_;  // where inferred traps have led
};

}  // namespace hartline::views
