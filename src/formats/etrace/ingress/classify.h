// The classes of jump that a hart tells its encoder (RVET.4.10 to RVET.4.16).
#pragma once

#include <optional>

#include "hartline/etrace.h"
#include "isa/instruction.h"

namespace hartline::etrace {

/// The 4-bit `itype` of an instruction that retires. Any branch is given as not taken.
Itype classify(const isa::Instruction& instruction);

/// Whether it is `lui`, `c.lui` or `auipc`, to a register that keeps the value.
inline bool loads_upper(const isa::Instruction& instruction) {
  return instruction.base != nullptr && instruction.base->encoding.layout == isa::Layout::u &&
         instruction.rd != 0;
}

/// Where `jump` goes, if it is sequentially inferable when it retires just after `upper`.
std::optional<uint64_t> sequential_target(const isa::Instruction& upper, uint64_t upper_pc,
                                          const isa::Instruction& jump);

}  // namespace hartline::etrace
