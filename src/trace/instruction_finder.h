// Instruction bits for the steps of a format that has none.
#pragma once

#include <map>

#include "program/block_finder.h"
#include "trace/event.h"

namespace hartline::trace {

class InstructionFinder {
 public:
  /// Null if there is no space, or it holds no instruction at `pc`.
  const isa::Instruction* at(const program::AddressSpace* space, uint64_t pc);

  /// The step's own, or else that in its space. Throws an Error that asks for the program if there
  /// is neither.
  const isa::Instruction& of(const Step& step, uint64_t pc) {
    return step.instruction ? *step.instruction : required(step.space, pc);
  }

 private:
  const isa::Instruction& required(const program::AddressSpace* space, uint64_t pc);

  std::map<const program::AddressSpace*, program::BlockFinder> finders_;
};

}  // namespace hartline::trace
