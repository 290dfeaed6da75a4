#include "trace/selector.h"

#include <algorithm>

namespace hartline::trace {
namespace {

bool is_among(const std::vector<uint64_t>& addresses, std::optional<uint64_t> pc) {
  return pc && std::find(addresses.begin(), addresses.end(), *pc) != addresses.end();
}

}  // namespace

void Selector::take(const Event& event) {
  if (selection_.hart && hart_of(event) != *selection_.hart) return;
  if (const auto* runs = std::get_if<Runs>(&event)) return take_runs(*runs);
  if (const auto* step = std::get_if<Step>(&event)) return take_step(*step);
  if (started_ || (since_seen_ && index_ >= selection_.first && index_ == 0)) pass(event, 0);
}

/// Blocks stay whole unless the selection starts or ends in them.
void Selector::take_runs(const Runs& runs) {
  size_t begin = 0;
  uint64_t steps = 0;
  const auto pass_up_to = [&](size_t end) {
    if (started_ && end > begin)
      pass(Runs{runs.scope, runs.blocks.subspan(begin, end - begin)}, steps);
    begin = end + 1;
    steps = 0;
  };
  for (size_t at = 0; at < runs.blocks.size(); ++at) {
    const program::Block& block = *runs.blocks[at];
    if (!has_edge_in(block)) {
      index_ += block.size;
      steps += block.size;
      continue;
    }
    pass_up_to(at);
    for (const program::PlacedInstruction* instruction : block.instructions()) {
      take_step({.scope = runs.scope,
                 .pc = instruction->pc,
                 .instruction = *instruction,
                 .space = instruction->space,
                 .length = instruction->length});
    }
  }
  pass_up_to(runs.blocks.size());
}

bool Selector::has_edge_in(const program::Block& block) const {
  const uint64_t after = index_ + block.size;
  if (after >= selection_.end || (!started_ && since_seen_ && after > selection_.first))
    return true;
  const std::vector<uint64_t>& watched = since_seen_ ? selection_.until : selection_.since;
  return !watched.empty() &&
         std::any_of(block.instructions().begin(), block.instructions().end(),
                     [&](const auto* instruction) { return is_among(watched, instruction->pc); });
}

void Selector::take_step(const Step& step) {
  if (index_ >= selection_.end) throw Complete();
  // An interrupt's pc is that of an instruction that has not run.
  const std::optional<uint64_t> pc = step.trap && step.trap->interrupt ? std::nullopt : step.pc;
  const bool ends = since_seen_ && is_among(selection_.until, pc);
  since_seen_ |= is_among(selection_.since, pc);
  if (!started_ && since_seen_ && index_ >= selection_.first) {
    started_ = true;
    if (index_ > 0) pass(Status{step.scope}, 0);
  }
  ++index_;
  if (started_) pass(step, 1);
  if (ends || index_ == selection_.end) throw Complete();
}

void Selector::pass(const Event& event, uint64_t steps) {
  if (!selection_.last) return next_.take(event);
  constexpr uint64_t batch_size = 4096;
  if (kept_.empty() ||
      std::max<uint64_t>(kept_.back().steps, kept_.back().store.events().size()) >= batch_size) {
    kept_.emplace_back();
  }
  kept_.back().store.add(event);
  kept_.back().steps += steps;
  kept_steps_ += steps;
  while (kept_.size() > 1 && kept_steps_ - kept_.front().steps > *selection_.last) {
    kept_steps_ -= kept_.front().steps;
    kept_.pop_front();
  }
}

void Selector::finish() {
  if (!selection_.last) return;
  Selector tail({.first = kept_steps_ - std::min(kept_steps_, *selection_.last)}, next_);
  for (const Kept& kept : kept_) {
    for (const Event& event : kept.store.events()) tail.take(event);
  }
}

}  // namespace hartline::trace
