#include "verify/tandem/explorer.h"

#include <algorithm>
#include <functional>

#include "verify/tandem/values.h"

namespace hartline::tandem {
namespace {

using model::Inputs;
using Event = Inputs::Event;

constexpr int most_unshown = 4;
constexpr unsigned most_outside_events = 3;    // among those
constexpr unsigned most_model_steps = 20'000;  // in one search
constexpr size_t most_pins = 4;
constexpr size_t most_trials = 256;

/// How badly a way of taking a step fits the trace. The best is the one that a report shows.
size_t distance_of(const StepCheck& check, const Effects& effects, const trace::Step& step) {
  size_t distance = check.is_of_one_kind(effects) ? 0 : 20;
  for (const Finding& finding : check.findings)
    distance += finding.kind <= Finding::Kind::trap ? 100 : 1;
  if (effects.kind != Effects::Kind::exception) return distance;
  if (!step.trap) return distance + 50;
  // Causes of one kind, such as those of a misaligned access, have near numbers.
  const uint64_t cause = effects.cause.value_or(0);
  const uint64_t seen = step.trap->cause.value_or(cause);
  const uint64_t apart = std::min<uint64_t>(std::max(cause, seen) - std::min(cause, seen), 9);
  return distance + (apart != 0 && cause == isa::cause::illegal_instruction ? 9 : apart);
}

class Explorer {
 public:
  Explorer(const Context& context, const Alternatives& alternatives, const trace::Step& step,
           const Search& search)
      : context_(context),
        rules_(context.rules),
        core_(context.design.core),
        journal_(context.journal),
        alternatives_(alternatives),
        step_(step),
        search_(search) {
    if (step.pc) pc_ = Bits::of(*step.pc & context.design.xlen_mask);
  }

  Found run() {
    std::vector<const Alternatives::Entry*> pc_in_doubt;
    for (const Alternatives::Entry& entry : alternatives_.entries()) {
      if (entry.cell == Cell::of(location::pc) && journal_.read(entry.cell) == entry.common)
        pc_in_doubt.push_back(&entry);
    }
    with_each_value(pc_in_doubt, [&] { try_step(); });
    if (search_.pc != Search::Pc::agreed) return std::move(found_);
    if (!found_.agreeing.empty()) {
      // A pc that is not known fits any step, but a handler's first may be a trap's doing.
      if (journal_.read(location::pc).is_known() || rules_.has(trace::has_interrupts))
        return std::move(found_);
      needs_known_vector_ = true;
    }

    // Several chains of traps can lead to one handler. Below M mode, two interrupts can.
    const unsigned usual_events = journal_.read(location::privilege) == Bits::of(3) ? 1 : 2;
    for (unsigned events = 0; events <= most_outside_events; ++events) {
      if (events > usual_events && !found_.agreeing.empty()) break;
      with_each_value(pc_in_doubt, [&] { try_unshown_steps(events); });
    }
    return std::move(found_);
  }

 private:
  using Pins = std::span<const Alternatives::Entry* const>;
  using Work = std::function<void()>;

  void with_each_value(Pins pins, const Work& work) {
    if (pins.empty()) return work();
    for (const Bits& value : pins.front()->values) {
      const Journal::Mark mark = journal_.mark();
      journal_.write(pins.front()->cell, value);
      with_each_value(pins.subspan(1), work);
      journal_.roll_back(mark);
    }
  }

  /// `take` steps the model with those answers, and returns how many questions there were.
  void with_each_answer(const std::function<unsigned(uint32_t)>& take, uint32_t answers = 0,
                        unsigned settled = 0) {
    if (model_steps_++ >= most_model_steps) return;
    const Journal::Mark mark = journal_.mark();
    const unsigned asked = take(answers);
    journal_.roll_back(mark);
    for (unsigned question = settled; question < asked; ++question) {
      with_each_answer(take, answers | 1U << question, question + 1);
    }
  }

