// Instructions as assembly text, spelt as the GNU tools spell them.
#pragma once

#include <string>

#include "isa/instruction.h"

namespace hartline::isa {

struct Assembly {
  std::string mnemonic;
  std::string operands;  ///< A branch or jump target comes last, in hexadecimal with no prefix.
};

enum class Spelling {
  aliases,  ///< As a programmer writes it: `ret`, `li a0,1`.
  exact,    ///< The encoding's own name: `c.jr ra`, `c.li a0,1`.
};

/// An unknown instruction comes out as `.insn` and its bits.
Assembly disassemble(const Instruction& instruction, uint64_t pc,
                     Spelling spelling = Spelling::aliases);

}  // namespace hartline::isa
