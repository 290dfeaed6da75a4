#include "formats/etrace/ingress/classify.h"

namespace hartline::etrace {

Itype classify(const isa::Instruction& instruction) {
  const bool inferable = instruction.flow == isa::Flow::jump;
  if (instruction.flow == isa::Flow::branch) return Itype::nontaken_branch;
  if (instruction.flow == isa::Flow::trap_return) return Itype::trap_return;
  if (!inferable && instruction.flow != isa::Flow::indirect_jump) return Itype::none;
  switch (isa::linkage_of(instruction)) {
    case isa::Linkage::call: return inferable ? Itype::inferable_call : Itype::uninferable_call;
    case isa::Linkage::function_return: return Itype::function_return;
    case isa::Linkage::coroutine_swap: return Itype::coroutine_swap;
    case isa::Linkage::none: break;
  }
  if (instruction.rd == 0) return inferable ? Itype::inferable_jump : Itype::uninferable_jump;
  return inferable ? Itype::other_inferable : Itype::other_uninferable;
}

}  // namespace hartline::etrace
