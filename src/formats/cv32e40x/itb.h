// The instruction table, or .itb file, that gives CV32E40X's logger its assembly text. A line is
// "address function file line opcode count words...", with the address in decimal.
#pragma once

#include <string>
#include <unordered_map>

#include "base/stream.h"
#include "base/warning.h"
#include "program/program.h"

namespace hartline::cv32e40x {

struct TableEntry {
  uint32_t bits = 0;
  std::string assembly;  ///< As the logger prints it: five words at most, and no comment.
};

using InstructionTable = std::unordered_map<uint64_t, TableEntry>;

/// `name` is for messages. A malformed entry is an Error.
InstructionTable read_itb(ByteSource& source, const std::string& name, const Warn& warn);

/// An entry for each instruction in the program's executable segments.
void write_itb(const program::Program& program, ByteSink& output);

}  // namespace hartline::cv32e40x
