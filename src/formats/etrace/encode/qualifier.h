// Which instructions and accesses are traced: triggers (RVET.4.80) and filters (chapter 5).
#pragma once

#include "formats/etrace/ingress.h"
#include "formats/etrace/parameters.h"

namespace hartline::etrace {

class Qualifier {
 public:
  /// Throws if a filter or a comparator is used and not defined.
  explicit Qualifier(const Controls& controls);

  /// Tracing starts with the cycle of a trace-on, and stops after that of a trace-off.
  void begin_cycle(const IngressCycle& cycle) {
    if (stopping_ || cycle.trace_on || cycle.trace_off) [[unlikely]]
      take_triggers(cycle);
  }

  /// Whether all instructions are traced until the next trace-off.
  [[nodiscard]] bool is_steady() const {
    return instructions_ && !filtered_ && !stopping_ && data_ == may_trace_data_;
  }

  struct Verdict {
    bool qualified;
    bool notify = false;
  };

  /// For each block in turn. All its instructions are traced if any matches (RVET.4.124).
  Verdict judge(const IngressCycle& cycle, const IngressBlock& block, uint64_t last_address) {
    return filtered_ ? filter(cycle, block, last_address) : Verdict{instructions_};
  }

  /// After its block has been judged. `pc` is its instruction's address, as far as that is known.
  [[nodiscard]] bool admits(const IngressCycle& cycle, const IngressAccess& access,
                            uint64_t first_pc, uint64_t last_pc) const;

 private:
  /// Addresses are ranges, from the first to the last instruction of a block.
  struct Sample {
    const IngressCycle& cycle;
    uint64_t first;
    uint64_t last;
    const IngressAccess* access;
  };

  void take_triggers(const IngressCycle& cycle);
  Verdict filter(const IngressCycle& cycle, const IngressBlock& block, uint64_t last_address);
  [[nodiscard]] bool meets(const Condition& condition, const Sample& sample) const;
  [[nodiscard]] bool is_asserted(size_t comparator, const Sample& sample) const;
  [[nodiscard]] bool matches_any(unsigned filters, const Sample& sample) const;
  void follow_traps(const IngressCycle& cycle, Itype itype);

  FilterRules rules_;
  unsigned for_instructions_ = 0;
  bool filtered_ = false;
  bool inst_trigger_;
  bool data_trigger_;
  bool instructions_;
  bool may_trace_data_;
  bool data_;
  bool stopping_ = false;

  std::array<bool, 8> latched_{};
  std::array<bool, 8> unlatching_{};
  std::array<uint64_t, 16> nesting_{};  // traps open since the one that a filter matched
  uint64_t tval_ = 0;                   // of the last exception
};

}  // namespace hartline::etrace
