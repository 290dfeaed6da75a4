// What each kind of packet means.

#include "formats/etrace/decode/decoder.h"

#include <fmt/core.h>

#include "hartline/error.h"

namespace hartline::etrace {
namespace {

using Phase = Decoder::Phase;

std::optional<std::string_view> optional_mode(const Options& options) {
  if (options.implicit_return) return "implicit return";
  if (options.implicit_exception) return "implicit exception";
  if (options.jump_target_cache) return "jump target cache";
  if (options.branch_prediction) return "branch prediction";
  if (options.sijump) return "sequentially inferable jump";
  return std::nullopt;
}

}  // namespace

Decoder::Decoder(const Parameters& parameters, const program::Program& program,
                 const Walker& walker)
    : parameters_(parameters),
      program_(program),
      walker_(walker),
      rule_(parameters, program.needs_sign_extension(parameters.iaddress_width_p)) {
  reset(parameters.options);
}

void Decoder::reset(const Options& options) {
  state_ = {};
  state_.options = options;
  finder_ = &finder_for({});
  backlog_.rewind({});
  backlog_.confirm();
}

void Decoder::take(const Packet& packet, uint64_t offset) {
  offset_ = offset;
  switch (packet.kind()) {
    case Kind::full_map:
    case Kind::branches:
    case Kind::address:
      return take_ordinary(brief_of(packet, parameters_), flags_of(packet, parameters_));
    case Kind::sync: return take_sync(packet);
    case Kind::trap: return take_trap(packet);
    case Kind::context: return take_context(packet);
    case Kind::support: return take_support(packet);
    case Kind::branch_count:
    case Kind::jump_index: return take_damage("a format 0 packet, whose mode is off", offset);
  }
}

void Decoder::take(std::span<const Brief> briefs, uint64_t offset) {
  // A packet that another of these follows must have been sent for a jump, and may be sprinted
  // through. The last two are left out, since what follows them may change their meaning.
  constexpr size_t undecided = 2;
  while (!briefs.empty()) {
    if (briefs.size() > undecided && state_.phase == Phase::following && !state_.tentative &&
        !state_.restated && !state_.loose_context && state_.probation == 0 &&
        state_.mode_probation == 0) {
      const size_t done = walker_.sprint({*finder_, backlog_, state_.position},
                                         briefs.first(briefs.size() - undecided), rule_,
                                         state_.options.full_address, state_.address);
      if (done > 0) note_newest();
      fitted_ += done;
      briefs = briefs.subspan(done);
    }
    offset_ = offset + briefs.front().offset;
    take_ordinary(briefs.front(), {});
    briefs = briefs.subspan(1);
  }
}

void Decoder::take_ordinary(const Brief& brief, Flags flags) {
  const bool looping = state_.tentative || state_.restated;
  follow_restated();
  go_round();
  begin_packet();
  switch (state_.phase) {
    case Phase::idle: return fail("a packet with no synchronisation packet before it");
    case Phase::trapped: return fail("a trap is not followed by the address of its handler");
    case Phase::blind: return take_while_blind(brief);
    case Phase::lost: return;
    case Phase::following: break;
  }

  state_.position.add_branches(brief.branch_map, brief.branches);
  if (!brief.has_address) {
    if (conclude(walk({}), {})) note_newest();
    return;
  }
  state_.address = rule_.pc(brief.address, state_.address, state_.options.full_address);
  if (brief.branches == 0 && !flags.any() && state_.address == state_.newest) {
    state_.restated = true;
    state_.looping = looping;
    return;
  }
  follow_reported(flags);
}

void Decoder::take_while_blind(const Brief& brief) {
  if (!brief.has_address) return;
  state_.address = rule_.pc(brief.address, state_.address, state_.options.full_address);
  const program::Block* block = finder_->at(state_.address);
  if (block == nullptr) return;
  if (block->opens_with_branch && brief.branches == 0) {
    return fail(fmt::format("no outcome for the branch at {:#x}", state_.address));
  }

  begin_probation();
  enter(state_.scope, {}, false);
  state_.phase = Phase::following;
  state_.position = {state_.address, true};
  if (block->opens_with_branch)
    state_.position.add_branches(brief.branch_map >> (brief.branches - 1), 1);
  note_newest();
}

void Decoder::take_sync(const Packet& packet) {
  follow_restated();
  begin_packet();
  if (state_.phase != Phase::following || !follow_to_sync(packet)) start_at(packet);
}

/// False if the path does not lead there, and must start afresh.
bool Decoder::follow_to_sync(const Packet& packet) {
  const trace::Scope scope = scope_of(packet);
  Position& position = state_.position;

  // A halt request takes the hart away like an interrupt, but no trap packet reports it.
  if (scope.privilege == isa::Privilege::debug && state_.scope.privilege != scope.privilege) {
    end_path();
    state_.phase = Phase::trapped;
    return false;
  }

  // Only a trap return changes the privilege, so coming to the address is not enough then.
  const bool same_privilege = scope.privilege == state_.scope.privilege;
  const Goal goal = goal_at(same_privilege ? Goal::Type::arrival : Goal::Type::jump,
                            address_of(packet), scope.context);
  const auto walk_to_sync = [&] {
    if (goal.is_branch) position.add_branches(packet.branch, 1);
    return walk(goal);
  };
  const Position before = position;
  const Backlog::Mark mark = backlog_.mark();
  Stop stop = walk_to_sync();

  // A packet sent only because a sync was due reports the instruction just before it. If instead
  // a jump lies ahead of the tentative address, that packet was sent for the jump.
  if (state_.tentative && stop == Stop::jumped && backlog_.back().back().pc != before.pc) {
    backlog_.rewind(mark);
    position = before;
    go_round();
    stop = walk_to_sync();
  }
  state_.tentative = false;
  state_.address = goal.address;
  if (!conclude(stop, goal)) return false;

  state_.loose_context.reset();
  enter(scope, time_of(packet), true);
  if (finder_->at(goal.address) == nullptr) {
    leave_images(goal.address);
    return true;
  }
  if (stop == Stop::arrived) mark_idle_loop();
  note_newest();
  confirm();
  return true;
}

void Decoder::take_trap(const Packet& packet) {
  follow_restated();
  begin_packet();
  const bool usable =
      packet.thaddr != 0 && finder_for(scope_of(packet).context).at(address_of(packet)) != nullptr;
  if (state_.phase == Phase::lost) {
    if (!usable) return;
    begin_probation();
  }
  if (state_.stopped_at) add_gap(trace::GapReason::stopped, *state_.stopped_at, "tracing stopped");

  trace::Trap trap{packet.ecause, packet.interrupt != 0};
  if (!trap.interrupt) trap.tval = packet.tval;
  const bool continues = state_.phase == Phase::following || state_.phase == Phase::trapped;
  const bool opens = state_.phase == Phase::idle && packet.thaddr == 0;
  trace::Step step = locate_trap(packet, trap);
  step.time = time_of(packet);
  step.space = &finder_->space();
  if (const program::Block* block = step.pc ? finder_->at(*step.pc) : nullptr) {
    step.instruction = block->front();
  }
  backlog_.add(step);

  drop_path(Phase::trapped);
  if (!continues && !opens) state_.scope = {};
  if (packet.thaddr != 0) start_at(packet);
}

/// Ends the path before a trap, and works out what it can of the EPC and the privilege there.
trace::Step Decoder::locate_trap(const Packet& packet, const trace::Trap& trap) {
  trace::Step step{.trap = trap};
  const auto as_reported = [&](bool continues) {
    enter(scope_of(packet), {}, continues);
    return trace::Step{state_.scope, address_of(packet), {}, trap};
  };
  // With thaddr 0 the address is the EPC where nothing else could tell it (RVET.7.37).
  if (state_.phase == Phase::idle && packet.thaddr == 0) return as_reported(false);
  if (state_.phase != Phase::following) return step;

  const Position& position = state_.position;
  step.scope = state_.scope;
  if (position.retired) {
    // Some cores retire an ecall or ebreak and then trap. Others trap on it, which is found below.
    step.pc = position.pc;
    step.instruction = finder_->at(position.pc)->front();
    if (trace::is_executed(step)) return step;
    step.instruction.reset();
  }
  const program::PlacedInstruction* last = release();
  const isa::Flow flow = last != nullptr ? last->flow : isa::Flow::sequential;
  if (flow != isa::Flow::indirect_jump && flow != isa::Flow::trap_return) {
    step.pc = position.pc;
    return step;
  }
  if (packet.thaddr == 0) return as_reported(true);
  step.pc.reset();
  if (flow == isa::Flow::trap_return) step.scope.privilege.reset();
  return step;
}

void Decoder::take_context(const Packet& packet) {
  begin_packet();
  if (state_.phase == Phase::blind) {
    state_.scope.context = scope_of(packet).context;
    finder_ = &finder_for(state_.scope.context);
  } else if (state_.phase == Phase::following) {
    apply_loose_context();
    state_.loose_context = {scope_of(packet).context, time_of(packet)};
  }
}

void Decoder::take_support(const Packet& packet) {
  const auto status = static_cast<QualStatus>(packet.qual_status);
  if (status == QualStatus::ended_rep) end_at_restated();
  follow_restated();
  if (status == QualStatus::ended_ntr) go_round();  // RVET.7.61
  begin_packet();

  change_mode(announced_options(packet, state_.options));
  if (status == QualStatus::no_change && packet.ienable != 0) return;
  if (state_.phase == Phase::lost) return;
  const bool was_tracing = state_.phase != Phase::idle;
  end_path();
  if (status == QualStatus::trace_lost) {
    add_gap(trace::GapReason::lost, offset_, "the encoder reports that it lost trace");
  } else if (was_tracing) {
    state_.stopped_at = offset_;
  }
}

void Decoder::change_mode(const Options& options) {
  if (const auto mode = optional_mode(options)) {
    if (state_.phase != Phase::idle) {
      return fail(fmt::format("a support packet turns on {} mode in mid-trace", *mode));
    }
    throw Error(ErrorCode::unsupported,
                fmt::format("byte {}: the trace uses {} mode, which hartline cannot decode",
                            offset_, *mode));
  }
  if (options == state_.options) return;
  if (state_.phase != Phase::idle) {
    constexpr unsigned convincing = 4;
    state_.other_options = state_.options;
    state_.mode_probation = convincing;
  }
  state_.options = options;
}

void Decoder::finish() {
  end_path();
  confirm();
}

}  // namespace hartline::etrace
