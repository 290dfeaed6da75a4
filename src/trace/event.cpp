#include "trace/event.h"

namespace hartline::trace {

bool is_executed(const Step& step) {
  if (!step.trap) return true;
  if (step.trap->interrupt || !step.instruction) return false;
  const std::optional<uint64_t> cause = step.trap->cause;
  return (step.instruction->flow == isa::Flow::ecall && (!cause || isa::is_ecall_cause(*cause))) ||
         (step.instruction->flow == isa::Flow::ebreak && (!cause || isa::is_ebreak_cause(*cause)));
}

std::string trap_name(const Trap& trap) {
  if (trap.cause) return isa::cause_name(*trap.cause, trap.interrupt);
  return trap.interrupt ? "interrupt" : "exception";
}

uint32_t hart_of(const Event& event) {
  return std::visit(
      [](const auto& any) {
        if constexpr (requires { any.scope; }) {
          return any.scope.hart;
        } else {
          return any.hart;
        }
      },
      event);
}

std::string_view reason_name(GapReason reason) {
  switch (reason) {
    case GapReason::stopped: return "stopped";
    case GapReason::lost: return "lost";
    case GapReason::no_image: return "no-image";
    case GapReason::damaged: break;
  }
  return "damaged";
}

}  // namespace hartline::trace
