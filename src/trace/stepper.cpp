#include "trace/stepper.h"

namespace hartline::trace {
namespace {

class StepperFork final : public Fork {
 public:
  explicit StepperFork(std::unique_ptr<Fork> next)
      : next_(std::move(next)), stepper_(next_->sink()) {}

  Sink& sink() override { return stepper_; }
  [[nodiscard]] size_t held_bytes() const override { return next_->held_bytes(); }
  void commit() override { next_->commit(); }
  void discard() override { next_->discard(); }

 private:
  std::unique_ptr<Fork> next_;
  Stepper stepper_;
};

void expand(const Runs& runs, Sink& sink) {
  Event event = Step{.scope = runs.scope};
  Step& step = std::get<Step>(event);
  for (const program::Block* block : runs.blocks) {
    step.space = block->front().space;
    for (const program::PlacedInstruction* instruction : block->instructions()) {
      step.pc = instruction->pc;
      set_instruction(step, *instruction);
      sink.take(event);
    }
  }
}

}  // namespace

void Stepper::take(const Event& event) {
  if (const auto* runs = std::get_if<Runs>(&event)) return expand(*runs, next_);
  const auto* step = std::get_if<Step>(&event);
  if (step == nullptr || !step->instruction || step->length != 0) return next_.take(event);
  Step filled = *step;
  filled.length = step->instruction->length;
  next_.take(filled);
}

std::unique_ptr<Fork> Stepper::fork() {
  std::unique_ptr<Fork> next = next_.fork();
  return next ? std::make_unique<StepperFork>(std::move(next)) : nullptr;
}

}  // namespace hartline::trace
