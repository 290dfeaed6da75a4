// The classes of jump that a hart tells its encoder (RVET.4.10 to RVET.4.16).
#pragma once

#include "hartline/etrace.h"
#include "isa/linkage.h"

namespace hartline::etrace {

/// The 4-bit `itype` of an instruction that retires. Any branch is given as not taken.
Itype classify(const isa::Instruction& instruction);

}  // namespace hartline::etrace