  /// At least one step that the trace does not show, and exactly `events` that come from outside.
  void try_unshown_steps(unsigned events) {
    if (unshown_.count() == most_unshown) return;
    try_unshown({.fresh = search_.fresh, .explain = search_.explain}, events);
    if (!journal_.read(location::pc).is_known() && !rules_.has(trace::has_exceptions)) {
      try_unshown({.event = Event::exception}, events);
    }
    if (events == 0) return;
    if (search_.drops || search_.after_trap || !rules_.has(trace::has_interrupts) ||
        written_cause()) {
      try_interrupts(events);
    }
    const bool is_debugging =
        step_.debug_mode == true || step_.scope.privilege == isa::Privilege::debug;
    if (is_debugging || search_.may_halt || (core_.debug_halt_pc && !step_.debug_mode))
      try_unshown({.event = Event::halt_request}, events);
  }

  /// That of an interrupt whose writes are shown with its handler's first instruction.
  [[nodiscard]] std::optional<uint64_t> written_cause() const {
    const unsigned top = context_.design.xlen - 1;
    for (const trace::Register& write : step_.writes) {
      const bool is_cause = write.file == trace::RegisterFile::csr &&
                            (write.index == isa::csr::mcause || write.index == isa::csr::scause);
      if (is_cause && bit(write.value.bits, top) && !step_.trap)
        return write.value.bits & low_mask(top);
    }
    return std::nullopt;
  }

  [[nodiscard]] Inputs interrupt(std::optional<uint64_t> cause) const {
    const bool is_nmi = core_.nmi_causes.empty() ? cause >= context_.design.xlen || cause == 0U
                                                 : std::count(core_.nmi_causes.begin(),
                                                              core_.nmi_causes.end(), cause) > 0;
    return {.event = is_nmi ? Event::nmi : Event::interrupt, .cause = cause};
  }

  void try_interrupts(unsigned events) {
    if (const std::optional<uint64_t> cause = written_cause(); cause || core_.irq_pc) {
      return try_unshown(interrupt(cause), events);
    }
    with_each_interrupt([&](const Inputs& inputs) { try_unshown(inputs, events); });
  }

  void with_each_interrupt(const std::function<void(const Inputs&)>& work) {
    const Bits enabled = journal_.read(location::csr(isa::csr::mie));
    const auto is_a_table = [&](unsigned tvec) {
      const Bits bits = journal_.read(location::csr(tvec));
      return (bits.zeros() & 1) == 0 && (bits.value > 3 || bits.is_known());
    };
    const bool may_be_vectored = is_a_table(isa::csr::mtvec) || is_a_table(isa::csr::stvec);
    if (!may_be_vectored && std::popcount(~enabled.zeros()) > 16) {
      work(interrupt(std::nullopt));
    } else {
      for (unsigned cause = 1; cause < context_.design.xlen; ++cause) {
        if (!bit(enabled.zeros(), cause)) work(interrupt(cause));
      }
    }
    for (const uint64_t cause : core_.nmi_causes) work(interrupt(cause));
  }

  [[nodiscard]] bool may_be_unshown(const Effects& effects) const {
    if (effects.objection != nullptr) return false;
    switch (effects.kind) {
      case Effects::Kind::halt: return true;
      case Effects::Kind::exception:
        return search_.drops || !rules_.has(trace::has_trapping_pcs) ||
               (effects.instruction == nullptr && !rules_.has(trace::has_exceptions));
      case Effects::Kind::interrupt:
        // A program that has not enabled one, and has set no vector, takes none.
        return !search_.from_start || written_cause() || effects.next_pc.is_known() ||
               journal_.read(location::csr(isa::csr::mie)).ones() != assumed_enable(effects);
      default: return search_.drops;
    }
  }

  static uint64_t assumed_enable(const Effects& effects) {
    for (const model::Change& change : effects.changes) {
      if (change.assumed && change.location == location::csr(isa::csr::mie))
        return change.after.ones() & ~change.before.ones();
    }
    return 0;
  }

