#include "formats/etrace/decode/idle_loop.h"

#include "formats/etrace/decode/walker.h"

namespace hartline::etrace {

std::optional<trace::IdleLoop> idle_loop_at(program::BlockFinder& finder, uint64_t pc) {
  trace::IdleLoop loop{{}, pc, 0, &finder.space()};
  CycleGuard guard;
  for (const program::Block* block = finder.at(pc);
       block != nullptr && block->exit == program::Exit::onward &&
       !guard.repeats(block->front().pc);
       block = finder.at(block->successor[0])) {
    for (const program::PlacedInstruction* instruction : block->instructions()) {
      if (instruction->pc == pc && loop.instructions > 0) return loop;
      if (instruction->flow == isa::Flow::ecall || instruction->flow == isa::Flow::ebreak)
        return {};
      loop.first = std::min(loop.first, instruction->pc);
      ++loop.instructions;
    }
    if (block->successor[0] == pc) return loop;
  }
  return {};
}

}  // namespace hartline::etrace
