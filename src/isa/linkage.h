// What a jump means under the calling convention, and where it goes if the instruction before
// tells.
#pragma once

#include <optional>

#include "isa/instruction.h"

namespace hartline::isa {

/// x1 and x5 are both link registers.
enum class Linkage : uint8_t { none, call, function_return, coroutine_swap };

Linkage linkage_of(const Instruction& instruction);

/// Whether it is `lui` or `auipc`, to a register other than x0.
bool loads_upper(const Instruction& instruction);

/// The target of an indirect jump, if the instruction that ran just before it loaded its register.
std::optional<uint64_t> sequential_target(const Instruction& upper, uint64_t upper_pc,
                                          const Instruction& jump);

}  // namespace hartline::isa
