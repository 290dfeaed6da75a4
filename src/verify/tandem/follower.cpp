#include "verify/tandem/follower.h"

#include <algorithm>

namespace hartline::tandem {

Follower::Follower(Shared& shared, model::Model& model, Tally& tally)
    : shared_(shared),
      model_(model),
      tally_(tally),
      journal_(model),
      context_{shared.rules, shared.design, habits_, journal_},
      quick_(shared.rules, shared.design, model, habits_),
      plain_inputs_{.retires = shared.rules.has(trace::has_exceptions) ||
                               !shared.rules.has(trace::has_trapping_pcs)} {}

void Follower::restart(Start start) {
  model_.reset(start == Start::reset);
  start_ = start;
  alternatives_.clear();
  fork_.reset();
  settle();
}

void Follower::settle() {
  journal_.commit();
  const Bits pc = model_.read(location::pc);
  const Bits privilege = model_.read(location::privilege);
  const Bits debug_mode = model_.read(location::debug_mode);
  const Rules& rules = shared_.rules;
  is_settled_ = !rules.without_shortcuts && !fork_ && pc.is_known() && debug_mode.is_known() &&
                (privilege.is_known() || !rules.has(trace::has_privilege));
  pc_ = pc.value;
  privilege_ = static_cast<isa::Privilege>(privilege.is_known() ? privilege.value : UINT8_MAX);
  debug_mode_ = debug_mode.value != 0;
}

void Follower::close_fork(std::optional<uint64_t> pc) {
  if (!fork_) return;
  Fork fork = std::move(*fork_);
  fork_.reset();
  if (!pc) return;
  const Bits wanted = Bits::of(*pc & shared_.design.xlen_mask);
  const bool is_named = std::count(fork.next_pcs.begin(), fork.next_pcs.end(), wanted) > 0;
  std::vector<std::vector<Bits>> rows;
  bool trapped = true;
  for (size_t row = 0; row < fork.next_pcs.size(); ++row) {
    if (is_named ? fork.next_pcs[row] != wanted : !fork.next_pcs[row].admits(wanted)) continue;
    rows.push_back(std::move(fork.versions.rows[row]));
    trapped &= fork.trapped[row];
  }
  if (rows.empty()) return;
  if (trapped) ++tally_.inferred_exceptions;
  fork.versions.rows = std::move(rows);
  alternatives_.merge(journal_, fork.versions, false);
  journal_.commit();
}

Found Follower::search(const trace::Step& step, Search how) {
  how.from_start = start_ != Start::midway;
  how.after_trap = history_.ends_in_trap();
  return explore(context_, alternatives_, step, how);
}

[[gnu::noinline]] const Effects& Follower::take_with_care(const trace::Step& step, uint64_t index) {
  if (fork_) {
    close_fork(step.pc);
    settle();
    return take(step, index);
  }
  alternatives_.drop_lapsed(journal_);
  Found found = search(step, {});
  if (found.agreeing.empty()) found = search(step, {.fresh = true});
  if (found.agreeing.empty()) found.agreeing = excused_by_other_harts(step, found, index);

  std::optional<Mismatch> mismatch;
  std::vector<Trial> trials = std::move(found.agreeing);
  if (trials.empty()) {
    mismatch = describe(step, found, index);
    trials = versions_after_fault(step, found);
  }
  commit(trials, mismatch.has_value());
  const Trial& first = trials.front();
  last_ = first.effects;
  last_.instruction = first.instruction ? &*first.instruction : nullptr;
  if (!mismatch) {
    count(trials, step, index);
    note_habits(step, last_);
  }
  last_.instruction = nullptr;
  history_.add(index, first.instruction ? first.instruction->bits : 0, last_);
  settle();
  if (mismatch) shared_.ledger.add(std::move(*mismatch));
  return last_;
}

void Follower::commit(const std::vector<Trial>& trials, bool disputed) {
  const auto any = [&](auto has) { return std::any_of(trials.begin(), trials.end(), has); };
  const Trial& first = trials.front();
  for (const model::Change& change : first.effects.changes) {
    if (!change.assumed) alternatives_.drop(Cell::of(change.location));
  }
  for (const Transfer& transfer : first.effects.transfers) {
    if (transfer.stores) alternatives_.drop(Cell::of(transfer));
  }
  alternatives_.drop(Cell::of(location::pc));

  std::vector<const Changes*> ways;
  ways.reserve(trials.size());
  for (const Trial& trial : trials) ways.push_back(&trial.changes);
  Versions versions(journal_, ways);
  if (any([](const Trial& trial) { return trial.forgets_registers; })) restart(Start::midway);
  alternatives_.merge(journal_, versions, disputed);
  if (any([](const Trial& trial) { return trial.forgets_memory; })) model_.forget_memory();

  if (disputed || !any([&](const Trial& trial) { return trial.next_pc != first.next_pc; })) return;
  fork_ = Fork{std::move(versions), {}, {}};
  for (const Trial& trial : trials) {
    fork_->next_pcs.push_back(trial.next_pc);
    fork_->trapped.push_back(trial.effects.kind == Effects::Kind::exception &&
                             !shared_.rules.has(trace::has_exceptions));
  }
}

void Follower::count(const std::vector<Trial>& trials, const trace::Step& step, uint64_t index) {
  const Trial& trial = trials.front();
  const Effects& effects = trial.effects;
  for (size_t why = 0; why < model::unknown_count; ++why) tally_.adopted[why] += trial.adopted[why];
  tally_.inferred_exceptions += trial.unshown.exceptions;
  tally_.inferred_interrupts += trial.unshown.interrupts;
  tally_.inferred_halts += trial.unshown.halts;
  if (effects.kind == Effects::Kind::exception && !step.trap && !fork_)
    ++tally_.inferred_exceptions;
  if (effects.kind == Effects::Kind::interrupt) ++tally_.interrupts;
  if (effects.kind == Effects::Kind::unmodelled) ++tally_.unmodelled;

  const auto is_unknown = [](const model::Use& use) { return !use.bits.is_known(); };
  const bool steers = trial.instruction && trial.instruction->flow != isa::Flow::sequential;
  if (steers && effects.kind == Effects::Kind::retired &&
      (!effects.next_pc.is_known() ||
       (effects.choices > 0 &&
        std::any_of(effects.reads.begin(), effects.reads.end(), is_unknown)))) {
    ++tally_.unsteered;
    if (!tally_.first_unsteered) tally_.first_unsteered = index;
  }
}

void Follower::note_habits(const trace::Step& step, const Effects& effects) {
  unsigned x_writes = 0;
  for (const trace::Register& write : step.writes) {
    if (write.file == trace::RegisterFile::x && ++x_writes > 1) habits_.has_several_x_writes = true;
    if (write.file != trace::RegisterFile::csr || !location_of(write)) continue;
    for (const Location home : model_.homes(write.index)) {
      if (is_written(Cell::of(home), effects)) habits_.note_write(effects, home);
    }
  }
}

void Follower::take(const trace::StateChange& change) {
  if (change.cause == trace::StateChange::Cause::reset) restart(Start::reset);
  if (change.pc) {
    fork_.reset();
    journal_.write(location::pc, Bits::of(*change.pc & shared_.design.xlen_mask));
  }
  if (!change.writes.empty() || !change.accesses.empty()) {
    fork_.reset();
    const trace::Step step{.accesses = change.accesses, .writes = change.writes};
    StepCheck(context_, step, true).adopt_changes();
  }
  if (change.privilege && change.privilege <= isa::Privilege::machine) {
    journal_.write(location::privilege, Bits::of(static_cast<uint64_t>(*change.privilege)));
  }
  settle();
}

void Follower::idle(uint64_t instructions) {
  const std::vector<PastStep> turn = history_.last(instructions);
  if (turn.size() < instructions ||
      !std::all_of(turn.begin(), turn.end(), [](const PastStep& step) { return step.quiet; })) {
    model_.forget_memory();
    return restart(Start::midway);
  }
  fork_.reset();
  if (instructions > 1) journal_.write(location::pc, Bits::unknown(shared_.design.xlen));
  settle();
}

void Follower::lose_reservation(const Transfer& store) {
  const Bits reservation = model_.read(location::reservation);
  if (reservation.is_known() && reservation.value != 0 &&
      Cell::of(store).overlaps({reservation.value - 1, 4})) {
    model_.write(location::reservation, Bits::of(0));
  }
}

}  // namespace hartline::tandem
