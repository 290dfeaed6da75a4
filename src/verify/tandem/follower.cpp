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
      plain_inputs_{.retires = !shared.rules.hides_traps()} {}

void Follower::finish() {
  release_held(std::nullopt);
  close_fork(std::nullopt);
}

void Follower::restart(Start start) {
  finish();
  model_.reset(start);
  if (start == Start::midway && shared_.rules.has(trace::has_debug_mode))
    model_.write(location::debug_mode, Bits::unknown(1));
  start_ = start;
  alternatives_.clear();
  settle();
}

void Follower::settle() {
  journal_.commit();
  const Bits pc = model_.read(location::pc);
  const Bits privilege = model_.read(location::privilege);
  const Bits debug_mode = model_.read(location::debug_mode);
  const Rules& rules = shared_.rules;
  is_settled_ = !rules.without_shortcuts && !fork_ && !held_ && pc.is_known() &&
                debug_mode.is_known() && (privilege.is_known() || !rules.has(trace::has_privilege));
  pc_ = pc.value;
  privilege_ = static_cast<isa::Privilege>(privilege.is_known() ? privilege.value : UINT8_MAX);
  debug_mode_ = debug_mode.value != 0;
}

void Follower::close_fork(std::optional<uint64_t> pc) {
  if (!fork_) return;
  Fork fork = std::move(*fork_);
  fork_.reset();
  const Bits wanted = pc ? Bits::of(*pc & shared_.design.xlen_mask) : Bits{};
  const bool is_named =
      std::any_of(fork.sequels.begin(), fork.sequels.end(),
                  [&](const Sequel& sequel) { return pc && sequel.next_pc == wanted; });
  std::vector<std::vector<Bits>> rows;
  std::vector<Sequel> sequels;
  for (size_t row = 0; row < fork.sequels.size(); ++row) {
    const Bits next_pc = fork.sequels[row].next_pc;
    if (!next_pc.admits(wanted) || (is_named && !next_pc.is_known())) continue;
    rows.push_back(std::move(fork.versions.rows[row]));
    sequels.push_back(fork.sequels[row]);
  }
  if (rows.empty()) return follow(fork.sequels);
  fork.versions.rows = std::move(rows);
  alternatives_.merge(journal_, fork.versions, false);
  journal_.commit();
  follow(sequels);
}

void Follower::follow(const std::vector<Sequel>& sequels) {
  const auto any = [&](bool Sequel::*has) {
    return std::any_of(sequels.begin(), sequels.end(), std::mem_fn(has));
  };
  if (sequels.front().hides_trap) ++tally_.inferred_exceptions;
  if (sequels.front().is_unmodelled) ++tally_.unmodelled;
  if (any(&Sequel::forgets_memory)) model_.forget_memory();
  if (any(&Sequel::forgets_registers)) restart(Start::midway);
}

Found Follower::search(const trace::Step& step, Search how) {
  how.from_start = start_ != Start::midway;
  how.after_trap = history_.empty() || history_.ends_in_trap();
  return explore(context_, alternatives_, step, how);
}

/// A step that may have trapped leads to a handler. It may also have retired, or trapped to another
/// handler, with an interrupt next.
std::vector<Trial> Follower::search_from_each_version(const trace::Step& step) {
  std::vector<Trial> trials;
  const auto traps_to_here = [&](const Sequel& sequel) {
    const bool may_hide = sequel.hides_trap || !shared_.rules.has(trace::has_interrupts);
    return sequel.traps && may_hide && sequel.next_pc.value == step.pc;
  };
  if (!fork_ || std::none_of(fork_->sequels.begin(), fork_->sequels.end(), traps_to_here))
    return trials;
  const Fork& fork = *fork_;
  for (size_t row = 0; row < fork.sequels.size(); ++row) {
    const Sequel& sequel = fork.sequels[row];
    if (sequel.is_unmodelled) continue;
    for (size_t column = 0; column < fork.versions.cells.size(); ++column) {
      journal_.write(fork.versions.cells[column], fork.versions.rows[row][column]);
    }
    for (Trial& trial : search(step, {}).agreeing) {
      if (sequel.hides_trap) ++trial.unshown.exceptions;
      trial.forgets_memory |= sequel.forgets_memory;
      trials.push_back(std::move(trial));
    }
    journal_.roll_back(0);
  }
  if (!trials.empty()) fork_.reset();
  return trials;
}

