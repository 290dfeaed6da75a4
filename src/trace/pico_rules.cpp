#include "trace/pico_rules.h"

namespace hartline::trace {

[[gnu::noinline]] PicoKind pico_kind(const isa::Instruction& instruction) {
  if (field(instruction.bits, 6, 0) == pico_custom_opcode) {
    switch (field(instruction.bits, 31, 25)) {
      case 0:                           // getq
      case 3:                           // maskirq
      case 5: return PicoKind::result;  // timer
      case 1: return PicoKind::setq;
      case 2: return PicoKind::retirq;
      case 4: return PicoKind::waitirq;
      default: return PicoKind::other;
    }
  }
  const isa::Opcode* base = instruction.base;
  if (base == nullptr) return PicoKind::other;
  const bool in_base = base->extension == "i" && instruction.opcode->extension != "zcb";
  switch (base->group) {
    case isa::Group::integer: return in_base ? PicoKind::result : PicoKind::other;
    case isa::Group::multiply: return PicoKind::result;
    case isa::Group::load: return in_base ? PicoKind::load : PicoKind::other;
    case isa::Group::store: return in_base ? PicoKind::store : PicoKind::other;
    case isa::Group::branch: return PicoKind::branch;
    case isa::Group::jump: return in_base ? PicoKind::jump : PicoKind::other;
    case isa::Group::csr: {
      // The core has only the reads of cycle, time, instret and their upper halves.
      const bool counter =
          (instruction.bits & 0xf7cff07f) == 0xc0002073 && field(instruction.bits, 21, 20) != 3;
      return counter ? PicoKind::result : PicoKind::other;
    }
    default: return PicoKind::other;
  }
}

}  // namespace hartline::trace
