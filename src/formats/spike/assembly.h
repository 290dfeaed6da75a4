// Instructions as Spike's disassembler spells them.
#pragma once

#include <string>

#include "isa/instruction.h"

namespace hartline::spike {

/// "c.beqz  a2, pc + 18".
std::string assembly_of(const isa::Instruction& instruction);

}  // namespace hartline::spike
