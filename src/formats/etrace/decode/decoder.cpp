// What packets of format 3 mean.

#include "formats/etrace/decode/decoder.h"

#include <fmt/core.h>

#include "formats/etrace/trap_vectors.h"

namespace hartline::etrace {

Decoder::Decoder(const Parameters& parameters, const program::Program& program,
                 const Walker& walker, uint32_t hart)
    : parameters_(parameters),
      program_(program),
      walker_(walker),
      hart_(hart),
      rule_(parameters, program.needs_sign_extension(parameters.iaddress_width_p)),
      tables_(parameters.options, parameters.iaddress_lsb_p) {
  state_.options = parameters.options;
  reset(parameters.options);
}

void Decoder::reset(const Options& options) {
  if (options != state_.options) tables_ = Tables(options, parameters_.iaddress_lsb_p);
  state_ = {};
  state_.options = options;
  state_.scope.hart = hart_;
  finder_ = &finder_for({});
  backlog_.rewind({});
  backlog_.confirm();
}

void Decoder::take(const Packet& packet, Stamp stamp) {
  const Kind kind = packet.kind();
  if (packet.format != 3) {
    const Brief brief = brief_of(packet, parameters_);
    return take_report(
        {brief, brief.has_target() ? flags_of(packet, parameters_) : Flags{}, stamp});
  }

  const auto status = static_cast<QualStatus>(packet.qual_status);
  if (kind == Kind::sync) {
    settle(Cause::sync, &packet);
  } else if (kind == Kind::context || status == QualStatus::ended_ntr) {  // RVET.7.61
    settle(Cause::jump);
  } else if (status == QualStatus::ended_rep) {
    settle_at_end();
  } else if (kind == Kind::trap) {
    settle(Cause::last);
  } else if (status == QualStatus::trace_lost || packet.ienable == 0) {
    settle(Cause::unknown);
  }
  if (kind == Kind::support) {
    stamp_ = stamp;
    return take_support(packet);
  }
  begin_packet(stamp);
  if (kind == Kind::sync) take_sync(packet);
  if (kind == Kind::trap) take_trap(packet);
  if (kind == Kind::context) take_context(packet);
  state_.adjoins = false;
}

void Decoder::take_data(const trace::Event& event) {
  state_.has_data = true;
  if (state_.probation == 0) backlog_.begin_packet(backlog_.mark());
  backlog_.add(event);
  if (state_.phase != Phase::following && state_.probation == 0) backlog_.confirm();
}

void Decoder::take_sync(const Packet& packet) {
  if (state_.phase != Phase::following || !follow_to_sync(packet)) {
    start_at(packet, address_of(packet));
  }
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
  Goal goal = goal_at(same_privilege ? Goal::Type::arrival : Goal::Type::jump, address_of(packet),
                      scope.context);
  // A return need not go where the stack says, nor a change of context anywhere near (RVET.4.56).
  const bool leaps = state_.adjoins && position.retired &&
                     (finder_->prefix(*finder_->at(position.pc), 1).returns ||
                      (same_privilege && scope.context != state_.scope.context));
  if (leaps) {
    release();
    position.pc = goal.address;
    position.retired = true;
  }
  if (goal.keep > 0) position.add_branches(packet.branch, 1);
  const Stop stop = leaps ? Stop::jumped : walk(goal);
  state_.address = goal.address;
  if (!conclude(stop, goal)) return false;

  state_.loose_context.reset();
  if (!state_.options.resync_disabled) tables_.clear();
  anchor();
  enter(scope, time_of(packet), true);
  if (finder_->at(goal.address) == nullptr) {
    leave_images(goal.address);
    return true;
  }
  note_newest();
  if (stop == Stop::arrived) mark_idle_loop();
  confirm();
  return true;
}

void Decoder::take_trap(const Packet& packet) {
  std::optional<uint64_t> address = address_of(packet);
  if (packet.thaddr != 0 && state_.options.implicit_exception) {
    address = parameters_.trap_vectors.at(vector_index(packet.privilege));
    if (address) address = handler_of(*address, packet.ecause, packet.interrupt != 0);
  }
  if (state_.phase == Phase::lost) {
    if (packet.thaddr == 0 || !address || !can_resume() ||
        finder_for(scope_of(packet).context).at(*address) == nullptr) {
      return;
    }
    begin_probation();
  }
  if (state_.stopped_at) add_gap(trace::GapReason::stopped, *state_.stopped_at, "tracing stopped");

  trace::Trap trap{packet.ecause, packet.interrupt != 0};
  if (!trap.interrupt) trap.tval = packet.tval;
  const Phase before = state_.phase;
  const bool continues = before == Phase::following || before == Phase::trapped;
  const bool opens = before == Phase::idle && packet.thaddr == 0;
  if (before == Phase::idle) tables_.clear();
  trace::Step step = locate_trap(packet, trap);
  step.scope.hart = hart_;
  step.time = time_of(packet);
  step.space = &finder_->space();
  if (const program::Block* block = step.pc ? finder_->at(*step.pc) : nullptr) {
    step.instruction = block->front();
    step.length = block->front().length;
  }
  backlog_.add(step);
  if (!can_resume()) return;

  drop_path(Phase::trapped);
  if (!continues && !opens) state_.scope = {hart_};
  if (packet.thaddr == 0) return;
  if (address) return start_at(packet, *address);
  add_gap(trace::GapReason::no_image, stamp_.offset,
          fmt::format("the trace leaves out the addresses of trap handlers; give --set {}=VALUE",
                      vector_name(packet.privilege)));
  confirm();
  drop_path(Phase::lost);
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
  const bool by_stack = position.retired && finder_->prefix(*finder_->at(position.pc), 1).returns;
  const auto [last, inferred] = release();
  if (packet.thaddr == 0 && (!inferred || by_stack)) return as_reported(true);
  step.pc = inferred ? std::optional(position.pc) : std::nullopt;
  if (last != nullptr && last->flow == isa::Flow::trap_return) step.scope.privilege.reset();
  return step;
}

void Decoder::take_context(const Packet& packet) {
  if (state_.phase == Phase::blind) {
    state_.scope.context = scope_of(packet).context;
    finder_ = &finder_for(state_.scope.context);
  } else if (state_.phase == Phase::following) {
    apply_loose_context();
    state_.loose_context = {scope_of(packet).context, time_of(packet)};
  }
}

void Decoder::take_support(const Packet& packet) {
  const Stamp stamp = stamp_;
  const auto status = static_cast<QualStatus>(packet.qual_status);
  const Options options = announced_options(packet, parameters_.support, state_.options);
  Options same_path = options;
  same_path.full_address = state_.options.full_address;
  if (same_path != state_.options) settle(Cause::last);
  begin_packet(stamp);

  change_mode(options);
  if (status == QualStatus::no_change && packet.ienable != 0) return;
  if (state_.phase == Phase::lost) {
    if (!can_resume() && status != QualStatus::no_change) drop_path(Phase::idle);
    return;
  }
  const bool was_tracing = state_.phase != Phase::idle;
  end_path();
  if (status == QualStatus::trace_lost) {
    add_gap(trace::GapReason::lost, stamp_.offset, "the encoder reports that it lost trace");
  } else if (was_tracing) {
    state_.stopped_at = stamp_.offset;
    anchor();
  }
}

void Decoder::change_mode(const Options& options) {
  if (options == state_.options) return;
  if (state_.phase != Phase::idle) {
    state_.other_options = state_.options;
    state_.mode_probation = mode_probation_packets;
  }
  Options same_tables = options;
  same_tables.full_address = state_.options.full_address;
  if (same_tables != state_.options) tables_ = Tables(options, parameters_.iaddress_lsb_p);
  state_.options = options;
}

void Decoder::finish() {
  settle(Cause::unknown);
  end_path();
  confirm();
}

}  // namespace hartline::etrace