  void try_unshown(Inputs inputs, unsigned events) {
    with_each_answer([&](uint32_t answers) {
      inputs.choices = answers;
      const Effects& effects = journal_.step(inputs);
      const unsigned asked = effects.choices;
      const bool lands_surely = effects.next_pc.is_known();
      if (inputs.event == Event::none && !effects.pc.is_known() &&
          effects.kind != Effects::Kind::halt)
        return 0U;
      // An exception that nothing calls for, to a handler that is not known, would explain any
      // jump.
      const bool is_a_guess = !lands_surely && effects.kind == Effects::Kind::exception &&
                              answers != 0 && search_.from_start;
      // And a trap to the very instruction that it stopped would explain any value.
      const bool must_land_surely =
          needs_known_vector_ || search_.drops || (step_.pc && effects.pc == pc_);
      if (!may_be_unshown(effects) || is_a_guess ||
          (!lands_surely && must_land_surely && effects.kind != Effects::Kind::halt))
        return asked;

      const Unshown unshown = unshown_;
      const bool was_sure = std::exchange(landed_surely_, landed_surely_ && lands_surely);
      const char* const setting =
          std::exchange(setting_, setting_ != nullptr ? setting_ : effects.setting);
      ++(effects.kind == Effects::Kind::exception   ? unshown_.exceptions
         : effects.kind == Effects::Kind::interrupt ? unshown_.interrupts
         : effects.kind == Effects::Kind::halt      ? unshown_.halts
                                                    : unshown_.retirements);
      const unsigned events_left =
          inputs.event == Event::none || inputs.event == Event::exception ? events : events - 1;
      if (events_left == 0) try_step();
      try_unshown_steps(events_left);
      unshown_ = unshown;
      landed_surely_ = was_sure;
      setting_ = setting;
      return asked;
    });
  }

  void try_step() {
    const Bits pc = journal_.read(location::pc);
    if (search_.pc == Search::Pc::agreed && !pc.admits(pc_)) return;
    if (search_.pc == Search::Pc::model && !pc.is_known()) return;
    const Journal::Mark mark = journal_.mark();
    if (search_.pc != Search::Pc::model && step_.pc) journal_.write(location::pc, pc_);
    pins_ = cells_in_doubt();
    with_each_value(pins_, [&] {
      StepCheck check(context_, step_, search_.yields);
      check.follows_trap = search_.after_trap || unshown_.count() > 0;
      check.check_state();
      const auto try_inputs = [&](const Inputs& inputs) {
        with_each_answer([&](uint32_t answers) { return take_step(check, inputs, answers); });
      };
      if (step_.trap && step_.trap->interrupt && !step_.trap->cause && !core_.irq_pc) {
        with_each_interrupt(try_inputs);
        if (found_.agreeing.empty() && found_.nearest.empty()) try_inputs(own_inputs());
      } else {
        try_inputs(own_inputs());
      }
    });
    journal_.roll_back(mark);
  }

  [[nodiscard]] Inputs own_inputs() const {
    const std::optional<trace::Trap>& trap = step_.trap;
    if (trap && trap->interrupt) return interrupt(trap->cause);

    const bool is_placeless = trap && !journal_.read(location::pc).is_known();
    return {
        .event = is_placeless || (trap && search_.yields) ? Event::exception : Event::none,
        .retires = !trap && (search_.retires || !rules_.hides_traps()),
        .fresh = search_.fresh,
        .explain = search_.explain,
        .instruction_wins = search_.yields && step_.instruction,
        .loads_win = search_.loads_win || search_.yields,
        .cause = trap ? trap->cause : std::nullopt,
        .instruction = step_.instruction ? std::optional(step_.instruction->bits) : std::nullopt};
  }

