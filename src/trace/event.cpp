#include "trace/event.h"

namespace hartline::trace {

bool is_executed(const Step& step) {
  if (!step.trap) return true;
  if (step.trap->interrupt || !step.instruction) return false;
  return (step.instruction->flow == isa::Flow::ecall && isa::is_ecall_cause(step.trap->cause)) ||
         (step.instruction->flow == isa::Flow::ebreak && isa::is_ebreak_cause(step.trap->cause));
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
