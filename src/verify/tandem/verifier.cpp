#include "verify/tandem/verifier.h"

#include "base/overloaded.h"
#include "program/address_space.h"
#include "trace/log_reading.h"

namespace hartline::tandem {

Verifier::Verifier(const Rules& rules, model::System& system)
    : rules_(rules),
      system_(system),
      ledger_(rules_, system.design.core, verdict_),
      memory_(ledger_),
      shared_{rules_, system.design, ledger_, memory_, rules.trace.harts > 1U} {}

[[gnu::flatten]] void Verifier::take(const trace::Event& event) {
  if (const auto* step = std::get_if<trace::Step>(&event)) [[likely]]
    return take_step(*step);
  take_other(event);
}

[[gnu::always_inline]] inline void Verifier::take_step(const trace::Step& step) {
  if (step.scope.hart != hart_ || follower_ == nullptr) [[unlikely]]
    turn_to(step.scope.hart);
  if (is_starting_) [[unlikely]]
    watch_start(step);
  const uint64_t index = rules_.first_index + tally_->steps++;
  // The model has no hypervisor, and can do nothing with an instruction that is nowhere.
  if (step.scope.privilege > isa::Privilege::debug || (!step.pc && !step.trap)) [[unlikely]] {
    ++tally_->unmodelled;
    return lose_track();
  }
  const Effects& effects = follower_->take(step, index);
  tally_->remote += effects.is_remote ? 1 : 0;
  if (shared_.has_several_harts || rules_.lacks_harts) [[unlikely]]
    share_stores(effects);
}

[[gnu::noinline]] void Verifier::take_other(const trace::Event& event) {
  if (std::holds_alternative<trace::Runs>(event)) return stepper_.take(event);
  std::visit(Overloaded{[&](const trace::StateChange& change) {
                          if (change.cause == trace::StateChange::Cause::net) return;
                          turn_to(change.hart);
                          if (change.cause == trace::StateChange::Cause::reset) {
                            if (!std::exchange(has_data_, true)) system_.load_data();
                            started_.insert(hart_);
                            is_starting_ = false;
                          }
                          follower_->take(change);
                        },
                        [&](const trace::IdleLoop& loop) {
                          turn_to(loop.scope.hart);
                          follower_->idle(loop.instructions);
                        },
                        [&](const trace::Gap& gap) {
                          if (gap.data_only) return;
                          turn_to(gap.hart);
                          ++tally_->gaps;
                          lose_track();
                        },
                        [](const auto& /*event*/) {}},
             event);
}

[[gnu::noinline]] void Verifier::turn_to(uint32_t hart) {
  hart_ = hart;
  tally_ = rules_.hart.value_or(hart) == hart ? &verdict_.tally : &unwanted_;
  is_starting_ = !started_.contains(hart);
  if (!followers_.contains(hart)) {
    trace::check_room_for_hart(followers_.size());
    followers_[hart] = std::make_unique<Follower>(shared_, system_.model(hart), *tally_);
    followers_[hart]->restart(Follower::Start::midway);
    shared_.has_several_harts |= followers_.size() > 1;
  }
  follower_ = followers_[hart].get();
}

/// A trace may begin at reset, in a boot ROM, at the program's entry point, or anywhere after.
[[gnu::noinline]] void Verifier::watch_start(const trace::Step& step) {
  using Start = Follower::Start;
  const std::optional<uint64_t> reset_pc = system_.design.core.reset_pc;
  const bool is_first = !follower_->has_stepped();
  const bool at_entry = step.pc && step.pc == system_.entry;
  const bool may_be_first =
      step.order && step.order <= 1U &&
      step.scope.privilege.value_or(isa::Privilege::machine) == isa::Privilege::machine;
  const bool at_reset =
      is_first && step.pc && (reset_pc ? step.pc == reset_pc : at_entry && may_be_first);
  if (!at_reset && !at_entry && step.pc && system_.entry &&
      (step.space == nullptr || !step.space->holds(*step.pc)))
    return;

  if (at_reset || at_entry) follower_->restart(at_reset ? Start::reset : Start::program);
  const bool trusts_memory = !rules_.lacks_harts || rules_.shows_loads();
  if (!std::exchange(has_data_, true) && (at_reset || at_entry) && trusts_memory)
    system_.load_data();
  started_.insert(hart_);
  is_starting_ = false;
}

[[gnu::noinline]] void Verifier::share_stores(const Effects& effects) {
  const bool is_ordered = system_.design.core.ordered_memory && !rules_.lacks_harts;
  if (!is_ordered) memory_.note_stores(hart_, rules_.first_index + tally_->steps, effects);
  for (const Transfer& transfer : effects.transfers) {
    if (!transfer.stores || transfer.target != Transfer::Target::ram) continue;
    // With no loaded values to go by, the order of stores cannot be told.
    if (!rules_.shows_loads()) system_.memory.write(transfer.physical, transfer.size, {});
    for (const auto& [hart, follower] : followers_) {
      if (is_ordered && hart != hart_) follower->lose_reservation(transfer);
    }
  }
}

[[gnu::noinline]] void Verifier::lose_track() {
  follower_->restart(Follower::Start::midway);
  system_.memory.forget();
  has_data_ = true;
}

void Verifier::finish() {
  for (const auto& [hart, follower] : followers_) follower->finish();
  verdict_.misses_program = system_.entry && started_.empty() && verdict_.tally.steps > 0;
  verdict_.misses_exit = system_.tohost && !system_.memory.has_mail;
  verdict_.misses_reference = !rules_.reference.empty() && verdict_.tally.remote == 0;
  memory_.give_up_waiting();
}

}  // namespace hartline::tandem