  /// Those that the step uses, or that the trace shows.
  std::vector<const Alternatives::Entry*> cells_in_doubt() {
    std::vector<const Alternatives::Entry*> pins;
    if (alternatives_.entries().empty()) return pins;
    const auto add = [&](const Cell& cell) {
      for (const Alternatives::Entry& entry : alternatives_.entries()) {
        if (entry.cell.overlaps(cell) && pins.size() < most_pins &&
            journal_.read(entry.cell) == entry.common &&
            std::find(pins.begin(), pins.end(), &entry) == pins.end()) {
          pins.push_back(&entry);
        }
      }
    };
    const Journal::Mark mark = journal_.mark();
    const Effects& effects = journal_.step(own_inputs());
    journal_.roll_back(mark);
    for (const model::Use& use : effects.reads) add(Cell::of(use.location));
    for (const Transfer& transfer : effects.transfers) {
      if (!transfer.stores) add(Cell::of(transfer));
    }
    for (const trace::Register& read : step_.reads) {
      if (const std::optional<Location> location = location_of(read)) add(Cell::of(*location));
    }
    return pins;
  }

  unsigned take_step(StepCheck check, Inputs inputs, uint32_t answers) {
    inputs.choices = answers;
    const Journal::Mark mark = journal_.mark();
    const Effects* effects = &journal_.step(inputs);
    const auto wants_data = [&](const Transfer& transfer) {
      return !transfer.stores && !transfer.implicit &&
             (inputs.loads_win || !transfer.data.is_known());
    };
    if (rules_.shows_loads() &&
        std::any_of(effects->transfers.begin(), effects->transfers.end(), wants_data)) {
      const std::vector<Bits> loads = check.loads_for(*effects);
      journal_.roll_back(mark);
      inputs.loads = loads;
      effects = &journal_.step(inputs);
    }

    if (search_.yields && !check.is_of_one_kind(*effects)) {
      journal_.roll_back(mark);
      const bool goes_on = step_.instruction && step_.instruction->flow == isa::Flow::sequential;
      journal_.write(location::pc, goes_on ? Bits::of(pc_.value + step_.length)
                                           : Bits::unknown(context_.design.xlen));
      check.adopt_effects(step_.instruction ? &*step_.instruction : effects->instruction);
    } else {
      check.check_effects(*effects);
    }
    keep(check, *effects);
    return effects->choices;
  }

  void keep(StepCheck& check, const Effects& effects) {
    const bool agrees = check.findings.empty();
    if (!agrees) {
      const size_t distance = distance_of(check, effects, step_);
      if (!landed_surely_ || distance > least_distance_) return;
      if (distance < std::exchange(least_distance_, distance)) found_.nearest.clear();
    }
    std::vector<Trial>& trials = agrees ? found_.agreeing : found_.nearest;
    if (trials.size() == most_trials) return;
    for (const Alternatives::Entry* pin : pins_) {
      if (pin->disputed && !is_written(pin->cell, effects)) journal_.write(pin->cell, pin->common);
    }
    Trial& trial = trials.emplace_back();
    trial.changes = journal_.changes();
    trial.findings = std::move(check.findings);
    trial.effects = effects;
    if (setting_ != nullptr) trial.effects.setting = setting_;
    if (effects.instruction != nullptr) trial.instruction = *effects.instruction;
    trial.next_pc = journal_.read(location::pc);
    trial.unshown = unshown_;
    trial.adopted = check.adopted;
    trial.forgets_memory = check.forgets_memory;
    trial.forgets_registers = check.forgets_registers;
  }

  const Context& context_;
  const Rules& rules_;
  const cores::Core& core_;
  Journal& journal_;
  const Alternatives& alternatives_;
  const trace::Step& step_;
  const Search& search_;
  Bits pc_;  // the step's
  Found found_;
  size_t least_distance_ = SIZE_MAX;
  unsigned model_steps_ = 0;
  bool needs_known_vector_ = false;

  // Of the way that is being tried.
  std::vector<const Alternatives::Entry*> pins_;
  Unshown unshown_;
  bool landed_surely_ = true;
  const char* setting_ = nullptr;
};

}  // namespace

Found explore(const Context& context, const Alternatives& alternatives, const trace::Step& step,
              const Search& search) {
  return Explorer(context, alternatives, step, search).run();
}

}  // namespace hartline::tandem
