// A hart's registers, with what is known of them, and the record of the step in progress.
#pragma once

#include "model/design.h"

namespace hartline::model {

namespace location {

constexpr Location features = own;          ///< Of `Feature`: those not known are learnt by use.
constexpr Location stepped = own + 1;       ///< 1 if a single step is done, and debug mode is next.
constexpr Location faulted_page = own + 2;  ///< The last to fault since a fence, plus 1; or 0.
constexpr Location began_midway = own + 3;  ///< 1 if anything may have been set up unseen.
constexpr Location q0 = own + 4;            ///< PicoRV32's four interrupt registers.
constexpr Location irq_mask = own + 8, irq_active = own + 9, irq_due = own + 10;
constexpr Location has_mseccfg = own + 11;  ///< 1 once Smepmp, which the model lacks, may be on.
constexpr Location trigger0 = 96;           ///< `tdata1` and `tdata2` of each trigger.

}  // namespace location

constexpr unsigned user_level = 0, supervisor_level = 1, machine_level = 3;

/// Thrown by whatever raises one, and caught at the end of the instruction.
struct Exception {
  std::optional<uint64_t> cause;
  Bits tval = Bits::of(0);
  std::optional<cores::Tval> tval_kind = {};  ///< If set, the core may write 0 instead.
};

class State {
 public:
  explicit State(const Design& core_design) : design(core_design) {}

  /// Without a record.
  Bits& operator[](Location location) { return registers_[location]; }
  const Bits& operator[](Location location) const { return registers_[location]; }
  [[nodiscard]] const Bits& csr(unsigned number) const { return registers_[location::csr(number)]; }

  /// Reads an operand.
  const Bits& use(Location location) {
    if (inputs != nullptr) effects.reads.push_back({location, registers_[location]});
    return registers_[location];
  }

  void set(Location location, const Bits& bits, bool assumed = false) {
    if (inputs != nullptr)
      effects.changes.push_back({location, assumed, registers_[location], bits});
    registers_[location] = bits;
  }

  void set_csr(unsigned number, const Bits& bits) { set(location::csr(number), bits); }

  /// A value of XLEN bits that cannot be known.
  Bits unknown(Unknown why) {
    note(why);
    return Bits::unknown(design.xlen);
  }

  void note(Unknown why) { effects.unknown = std::max(effects.unknown, why); }

  // Each of these is a question to the inputs, unless its answer is known.

  /// Whether the unusual one of two right things happens.
  [[gnu::noinline]] bool choose(Unknown why = Unknown::open);

  /// Whether an exception is raised that need not be.
  bool may_raise(bool usually = false);

  /// A setting of the core, which its description may or may not state.
  bool option(std::optional<bool> stated, bool usual, const char* setting);

  /// The same, for one that raises an exception if it is true.
  bool raises(std::optional<bool> stated, bool usual, const char* setting);

  /// One bit of a register, which is then known.
  bool decide(Location location, uint64_t mask);
  bool status_has(uint64_t mask) { return decide(location::csr(isa::csr::mstatus), mask); }
  bool has(Feature feature) { return decide(location::features, feature); }

  /// A privilege level in two bits of a register, which is then known.
  unsigned decide_level(Location location, unsigned shift);
  unsigned privilege() { return decide_level(location::privilege, 0); }
  bool in_debug_mode() { return decide(location::debug_mode, 1); }

  /// Whether a bit that some check needs has the value `wanted`. One that is not known has, unless
  /// an exception is chosen.
  [[gnu::noinline]] bool passes(Location location, uint64_t mask, bool wanted = true);

  /// Whether `mstatus.FS` is other than Off. If that is not known, it is, unless an exception is
  /// chosen.
  bool may_use_floats() {
    const Bits unit = csr(isa::csr::mstatus) & isa::mstatus::fs;
    return unit.ones() != 0 || (!unit.is_known() && !may_raise());
  }

  const Design& design;
  const Inputs* inputs = nullptr;  ///< Null while steps are not recorded.
  Effects effects;
  uint64_t steps = 0;  ///< That are complete.
  uint64_t traps = 0;  ///< Among them.

 private:
  std::array<Bits, location::count> registers_{};
};

}  // namespace hartline::model
