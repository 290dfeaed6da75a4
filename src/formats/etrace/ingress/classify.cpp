#include "formats/etrace/ingress/classify.h"

#include "base/bits.h"

namespace hartline::etrace {
namespace {

bool is_link(unsigned index) {
  return index == 1 || index == 5;
}

Itype classify_inferable(const isa::Instruction& jump) {
  if (is_link(jump.rd)) return Itype::inferable_call;
  return jump.rd == 0 ? Itype::inferable_jump : Itype::other_inferable;
}

/// The jumps of Zcmp and Zcmt have the operands of the `jalr` that each ends in.
Itype classify_uninferable(const isa::Instruction& jump) {
  if (is_link(jump.rd)) {
    return is_link(jump.rs1) && jump.rs1 != jump.rd ? Itype::coroutine_swap
                                                    : Itype::uninferable_call;
  }
  if (is_link(jump.rs1)) return Itype::function_return;
  return jump.rd == 0 ? Itype::uninferable_jump : Itype::other_uninferable;
}

}  // namespace

Itype classify(const isa::Instruction& instruction) {
  switch (instruction.flow) {
    case isa::Flow::branch: return Itype::nontaken_branch;
    case isa::Flow::jump: return classify_inferable(instruction);
    case isa::Flow::indirect_jump: return classify_uninferable(instruction);
    case isa::Flow::trap_return: return Itype::trap_return;
    default: return Itype::none;
  }
}

std::optional<uint64_t> sequential_target(const isa::Instruction& upper, uint64_t upper_pc,
                                          const isa::Instruction& jump) {
  const bool through_register =
      jump.flow == isa::Flow::indirect_jump && jump.base->encoding.layout == isa::Layout::i;
  if (!through_register || !loads_upper(upper) || upper.rd != jump.rs1) return std::nullopt;
  const uint64_t base = upper.base->name == "auipc" ? upper_pc : 0;
  const auto offset = static_cast<uint64_t>(int64_t{upper.imm} + jump.imm);
  return (base + offset) & low_mask(jump.xlen) & ~uint64_t{1};
}

}  // namespace hartline::etrace
