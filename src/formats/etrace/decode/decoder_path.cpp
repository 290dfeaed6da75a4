// Moving the decoder's position along the program.

#include <utility>

#include "formats/etrace/decode/decoder.h"

namespace hartline::etrace {

/// Begins a path at the address of a sync packet, or the handler of a trap packet.
void Decoder::start_at(const Packet& packet, uint64_t address) {
  const trace::Scope scope = scope_of(packet);
  const program::Block* block = finder_for(scope.context).at(address);
  if (!can_resume()) return;
  if (state_.phase == Phase::lost) {
    if (block == nullptr) return;  // Most likely this is more of the damage.
    begin_probation();
  }
  if (state_.stopped_at) add_gap(trace::GapReason::stopped, *state_.stopped_at, "tracing stopped");

  state_.address = address;
  if (block == nullptr) {
    if (state_.phase != Phase::blind) leave_images(address);
    state_.scope = scope;
    finder_ = &finder_for(scope.context);
    return;
  }
  if (state_.phase != Phase::trapped || !state_.options.resync_disabled) tables_.clear();
  anchor();
  // A trap has its own time.
  enter(scope, packet.kind() == Kind::sync ? time_of(packet) : std::nullopt,
        state_.phase == Phase::trapped && state_.scope.privilege.has_value());
  has_begun_ = true;
  state_.phase = Phase::following;
  state_.position = {address, true};
  if (block->opens_with_branch) state_.position.add_branches(packet.branch, 1);
  note_newest();
  // Nothing from here on depends on earlier packets, so no later fault can count against them.
  if (state_.probation == 0) confirm();
}

/// Tables that outlast a sync packet are not known again until tracing stops and starts.
bool Decoder::can_resume() const {
  return (state_.phase != Phase::lost && state_.phase != Phase::blind) ||
         !(state_.options.resync_disabled && state_.options.uses_tables());
}

/// See `is_anchor`.
void Decoder::anchor() {
  if (state_.has_data) backlog_.add(trace::Status{state_.scope, state_.scope});
}

/// The instructions from here on run in `scope`.
void Decoder::enter(const trace::Scope& scope, std::optional<uint64_t> time, bool continues) {
  if (!continues || scope != state_.scope || time) {
    backlog_.add(
        trace::Status{scope, continues ? std::optional(state_.scope) : std::nullopt, time});
  }
  state_.scope = scope;
  finder_ = &finder_for(scope.context);
}

void Decoder::apply_loose_context() {
  if (!state_.loose_context) return;
  const LooseContext loose = *state_.loose_context;
  state_.loose_context.reset();
  trace::Scope scope = state_.scope;
  scope.context = loose.context;
  enter(scope, loose.time, true);
  if (state_.position.retired && finder_->at(state_.position.pc) == nullptr) {
    leave_images(state_.position.pc);
  }
}

/// Whether a walk to an address fitted its packet. If not, the fault has been dealt with.
bool Decoder::conclude(Stop stop, const Goal& goal) {
  Position& position = state_.position;
  const uint64_t left = position.outcomes();
  // Outside the images there is no telling whether the last outcome is the target's own.
  const bool fits = stop == Stop::arrived ||
                    (stop == Stop::jumped &&
                     (left == goal.keep || (left == 1 && finder_->at(goal.address) == nullptr)));
  if (stop == Stop::no_image) leave_images(position.pc);
  if (stop != Stop::no_image && !fits) fail_walk(stop, goal);
  if (!fits) return false;

  count_fit();
  position.returns = 0;
  if (std::exchange(position.predicted, 0) > 0) {
    const unsigned fails = std::exchange(position.last_fails, false) ? 1 : 0;
    position.add_branches(tables_.predictor.predict(position.pc) ^ fails, 1);
  }
  return true;
}

/// If the reported instruction is in a loop that would never cause a packet, lets it go and says
/// so.
bool Decoder::mark_idle_loop() {
  const Position before = state_.position;
  const program::Block& block = *finder_->at(before.pc);
  const bool inferable = state_.options.implicit_return || state_.options.sijump;
  if (block.exit == program::Exit::branch || (block.exit == program::Exit::jump && !inferable)) {
    return false;
  }

  // Of the tables only the stack changes, where no outcome and no address is used.
  const ReturnStack stack = tables_.returns;
  const Backlog::Mark mark = backlog_.mark();
  Options options = state_.options;
  options.jump_target_cache = false;
  const Track trial{*finder_, backlog_, state_.position,
                    tables_,  options,  track().sequential_returns};
  const auto ends_with = [&](Goal goal, Stop stop) {
    backlog_.rewind(mark);
    state_.position = before;
    tables_.returns = stack;
    return walker_.walk(trial, goal) == stop;
  };
  bool loops = ends_with({}, Stop::endless) && !(options.irets && state_.position.returns > 0) &&
               ends_with({Goal::Type::arrival, before.pc}, Stop::arrived);

  trace::IdleLoop loop{state_.scope, before.pc, 0, &finder_->space()};
  for (const program::Block* run : backlog_.runs_since(mark)) {
    for (const program::PlacedInstruction* instruction : run->instructions()) {
      loops &= instruction->flow != isa::Flow::ecall && instruction->flow != isa::Flow::ebreak;
      loop.first = std::min(loop.first, instruction->pc);
      ++loop.instructions;
    }
  }
  backlog_.rewind(mark);
  state_.position = before;
  tables_.returns = stack;
  if (!loops) return false;
  // Where a return goes, the next packet may yet have a say in.
  if (!finder_->prefix(block, 1).returns) release();
  backlog_.add(loop);
  return true;
}

/// Lets go of the reported instruction on its own, if it is still held.
Decoder::Released Decoder::release() {
  Position& position = state_.position;
  if (!position.retired) return {};
  const program::Block& single = finder_->prefix(*finder_->at(position.pc), 1);
  const Track rules = track();
  std::optional<uint64_t> next = rules.sequential_target(single, position.upper);
  rules.pass(single);
  if (single.exit != program::Exit::jump) {
    const bool decides = single.exit == program::Exit::branch && position.outcomes() > 0;
    next = single.successor[decides ? rules.take_branch(position.pc) : 0];
  } else if (!next && single.returns && tables_.returns.depth() > 0) {
    next = tables_.returns.pop();
  }
  position.pc = next.value_or(0);
  return {&single.front(), next.has_value()};
}

void Decoder::end_path() {
  if (state_.phase == Phase::following) {
    release();
    apply_loose_context();
  }
  drop_path(Phase::idle);
}

void Decoder::note_newest() {
  state_.newest = state_.position.retired ? state_.position.pc : backlog_.back().back().pc;
}

Goal Decoder::goal_at(Goal::Type type, uint64_t address, std::optional<uint64_t> context) {
  const program::Block* block = finder_for(context).at(address);
  return {type, address, block != nullptr && block->opens_with_branch ? 1U : 0U};
}

program::BlockFinder& Decoder::finder_for(std::optional<uint64_t> context) {
  if (finder_ != nullptr && !program_.has_contexts()) return *finder_;
  const program::AddressSpace& space = program_.space(context);
  return finders_.try_emplace(&space, space).first->second;
}

Track Decoder::track() {
  return {*finder_, backlog_,       state_.position,
          tables_,  state_.options, parameters_.port.itype_width_p == 3};
}

trace::Scope Decoder::scope_of(const Packet& packet) const {
  // An encoder with no privilege field serves a hart that has only M mode.
  trace::Scope scope{hart_, parameters_.privilege_width_p > 0
                                ? static_cast<isa::Privilege>(packet.privilege)
                                : isa::Privilege::machine};
  if (parameters_.context_bits() > 0) scope.context = packet.context;
  return scope;
}

std::optional<uint64_t> Decoder::time_of(const Packet& packet) const {
  return state_.options.time_bits() > 0 ? std::optional(packet.time) : stamp_.time;
}

uint64_t Decoder::address_of(const Packet& packet) const {
  return rule_.pc(packet.address << parameters_.iaddress_lsb_p);
}

}  // namespace hartline::etrace
