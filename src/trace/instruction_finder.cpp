#include "trace/instruction_finder.h"

#include <fmt/core.h>

#include "hartline/error.h"

namespace hartline::trace {

const isa::Instruction* InstructionFinder::at(const program::AddressSpace* space, uint64_t pc) {
  if (space == nullptr) return nullptr;
  const program::Block* block = finders_.try_emplace(space, *space).first->second.at(pc);
  return block != nullptr ? &block->front() : nullptr;
}

const isa::Instruction& InstructionFinder::required(const program::AddressSpace* space,
                                                    uint64_t pc) {
  if (const isa::Instruction* instruction = at(space, pc)) return *instruction;
  throw Error(ErrorCode::usage,
              fmt::format("the output needs the instruction at {:#x}, and the trace does not have "
                          "its bits; give the program that holds it with --elf",
                          pc));
}

}  // namespace hartline::trace
