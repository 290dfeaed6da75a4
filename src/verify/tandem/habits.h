// What a trace has shown that it reports. Tracers differ in which CSRs they have and in which side
// effects they show, so such a write is missing only if the trace has had its like.
#pragma once

#include <bitset>

#include "verify/tandem/rules.h"

namespace hartline::tandem {

class Habits {
 public:
  /// `home` is one of a CSR's `Model::homes`.
  void note_write(const Effects& step, Location home) { reported_[occasion_of(step)].set(home); }

  [[nodiscard]] bool reports_write(const Effects& step, Location home) const {
    return reported_[occasion_of(step)].test(home);
  }

  bool has_several_x_writes = false;  ///< In one step.

 private:
  enum Occasion : uint8_t {
    csr_instruction,
    trap_return,
    other_instruction,
    exception,
    interrupt,
    occasions
  };

  static Occasion occasion_of(const Effects& step) {
    if (step.kind == Effects::Kind::interrupt) return interrupt;
    if (step.kind == Effects::Kind::exception) return exception;
    if (step.instruction == nullptr || step.instruction->base == nullptr) return other_instruction;
    if (step.instruction->flow == isa::Flow::trap_return) return trap_return;
    return step.instruction->base->group == isa::Group::csr ? csr_instruction : other_instruction;
  }

  std::array<std::bitset<location::count>, occasions> reported_;
};

}  // namespace hartline::tandem
