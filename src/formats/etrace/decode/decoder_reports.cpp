// What packets of format 0, 1 and 2 mean, which often only the next packet tells.

#include <fmt/core.h>

#include <utility>

#include "formats/etrace/decode/decoder.h"

namespace hartline::etrace {
namespace {

bool is_bare(const Brief& brief) {
  return brief.form == Brief::addressed && brief.branches == 0;
}

bool always_traps(const isa::Instruction& instruction) {
  return instruction.flow == isa::Flow::ecall || instruction.flow == isa::Flow::ebreak;
}

}  // namespace

void Decoder::take(std::span<const Brief> briefs, uint64_t offset) {
  // A packet that another of these follows must have been sent for a jump, and may be sprinted
  // through. The last two are left out, since what follows them may change their meaning.
  constexpr size_t undecided = 2;
  while (!briefs.empty()) {
    if (briefs.size() > undecided && !repeats_held(briefs.front())) settle(Cause::jump);
    Sprint sprint;
    if (briefs.size() > undecided && state_.phase == Phase::following && !state_.held &&
        !state_.loose_context && state_.probation == 0 && state_.mode_probation == 0) {
      sprint =
          walker_.sprint(track(), briefs.first(briefs.size() - undecided), rule_, state_.address);
      if (sprint.packets > 0 && !sprint.within_next) note_newest();
      state_.adjoins &= sprint.packets == 0;
      fitted_ += sprint.packets;
      briefs = briefs.subspan(sprint.packets);
    }
    Report report{briefs.front(), {}, {offset + briefs.front().offset}};
    report.brief.offset = 0;
    briefs = briefs.subspan(1);
    if (!sprint.within_next) {
      take_report(report);
      continue;
    }
    if (report.brief.is(Brief::addressed)) {
      state_.address = rule_.pc(report.brief.address, state_.address, state_.options.full_address);
      report.brief.address = state_.address;
    }
    stamp_ = report.stamp;
    follow_rest(report, Cause::jump);
  }
}

bool Decoder::repeats_held(const Brief& brief) const {
  return state_.held && is_bare(brief) &&
         rule_.pc(brief.address, state_.address, state_.options.full_address) == state_.address;
}

void Decoder::take_report(Report report) {
  Brief& brief = report.brief;
  const bool repeats = repeats_held(brief) && !report.flags.any();
  if (repeats && state_.repeat) {
    const std::optional<Report> second = std::exchange(state_.repeat, std::nullopt);
    settle(Cause::jump);
    state_.held = second;
  } else if (!repeats) {
    settle(Cause::jump);
  }
  if (brief.is(Brief::addressed)) {
    brief.address = state_.address =
        rule_.pc(brief.address, state_.address, state_.options.full_address);
  }
  if (state_.phase != Phase::following) settle(Cause::jump);

  const bool restates = is_bare(brief) && brief.address == state_.newest;
  const bool decided =
      !brief.is(Brief::addressed) || report.flags.notify || (report.flags.updiscon && !restates);
  if (state_.phase != Phase::following || decided) return follow(report, Cause::jump);
  (state_.held ? state_.repeat : state_.held) = report;
}

void Decoder::settle(Cause cause, const Packet* sync) {
  if (!state_.held) return;
  const Report first = *std::exchange(state_.held, std::nullopt);
  const std::optional<Report> second = std::exchange(state_.repeat, std::nullopt);
  follow(first, second ? Cause::jump : cause, sync);
  if (second) follow(*second, cause, sync);
}

/// The trace ends by `ended_rep`, and its last packet may have done no more than repeat an address.
void Decoder::settle_at_end() {
  if (!state_.held) return;
  const Report report = *state_.held;
  if (std::exchange(state_.repeat, std::nullopt)) {
    settle(Cause::repeat);
  } else if (is_bare(report.brief) && report.brief.address == state_.newest &&
             !report.flags.returns && (!report.flags.updiscon || state_.adjoins)) {
    state_.held.reset();
  } else {
    return settle(Cause::last);
  }
  if (state_.phase == Phase::following && state_.position.retired) mark_idle_loop();
}

void Decoder::follow(const Report& report, Cause cause, const Packet* sync) {
  // Whether `irdepth` was sent for a return that failed decides the path, not just where it ends.
  if (cause == Cause::unknown && report.flags.returns && !state_.options.irets) return;
  begin_packet(report.stamp);
  const Brief& brief = report.brief;
  switch (state_.phase) {
    case Phase::idle: return fail("a packet with no synchronisation packet before it");
    case Phase::trapped: return fail("a trap is not followed by the address of its handler");
    case Phase::blind: return take_while_blind(brief);
    case Phase::lost: return;
    case Phase::following: break;
  }
  if ((brief.is(Brief::counted) && !state_.options.branch_prediction) ||
      (brief.is(Brief::indexed) && !state_.options.jump_target_cache)) {
    return fail("a format 0 packet, whose mode is off");
  }

  Position& position = state_.position;
  if (brief.is(Brief::counted)) {
    position.predicted = brief.predicted();
    position.last_fails = brief.is(Brief::failed);
  } else {
    position.add_branches(brief.branch_map, brief.branches);
  }
  follow_rest(report, cause, sync);
}

/// The report's outcomes have been added to the position.
void Decoder::follow_rest(const Report& report, Cause cause, const Packet* sync) {
  const auto& [brief, flags, stamp] = report;
  Position& position = state_.position;
  state_.adjoins = false;
  while (position.predicted > 2 * longest_brief_count) {
    if (!use_outcomes(position.predicted - longest_brief_count)) return;
    confirm();
    if (drain) drain();
  }
  if (!brief.has_target()) {
    if (!use_outcomes(0)) return;
    count_fit();
    note_newest();
    if (stamp.time) enter(state_.scope, stamp.time, true);
    return;
  }

  Goal goal = goal_at(Goal::Type::jump,
                      brief.is(Brief::indexed) ? tables_.cache.at(brief.address) : brief.address,
                      latest_context());
  goal.returns = flags.returns;
  const bool may_arrive = brief.is(Brief::addressed) && (flags.notify || !flags.updiscon);
  if (brief.is(Brief::indexed)) goal.index = brief.address;
  if (may_arrive && flags.returns && position.outcomes() > goal.keep && !use_outcomes(goal.keep)) {
    return;
  }
  if (may_arrive && (flags.notify || is_arrival(goal, cause, sync)))
    goal.type = Goal::Type::arrival;

  Stop stop = walk(goal);
  if (stop == Stop::arrived && cause == Cause::sync && !flags.notify && goal.keep == 0 &&
      finder_->at(goal.address) != nullptr && !leads_to(*sync)) {
    goal.type = Goal::Type::jump;
    stop = walk(goal);
  }
  if (goal.index && goal.address == JumpCache::invalid && stop == Stop::jumped) {
    return fail("the packet names an empty entry of the jump target cache");
  }
  if (goal.index) state_.address = goal.address;
  if (!conclude(stop, goal)) return;
  state_.adjoins = !flags.notify && (stop == Stop::arrived || flags.updiscon);
  apply_loose_context();
  if (state_.phase != Phase::following) return;
  if (finder_->at(goal.address) == nullptr) return leave_images(goal.address);
  if (stamp.time) enter(state_.scope, stamp.time, true);
  note_newest();
  if (stop == Stop::arrived && !flags.notify && cause != Cause::sync) mark_idle_loop();
}

/// False after a fault.
bool Decoder::use_outcomes(uint64_t keep) {
  Goal goal{.keep = keep};
  const Stop stop = walk(goal);
  if (stop != Stop::outcomes_used) conclude(stop, goal);
  return stop == Stop::outcomes_used;
}

/// Whether a report with no flag but `irreport` may be of an instruction that no jump leads to.
bool Decoder::is_arrival(const Goal& goal, Cause cause, const Packet* sync) {
  // A branch is reported with its outcome, so the path can come to it only once.
  const bool by_depth = goal.returns && !state_.options.irets;
  if (cause == Cause::jump) return goal.keep > 0 && !by_depth;
  if (cause == Cause::repeat && goal.keep == 0) {
    const program::Block* block = finder_->at(goal.address);
    return block != nullptr && always_traps(block->front());
  }
  if (!by_depth) return true;

  // Else the depth is that of a return that failed. Only the stack changes on the way to find out.
  const Position before = state_.position;
  const ReturnStack stack = tables_.returns;
  const Backlog::Mark mark = backlog_.mark();
  Goal trial = goal;
  trial.type = Goal::Type::arrival;
  Options without_tables = state_.options;
  without_tables.branch_prediction = without_tables.jump_target_cache = false;
  const Track real = track();
  const bool arrives = walker_.walk({real.finder, backlog_, state_.position, tables_,
                                     without_tables, real.sequential_returns},
                                    trial) == Stop::arrived &&
                       finder_->at(goal.address) != nullptr &&
                       (cause != Cause::sync || goal.keep > 0 || leads_to(*sync));
  state_.position = before;
  tables_.returns = stack;
  backlog_.rewind(mark);
  return arrives;
}

/// Whether the instruction at the position, which is no branch, can be the last before a sync.
bool Decoder::leads_to(const Packet& sync) {
  const program::Block& single = finder_->prefix(*finder_->at(state_.position.pc), 1);
  const trace::Scope scope = scope_of(sync);
  if (single.exit == program::Exit::jump) return true;
  if (scope.privilege != state_.scope.privilege) return scope.privilege == isa::Privilege::debug;
  return single.successor[0] == address_of(sync) || scope.context != latest_context();
}

void Decoder::take_while_blind(const Brief& brief) {
  // The tables have missed what ran outside the images.
  if (!brief.is(Brief::addressed) || state_.options.uses_tables()) return;
  const program::Block* block = finder_->at(brief.address);
  if (block == nullptr) return;
  if (block->opens_with_branch && brief.branches == 0) {
    return fail(fmt::format("no outcome for the branch at {:#x}", brief.address));
  }

  begin_probation();
  enter(state_.scope, {}, false);
  state_.phase = Phase::following;
  state_.position = {brief.address, true};
  if (block->opens_with_branch) {
    state_.position.add_branches(brief.branch_map >> (brief.branches - 1), 1);
  }
  note_newest();
}

}  // namespace hartline::etrace
