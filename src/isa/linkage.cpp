#include "isa/linkage.h"

#include "base/bits.h"

namespace hartline::isa {

Linkage linkage_of(const Instruction& instruction) {
  const auto is_link = [](unsigned index) { return index == 1 || index == 5; };
  const bool indirect = instruction.flow == Flow::indirect_jump;
  if (!indirect && instruction.flow != Flow::jump) return Linkage::none;
  const bool from_link = indirect && is_link(instruction.rs1);
  if (!is_link(instruction.rd)) return from_link ? Linkage::function_return : Linkage::none;
  return from_link && instruction.rs1 != instruction.rd ? Linkage::coroutine_swap : Linkage::call;
}

bool loads_upper(const Instruction& instruction) {
  return instruction.base != nullptr && instruction.base->encoding.layout == Layout::u &&
         instruction.rd != 0;
}

std::optional<uint64_t> sequential_target(const Instruction& upper, uint64_t upper_pc,
                                          const Instruction& jump) {
  if (jump.flow != Flow::indirect_jump || !loads_upper(upper) || upper.rd != jump.rs1 ||
      jump.base->name != "jalr") {
    return std::nullopt;
  }
  const uint64_t base = upper.base->name == "auipc" ? upper_pc : 0;
  return (base + static_cast<uint64_t>(int64_t{upper.imm} + jump.imm)) & low_mask(jump.xlen) &
         ~uint64_t{1};
}

}  // namespace hartline::isa
