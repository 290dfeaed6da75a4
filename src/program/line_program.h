// The rows of a DWARF line table, by sequence. libdw sorts them all together, and then the code
// that a linker discarded, which is left at address 0, cannot be told from code that is there.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace hartline::program {

struct LineRow {
  uint64_t address = 0;
  uint64_t file = 1;  ///< An index into the unit's files.
  uint32_t line = 1;
};

/// Of one stretch of code. The last row has only the address at which it ends.
using LineSequence = std::vector<LineRow>;

/// Of the table that `bytes` begin with, in DWARF 2 to 5. Damage ends it.
std::vector<LineSequence> line_sequences(std::span<const uint8_t> bytes);

}  // namespace hartline::program
