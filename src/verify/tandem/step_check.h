// One step of a trace against one step of the model. Where the model does not know a value, it
// learns the trace's.
#pragma once

#include "verify/tandem/habits.h"
#include "verify/tandem/journal.h"
#include "verify/tandem/verdict.h"

namespace hartline::tandem {

/// What stays the same for all the steps of a hart.
struct Context {
  const Rules& rules;
  const model::Design& design;
  const Habits& habits;
  Journal& journal;
};

/// Cheap to copy before `check_effects`, so that each way of taking the step can have its own.
class StepCheck {
 public:
  /// With `yields`, the trace's values replace the model's where the two differ.
  StepCheck(const Context& context, const trace::Step& step, bool yields)
      : rules_(context.rules),
        design_(context.design),
        habits_(context.habits),
        journal_(context.journal),
        step_(step),
        yields_(yields) {}

  /// Before the step: privilege and operands.
  void check_state();

  /// What the trace says of each of the step's transfers, for `Inputs::loads`.
  [[nodiscard]] std::vector<Bits> loads_for(const Effects& effects) const;

  /// Whether the model and the trace agree on whether the step trapped.
  [[nodiscard]] bool is_of_one_kind(const Effects& effects) const;

  /// After it: all else.
  void check_effects(const Effects& effects);

  /// For a step that the model did not take: makes the writes and stores that the trace shows.
  void adopt_effects(const isa::Instruction* instruction);

  /// The same, for what no instruction did.
  void adopt_changes();

  /// Or starts the trace. Such a step may show writes that came before it.
  bool follows_trap = false;

  std::vector<Finding> findings;
  Adoptions adopted{};
  bool forgets_memory = false;     ///< It may have stored anywhere.
  bool forgets_registers = false;  ///< It may have written any that the trace does not show.

 private:
  [[nodiscard]] Bits shown(Location location, const trace::Value& value) const;
  [[nodiscard]] bool differ(const Bits& held, const Bits& seen, bool x_is_wrong) const;
  void add(Finding::Kind kind, std::string field, const Bits& expected, const Bits& seen,
           uint64_t place = 0);
  void settle(Location location, const trace::Register& entry, Finding::Kind kind, bool x_is_wrong,
              model::Unknown why);
  void learn(Location location, const Bits& bits, model::Unknown why);

  void check_privilege();
  void learn_operands(const isa::Instruction& instruction);
  void check_trap(const Effects& effects);
  void check_reads(const Effects& effects);
  void check_writes(const Effects& effects);
  void check_missing_write(const Effects& effects, const model::Change& change);
  void check_next_pc(const Effects& effects);
  [[nodiscard]] bool may_show_csr(const Effects& effects, Location csr, const Bits& seen) const;
  [[nodiscard]] bool shows_write(Location home) const;

  // In step_check_memory.cpp
  void check_accesses(const Effects& effects);
  void check_access(const Transfer& transfer, const trace::Access& access, const Effects& effects);
  void check_atomic(const Transfer& transfer, const trace::Access& access, const Effects& effects);
  void learn_memory(const Effects& effects);
  void adopt_stores();

  const Rules& rules_;
  const model::Design& design_;
  const Habits& habits_;
  Journal& journal_;
  const trace::Step& step_;
  bool yields_;
};

}  // namespace hartline::tandem
