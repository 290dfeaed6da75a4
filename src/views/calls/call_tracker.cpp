#include "views/calls/call_tracker.h"

#include "trace/event_store.h"

namespace hartline::views {
namespace {

template <class Take>
void for_each_batch(const trace::Runs& runs, BlockPieces& blocks, Take take) {
  for (auto rest = runs.blocks; !rest.empty();) {
    const size_t size = std::min(rest.size(), BlockPieces::largest_batch);
    take(blocks.stops_in(rest.first(size)));
    rest = rest.subspan(size);
  }
}

}  // namespace

/// A stack must be followed in order, but other threads can find the few blocks that change it.
class CallTracker::Sifter final : public trace::Fork, private trace::Sink {
 public:
  explicit Sifter(CallTracker& parent) : parent_(parent) {}

  trace::Sink& sink() override { return *this; }

  [[nodiscard]] size_t held_bytes() const override {
    return events_.bytes() + stops_.size() * sizeof(BlockPieces::Stop);
  }

  void commit() override {
    auto count = counts_.begin();
    const BlockPieces::Stop* next = stops_.data();
    for (const trace::Event& event : events_.events()) {
      if (const auto* runs = std::get_if<trace::Runs>(&event)) {
        parent_.take_stops(runs->scope, {next, *count});
        next += *count++;
      } else {
        parent_.take(event);
      }
    }
    discard();
  }

  void discard() override {
    events_.clear();
    stops_.clear();
    counts_.clear();
  }

 private:
  void take(const trace::Event& event) override {
    const auto* runs = std::get_if<trace::Runs>(&event);
    if (runs == nullptr) return events_.add(event);
    const size_t before = stops_.size();
    for_each_batch(*runs, blocks_,
                   [&](auto stops) { stops_.insert(stops_.end(), stops.begin(), stops.end()); });
    events_.add(trace::Runs{runs->scope, {}});
    counts_.push_back(stops_.size() - before);
  }

  CallTracker& parent_;
  Functions functions_;  // numbered apart from the parent's
  BlockPieces blocks_{functions_};
  trace::EventStore events_;
  std::vector<BlockPieces::Stop> stops_;
  std::vector<size_t> counts_;  // of stops, for each `Runs`
};

CallTracker::Hart& CallTracker::hart_of(uint32_t number) {
  Hart& hart = harts_[number];
  if (!hart.stack)
    hart.stack.emplace(functions, tree, observers_ ? observers_(number) : nullptr, clock_);
  return hart;
}

void CallTracker::take(const trace::Event& event) {
  if (const auto* runs = std::get_if<trace::Runs>(&event))
    return for_each_batch(*runs, blocks_, [&](auto stops) { take_stops(runs->scope, stops); });
  if (const auto* step = std::get_if<trace::Step>(&event)) return take_step(*step);
  if (const auto* status = std::get_if<trace::Status>(&event); status != nullptr && status->time) {
    CallStack& stack = *hart_of(status->scope.hart).stack;
    stack.set_time(*status->time);
    return stack.spend_time();
  }
  const auto* gap = std::get_if<trace::Gap>(&event);
  const auto* change = std::get_if<trace::StateChange>(&event);
  if ((gap != nullptr && !gap->data_only) ||
      (change != nullptr && change->cause == trace::StateChange::Cause::reset)) {
    Hart& hart = hart_of(trace::hart_of(event));
    hart.stack->end();
    hart.instruction.reset();
  }
}

void CallTracker::take_stops(const trace::Scope& scope, std::span<const BlockPieces::Stop> stops) {
  Hart& hart = hart_of(scope.hart);
  hart.instruction.reset();
  hart.stack->set_context(scope.context);
  hart.stack->run(stops, blocks_);
}

Piece CallTracker::piece_at(const program::AddressSpace* space, uint64_t pc) {
  const auto [place, is_new] = places_[space].try_emplace(pc);
  if (is_new) place->second = functions.locate(space, pc);
  return {.pc = pc,
          .space = space,
          .function = place->second.function,
          .is_entry = place->second.is_entry};
}

/// Where a format does not mark traps, the path goes where its last instruction cannot.
void CallTracker::infer_trap(Hart& hart, uint64_t pc) {
  const isa::Instruction& last = *hart.instruction;
  const bool has_target = last.flow == isa::Flow::branch || last.flow == isa::Flow::jump;
  std::optional<uint64_t> epc;
  if (last.flow == isa::Flow::indirect_jump || last.flow == isa::Flow::trap_return) {
    if (marks_interrupts_ || !handlers_.contains(pc)) return;
  } else if ((last.flow != isa::Flow::jump && pc == isa::address_after(last, hart.pc)) ||
             (has_target && pc == isa::target_of(last, hart.pc)) ||
             (last.opcode == nullptr && hart.stack->may_return_from_trap(pc))) {
    return;
  } else if (!has_target) {
    epc = hart.pc;
  }
  handlers_.insert(pc);
  hart.stack->trap(epc, true);
}

void CallTracker::take_step(const trace::Step& step) {
  Hart& hart = hart_of(step.scope.hart);
  CallStack& stack = *hart.stack;
  if (step.time) stack.set_time(*step.time);
  if (step.pc && hart.instruction) infer_trap(hart, *step.pc);
  if (!step.trap || step.scope.context) stack.set_context(step.scope.context);
  hart.instruction.reset();

  const bool is_executed = trace::is_executed(step);
  const bool failed_to_fetch =
      step.trap && !step.trap->interrupt && isa::is_fetch_cause(step.trap->cause.value_or(0));
  if (step.pc && !failed_to_fetch) {
    Piece piece = piece_at(step.space, *step.pc);
    piece.size = is_executed ? 1 : 0;
    const isa::Instruction* instruction =
        step.instruction ? &*step.instruction : finder_.at(step.space, *step.pc);
    if (instruction != nullptr && !step.trap) {
      piece.turn = turn_after(*instruction);
      piece.link = isa::address_after(*instruction, *step.pc);
      hart.instruction = *instruction;
      hart.pc = *step.pc;
    }
    stack.run(piece);
  }
  if (step.time) stack.spend_time();
  if (step.trap) stack.trap(step.pc, false);
}

void CallTracker::finish() {
  for (auto& [number, hart] : harts_) hart.stack->end();
}

std::unique_ptr<trace::Fork> CallTracker::fork() {
  return std::make_unique<Sifter>(*this);
}

}  // namespace hartline::views
