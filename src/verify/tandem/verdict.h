// What a verification found.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "trace/event.h"
#include "verify/tandem/rules.h"

namespace hartline::tandem {

/// One wrong value.
struct Finding {
  /// Of several in a step, the first in this order is the likeliest cause of the others.
  enum class Kind : uint8_t {
    pc,
    instruction,
    privilege,
    debug_mode,
    trap,
    read,
    missing_read,
    write,
    missing_write,
    extra_write,
    address,
    data,
    tval,
    next_pc,
  };

  Kind kind;
  std::string field;  ///< As `diff` names it: "x14", "read mstatus", "store data".
  std::string expected;
  std::string seen;
  uint64_t wrong_bits = 0;  ///< Of a number.
  uint64_t place = 0;       ///< Its line or byte offset, if that is not its step's; else 0.
  std::optional<uint16_t> csr = {};
};

/// A step, as little as is needed to show it later.
struct PastStep {
  static constexpr Location nothing = location::count;

  uint64_t index = 0;
  uint64_t pc = 0;
  uint64_t value = 0;          ///< Of the write.
  uint32_t bits = 0;           ///< 0 if it had no instruction.
  Location written = nothing;  ///< Its last write to a register, if that is known.
  Effects::Kind kind = Effects::Kind::retired;
  bool quiet = false;  ///< It touched no register and no memory.

  [[nodiscard]] bool trapped() const { return kind >= Effects::Kind::exception; }
};

struct Operand {
  Location location;
  Bits value;
  std::optional<PastStep> writer;
};

struct StepPlace {
  uint64_t index = 0;
  uint32_t hart = 0;
  std::optional<uint64_t> order = {};
  uint64_t line = 0;
  std::optional<uint64_t> offset = {};
  std::optional<uint64_t> pc = {};
  std::optional<uint64_t> time = {};
};

/// A wrong step, and those after it that are wrong in the same way.
struct Mismatch {
  StepPlace place;
  std::optional<isa::Instruction> instruction;
  std::optional<trace::Trap> trap;
  const program::AddressSpace* space = nullptr;
  std::vector<Finding> findings;
  std::vector<Operand> operands;
  std::vector<PastStep> before;  ///< Oldest first.
  std::string setting;           ///< Of a core's file, that would make the step right.
  uint64_t count = 1;
  std::vector<StepPlace> repeats;  ///< The first few.
};

/// Values that were taken from the trace, by `model::Unknown`.
using Adoptions = std::array<uint64_t, model::unknown_count>;

struct Tally {
  uint64_t steps = 0;
  uint64_t unmodelled = 0;  ///< Steps whose effects were adopted.
  uint64_t remote = 0;      ///< Steps that another simulator took.
  uint64_t interrupts = 0;  ///< That the trace marks.
  uint64_t inferred_exceptions = 0;
  uint64_t inferred_interrupts = 0;
  uint64_t inferred_halts = 0;
  uint64_t unsteered = 0;  ///< Branches and jumps that went by values that are not known.
  std::optional<uint64_t> first_unsteered = {};  ///< Its index.
  uint64_t gaps = 0;
  Adoptions adopted{};
};

struct Verdict {
  Tally tally;
  std::vector<Mismatch> mismatches;
  uint64_t wrong_steps = 0;
  std::map<std::string, uint64_t> waived;  ///< Steps, by the waiver's name.
  /// The first that still waited for another hart's store when checking stopped.
  std::optional<StepPlace> unconfirmed_load;
  bool stopped_early = false;
  bool misses_program = false;    ///< There is an ELF file, and no step lay in it.
  bool misses_exit = false;       ///< The program has a `tohost`, and no step stored there.
  bool misses_reference = false;  ///< Another simulator was asked for, and took no step.
  bool damaged = false;           ///< The trace has a fault of its own.

  [[nodiscard]] bool checked_nothing() const { return tally.steps == tally.unmodelled; }
  [[nodiscard]] bool passes() const {
    return wrong_steps == 0 && !damaged && !misses_reference && !checked_nothing();
  }
};

}  // namespace hartline::tandem
