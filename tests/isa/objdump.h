// GNU objdump as an oracle for the disassembler, with the few places where it is known to be wrong.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "isa/disassembler.h"

namespace hartline::isa {

/// Where the first instruction lies. The others follow with no gaps.
constexpr uint64_t objdump_origin = 0x80000000;

/// "mnemonic operands" for each 16-bit or 32-bit instruction, or nothing for one that is unknown or
/// reserved. objdump is given GC, H, Svinval, Zihintpause, Zba, Zbb, Zbc and Zbs.
std::vector<std::string> objdump_texts(std::span<const uint32_t> instructions, unsigned xlen,
                                       Spelling spelling);

/// The same form from hartline.
std::string text_of(const Instruction& instruction, uint64_t pc, Spelling spelling);

}  // namespace hartline::isa
