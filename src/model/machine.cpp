#include "model/machine.h"

#include "model/traps.h"

namespace hartline::model {
namespace {

constexpr uint64_t steps_per_turn = 5000;  // as Spike's
constexpr Location pending_register = location::csr(isa::csr::mip);

class Holder final : public trace::Sink {
 public:
  void take(const trace::Event& event) override { store.add(event); }

  trace::EventStore store;
};

}  // namespace

Machine::Machine(System& system, const MachineOptions& options, ByteSink& console)
    : system_(system), options_(options), board_(system, options.harts, console) {
  system.load_data();
  for (uint32_t id = 0; id < options.harts; ++id) {
    Hart& hart = system.hart(id);
    hart.write(location::pc, Bits::of(options.start));
    seats_.push_back({hart, id, Narrator(hart, id, options.space)});
  }
}

Ending Machine::run(trace::Sink* sink) {
  sink_ = sink;
  for (bool busy = true; busy || wait_for_a_timer();) {
    busy = false;
    for (Seat& seat : seats_) {
      const uint64_t before = seat.hart.state.steps;
      busy |= take_turn(seat);
      board_.flush_console();
      ending_.steps += seat.hart.state.steps - before;
      ending_.pc = seat.hart.state[location::pc].value;
      if (const std::optional<uint64_t> code = board_.exit_code()) {
        return {Ending::Kind::exit, *code, ending_.steps, ending_.pc};
      }
      if (ending_.kind == Ending::Kind::trap_loop) return ending_;
      if (ending_.steps >= options_.max_steps)
        return {Ending::Kind::limit, 0, ending_.steps, ending_.pc};
    }
  }
  return ending_;
}

bool Machine::take_turn(Seat& seat) {
  State& state = seat.hart.state;
  board_.turn_to(seat.hart);
  if (seats_.size() > 1) state[location::reservation] = Bits::of(0);  // another may have stored
  const uint64_t start = state.steps;
  const uint64_t end = start + std::min(steps_per_turn, options_.max_steps - ending_.steps);
  while (state.steps < end && !board_.exit_code() && ending_.kind != Ending::Kind::trap_loop) {
    if (take_interrupt(seat)) continue;
    if (seat.hart.waiting) break;

    const uint64_t traps = state.traps;
    if (state.steps > start) {
      const uint64_t to_timer = board_.steps_to_timer(seat.id).value_or(UINT64_MAX);
      run_until(seat, state.steps + std::min(end - state.steps, to_timer));
    } else if (loops_in_place(seat)) {
      return false;
    }
    if (board_.has_half_a_command()) await_upper_half(seat);

    // The first such trap may gain the privilege that its handler needs.
    const bool in_place = state.traps != traps && state.effects.pc == state[location::pc];
    seat.traps_in_place = in_place ? seat.traps_in_place + 1 : 0;
    if (in_place && system_.design.core.irq_pc) seat.hart.waiting = true;  // PicoRV32 has halted
    if (seat.traps_in_place > 2) ending_.kind = Ending::Kind::trap_loop;
  }
  return state.steps > start;
}

bool Machine::take_interrupt(Seat& seat) {
  constexpr uint64_t driven = 1 << isa::cause::machine_software | 1 << isa::cause::machine_timer;
  State& state = seat.hart.state;
  state[pending_register] = state[pending_register].with(driven, Bits::of(board_.pending(seat.id)));
  if ((state[pending_register].value & state.csr(isa::csr::mie).value) != 0)
    seat.hart.waiting = false;
  const std::optional<uint64_t> cause = due_interrupt(state);
  if (!cause && state[location::irq_due].value == 0) return false;
  tell(seat, seat.hart.step({.event = Inputs::Event::interrupt, .cause = cause}));
  return true;
}

/// Takes one step, and says whether that will be every step from now on.
bool Machine::loops_in_place(Seat& seat) {
  const Effects& effects = seat.hart.step({});
  tell(seat, effects);
  return effects.next_pc == effects.pc && effects.kind == Effects::Kind::retired &&
         effects.changes.empty();
}

void Machine::run_until(Seat& seat, uint64_t limit) {
  if (sink_ == nullptr) return seat.hart.run(limit);
  seat.hart.run(limit, [&](const Effects& effects) { tell(seat, effects); });
}

/// An exit code and a character can have the same lower half. The steps that show which it is
/// belong to the trace only if the run goes on.
void Machine::await_upper_half(Seat& seat) {
  constexpr uint64_t most_steps = 16;
  const uint64_t steps = seat.hart.state.steps;
  Holder held;
  trace::Sink* const sink = std::exchange(sink_, &held);
  while (board_.has_half_a_command() && seat.hart.state.steps < steps + most_steps) {
    run_until(seat, seat.hart.state.steps + 1);
  }
  sink_ = sink;
  if (board_.has_half_a_command()) board_.obey_command();
  if (board_.exit_code()) {
    seat.hart.state.steps = steps;
  } else if (sink != nullptr) {
    for (const trace::Event& event : held.store.events()) sink->take(event);
  }
}

void Machine::tell(Seat& seat, const Effects& effects) {
  if (sink_ == nullptr) return;
  const trace::Event& event = seat.narrator.tell(effects);
  seat.scopes.enter(std::get<trace::Step>(event).scope, *sink_);
  if (effects.kind != Effects::Kind::halt) sink_->take(event);
}

bool Machine::wait_for_a_timer() {
  std::optional<uint64_t> soonest;
  for (const Seat& seat : seats_) {
    const std::optional<uint64_t> steps = board_.steps_to_timer(seat.id);
    if (steps && bit(seat.hart.state.csr(isa::csr::mie).value, isa::cause::machine_timer)) {
      soonest = std::min(*steps, soonest.value_or(*steps));
    }
  }
  board_.skip(soonest.value_or(0));
  return soonest.has_value();
}

}  // namespace hartline::model
