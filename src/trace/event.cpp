#include "trace/event.h"

#include <array>

namespace hartline::trace {

bool is_executed(const Step& step) {
  if (!step.trap) return true;
  if (step.trap->interrupt || !step.instruction) return false;
  return (step.instruction->flow == isa::Flow::ecall && isa::is_ecall_cause(step.trap->cause)) ||
         (step.instruction->flow == isa::Flow::ebreak && isa::is_ebreak_cause(step.trap->cause));
}

std::string_view access_name(AccessType type) {
  constexpr std::array<std::string_view, 16> names = {
      "load",    "store",       "",        "",        "csr-write", "csr-set", "csr-clear",
      "",        "amo-swap",    "amo-add", "amo-and", "amo-or",    "amo-xor", "amo-max",
      "amo-min", "failed-store"};
  const auto index = static_cast<size_t>(type);
  return index < names.size() ? names.at(index) : "";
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
