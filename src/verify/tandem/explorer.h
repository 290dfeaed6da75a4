// Tries one step of a trace in every way that the ISA and the core leave open: each answer to the
// model's questions, each value of a cell in doubt, and each trap that the format would not show.
#pragma once

#include "verify/tandem/alternatives.h"
#include "verify/tandem/step_check.h"

namespace hartline::tandem {

/// What the trace does not show before a step.
struct Unshown {
  uint8_t exceptions = 0;
  uint8_t interrupts = 0;
  uint8_t halts = 0;
  uint8_t retirements = 0;

  [[nodiscard]] int count() const { return exceptions + interrupts + halts + retirements; }
};

/// One way that a step may have gone.
struct Trial {
  Changes changes;
  std::vector<Finding> findings;
  Effects effects;  ///< Its `instruction` lasts only until the model's next step.
  std::optional<isa::Instruction> instruction;
  Bits next_pc;
  Unshown unshown;
  Adoptions adopted{};
  bool forgets_memory = false;
  bool forgets_registers = false;
};

struct Search {
  enum class Pc : uint8_t {
    agreed,  ///< The model must be able to come to the step's pc.
    model,   ///< The step is taken where the model is.
    trace,   ///< It is taken where the trace says.
  };

  Pc pc = Pc::agreed;
  bool fresh = false;  ///< As `Inputs` has these three.
  bool explain = false;
  bool loads_win = false;
  bool yields = false;      ///< The trace wins wherever it differs.
  bool drops = false;       ///< Any few steps may be missing from the trace.
  bool retires = false;     ///< The next step shows that this one hid no trap.
  bool may_halt = false;    ///< Into debug mode, at any address.
  bool from_start = false;  ///< The hart has been followed since its program began.
  bool after_trap = false;  ///< Or at the start of the trace.
};

struct Found {
  std::vector<Trial> agreeing;
  std::vector<Trial> nearest;  ///< Of those that do not agree, the equally near.
};

/// Leaves the journal as it was.
Found explore(const Context& context, const Alternatives& alternatives, const trace::Step& step,
              const Search& search);

}  // namespace hartline::tandem