void Follower::release_held(std::optional<uint64_t> next_pc) {
  if (!held_) return;
  const std::unique_ptr<HeldStep> held = std::move(held_);
  const auto& step = std::get<trace::Step>(held->store.events().front());
  const auto leads_there = [&](const Trial& trial) {
    // That a handler which is not known should be the next instruction is past belief.
    if (next_pc && !trial.next_pc.is_known() && step.pc && *next_pc == *step.pc + step.length)
      return false;
    return !next_pc || trial.next_pc.admits(Bits::of(*next_pc));
  };
  const bool trapped =
      std::any_of(held->found.agreeing.begin(), held->found.agreeing.end(), leads_there);
  conclude(step, held->index,
           trapped ? std::move(held->found) : search(step, {.fresh = true, .retires = true}));
}

[[gnu::noinline]] void Follower::undo(const Effects& effects) {
  journal_.note(effects);
  journal_.roll_back(0);
}

[[gnu::noinline]] const Effects& Follower::take_with_care(const trace::Step& step, uint64_t index) {
  if (held_ || fork_) {
    release_held(step.pc);
    if (std::vector<Trial> trials = search_from_each_version(step); !trials.empty()) {
      return conclude(step, index, {std::move(trials), {}});
    }
    close_fork(step.pc);
    settle();
    return take(step, index);
  }
  alternatives_.drop_lapsed(journal_);
  Found found = search(step, {});
  if (found.agreeing.empty()) found = search(step, {.fresh = true});

  // The step is right only if it trapped, which it need not have done. The next pc will tell.
  const auto traps = [](const Trial& trial) {
    return trial.effects.kind == Effects::Kind::exception;
  };
  if (!step.trap && !found.nearest.empty() && !traps(found.nearest.front()) &&
      !found.agreeing.empty() && std::all_of(found.agreeing.begin(), found.agreeing.end(), traps)) {
    held_ = std::make_unique<HeldStep>(HeldStep{{}, index, std::move(found)});
    held_->store.add(step);
    settle();
    return last_ = {};
  }
  return conclude(step, index, std::move(found));
}

const Effects& Follower::conclude(const trace::Step& step, uint64_t index, Found found) {
  if (found.agreeing.empty()) found.agreeing = excused_by_other_harts(step, found, index);
  std::optional<Mismatch> mismatch;
  std::vector<Trial> trials = std::move(found.agreeing);
  if (trials.empty()) {
    mismatch = describe(step, found, index);
    trials = versions_after_fault(step, found);
  }
  commit(trials, step, mismatch.has_value());
  const Trial& first = trials.front();
  last_ = first.effects;
  last_.instruction = first.instruction ? &*first.instruction : nullptr;
  if (!mismatch) {
    count(first, index);
    note_habits(step, last_);
  }
  last_.instruction = nullptr;
  history_.add(index, first.instruction ? first.instruction->bits : 0, last_);
  settle();
  if (mismatch) shared_.ledger.add(std::move(*mismatch));
  return last_;
}

void Follower::commit(const std::vector<Trial>& trials, const trace::Step& step, bool disputed) {
  const Trial& first = trials.front();
  for (const model::Change& change : first.effects.changes) {
    if (!change.assumed) alternatives_.drop(Cell::of(change.location));
  }
  for (const Transfer& transfer : first.effects.transfers) {
    if (transfer.stores) alternatives_.drop(Cell::of(transfer));
  }
  alternatives_.drop(Cell::of(location::pc));

  std::vector<const Changes*> ways;
  std::vector<Sequel> sequels;
  for (const Trial& trial : trials) {
    const Effects::Kind kind = disputed ? Effects::Kind::retired : trial.effects.kind;
    ways.push_back(&trial.changes);
    sequels.push_back({trial.next_pc, kind == Effects::Kind::exception && !step.trap,
                       kind == Effects::Kind::unmodelled, trial.forgets_memory,
                       trial.forgets_registers, kind == Effects::Kind::exception});
  }
  Versions versions(journal_, ways);
  alternatives_.merge(journal_, versions, disputed);
  const auto goes_elsewhere = [&](const Sequel& sequel) { return sequel.next_pc != first.next_pc; };
  if (disputed || std::none_of(sequels.begin(), sequels.end(), goes_elsewhere))
    return follow(sequels);
  fork_ = Fork{std::move(versions), std::move(sequels)};
}

void Follower::count(const Trial& trial, uint64_t index) {
  const Effects& effects = trial.effects;
  for (size_t why = 0; why < model::unknown_count; ++why) tally_.adopted[why] += trial.adopted[why];
  tally_.inferred_exceptions += trial.unshown.exceptions;
  tally_.inferred_interrupts += trial.unshown.interrupts;
  tally_.inferred_halts += trial.unshown.halts;

  if (effects.kind == Effects::Kind::interrupt) ++tally_.interrupts;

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
    finish();
    journal_.write(location::pc, Bits::of(*change.pc & shared_.design.xlen_mask));
  }
  if (!change.writes.empty() || !change.accesses.empty()) {
    finish();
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
  finish();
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
