// Moving the decoder's position along the program.

#include <utility>

#include "formats/etrace/decode/decoder.h"
#include "formats/etrace/decode/idle_loop.h"

namespace hartline::etrace {

/// Begins a path at the address of a sync packet, or the handler of a trap packet.
void Decoder::start_at(const Packet& packet) {
  const trace::Scope scope = scope_of(packet);
  const uint64_t address = address_of(packet);
  const program::Block* block = finder_for(scope.context).at(address);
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
  // A trap has its own time.
  enter(scope, packet.kind() == Kind::sync ? time_of(packet) : std::nullopt,
        state_.phase == Phase::trapped && state_.scope.privilege.has_value());
  state_.phase = Phase::following;
  state_.position = {address, true};
  if (block->opens_with_branch) state_.position.add_branches(packet.branch, 1);
  note_newest();
  // Nothing from here on depends on earlier packets, so no later fault can count against them.
  if (state_.probation == 0) confirm();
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

/// Follows the path to the address of a format 1 or 2 packet.
void Decoder::follow_reported(Flags flags) {
  const Goal goal = goal_at(
      flags.updiscon && !flags.notify ? Goal::Type::jump : Goal::Type::arrival, state_.address,
      state_.loose_context ? state_.loose_context->context : state_.scope.context);
  const Stop stop = walk(goal);
  if (!conclude(stop, goal)) return;
  apply_loose_context();
  if (state_.phase != Phase::following) return;
  if (finder_->at(goal.address) == nullptr) return leave_images(goal.address);

  // A branch is never tentative: a second pass would have added an outcome.
  if (stop == Stop::arrived && !mark_idle_loop())
    state_.tentative = !flags.notify && !goal.is_branch;
  note_newest();
}

/// Whether a walk fitted its packet. If not, the fault has been dealt with.
bool Decoder::conclude(Stop stop, const Goal& goal) {
  const unsigned left = state_.position.branches;
  bool fits = stop == Stop::map_end || stop == Stop::arrived;
  if (stop == Stop::jumped) {
    // Outside the images there is no telling whether the last outcome is the target's own.
    fits = left == (goal.is_branch ? 1 : 0) || (left == 1 && finder_->at(goal.address) == nullptr);
  }
  if (fits) {
    count_fit();
  } else if (stop == Stop::no_image) {
    leave_images(state_.position.pc);
  } else {
    fail_walk(stop, goal);
  }
  return fits;
}

void Decoder::follow_restated() {
  if (!state_.restated) return;
  state_.restated = state_.looping = false;
  follow_reported({});
}

/// The trace ends, and its last packet may have done no more than repeat the last address. Only in
/// a loop that a jump has just been seen to close is it taken for one more turn.
void Decoder::end_at_restated() {
  if (!std::exchange(state_.restated, false) || !state_.position.retired) return;
  const isa::Flow flow = finder_->at(state_.position.pc)->front().flow;
  state_.tentative = state_.looping && flow != isa::Flow::ecall && flow != isa::Flow::ebreak;
  if (!go_round()) mark_idle_loop();
}

/// Takes a tentative position on through the next jump, back to the same address. Stays where it
/// is if the program has no such path.
bool Decoder::go_round() {
  if (!state_.tentative) return false;
  state_.tentative = false;
  const Position before = state_.position;
  const Backlog::Mark mark = backlog_.mark();
  if (before.branches == 0 && walk({Goal::Type::jump, before.pc}) == Stop::jumped) return true;
  backlog_.rewind(mark);
  state_.position = before;
  return false;
}

/// If the reported instruction is in an idle loop, lets it go and says so.
bool Decoder::mark_idle_loop() {
  std::optional<trace::IdleLoop> loop = idle_loop_at(*finder_, state_.position.pc);
  if (!loop) return false;
  release();
  loop->scope = state_.scope;
  backlog_.add(*loop);
  return true;
}

/// Lets go of the reported instruction on its own, if it is still held, and returns it. After an
/// uninferable jump the position's pc then means nothing.
const program::PlacedInstruction* Decoder::release() {
  Position& position = state_.position;
  if (!position.retired) return nullptr;
  const program::Block& single = finder_->prefix(*finder_->at(position.pc), 1);
  backlog_.add(single);
  position.retired = false;
  const bool decides = single.exit == program::Exit::branch && position.branches > 0;
  position.pc = single.successor[decides ? position.take_branch() : 0];
  return &single.front();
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
  return {type, address, block != nullptr && block->opens_with_branch};
}

program::BlockFinder& Decoder::finder_for(std::optional<uint64_t> context) {
  if (finder_ != nullptr && !program_.has_contexts()) return *finder_;
  const program::AddressSpace& space = program_.space(context);
  return finders_.try_emplace(&space, space).first->second;
}

Stop Decoder::walk(const Goal& goal) {
  return walker_.walk({*finder_, backlog_, state_.position}, goal);
}

trace::Scope Decoder::scope_of(const Packet& packet) const {
  // An encoder with no privilege field serves a hart that has only M mode.
  trace::Scope scope{.privilege = parameters_.privilege_width_p > 0
                                      ? static_cast<isa::Privilege>(packet.privilege)
                                      : isa::Privilege::machine};
  if (parameters_.context_bits() > 0) scope.context = packet.context;
  return scope;
}

std::optional<uint64_t> Decoder::time_of(const Packet& packet) const {
  return parameters_.options.time_bits() > 0 ? std::optional(packet.time) : std::nullopt;
}

uint64_t Decoder::address_of(const Packet& packet) const {
  return rule_.pc(packet.address << parameters_.iaddress_lsb_p);
}

}  // namespace hartline::etrace
