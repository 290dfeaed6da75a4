#include "formats/etrace/decode/sprints.h"

namespace hartline::etrace {
namespace {

class BlockWalker final : public Walker {
  using Block = program::Block;
  using Exit = program::Exit;

 public:
  Stop walk(const Track& track, Goal& goal) const override {
    Position& at = track.position;
    const Block* block = track.finder.at(at.pc);
    for (CycleGuard guard;;) {
      if (arrives(track, goal, block)) return Stop::arrived;
      if (block == nullptr) return Stop::no_image;
      if (block->exit == Exit::branch && at.outcomes() == 0) {
        at.pc = block->back().pc;
        return Stop::unreported_branch;
      }
      if (track.is_circling(guard)) return Stop::endless;

      const program::PlacedInstruction* upper = at.upper;
      track.pass(*block);
      if (block->exit == Exit::branch) {
        const unsigned outcome = track.take_branch(block->last_low);
        at.pc = block->successor[outcome];
        block = link(track.finder, *block, outcome);
        if (goal.type == Goal::Type::outcomes && at.outcomes() == goal.keep) {
          return Stop::outcomes_used;
        }
        guard = {};
        continue;
      }
      if (block->exit == Exit::onward) {
        at.pc = block->successor[0];
      } else if (const std::optional<Stop> stop = track.take_jump(*block, upper, goal)) {
        return *stop;
      }
      if (track.options.irets && block->returns) guard = {};
      block = track.finder.at(at.pc);
    }
  }

  Sprint sprint(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                uint64_t& last_address) const override {
    const bool modes = track.options.uses_tables() || track.options.sijump;
    return (modes ? sprint_with_modes : sprint_baseline)(track, briefs, rule, last_address);
  }

 private:
  /// Goes as far as the goal's address, if it is due in this block, which may be null.
  static bool arrives(const Track& track, const Goal& goal, const Block* block) {
    Position& at = track.position;
    if (goal.type != Goal::Type::arrival || at.outcomes() != goal.keep) return false;
    if (!at.retired && at.pc == goal.address) {
      if (!track.is_due(goal)) return false;
    } else {
      if (block == nullptr) return false;
      size_t index = 1;
      while (index < block->size && block->instructions()[index]->pc != goal.address) ++index;
      if (index == block->size) return false;
      const Block& before = track.finder.prefix(*block, index);
      if (!track.is_due(goal, before.calls)) return false;
      track.pass(before);
    }
    at.pc = goal.address;
    at.retired = true;
    return true;
  }

  static const Block* link(program::BlockFinder& finder, const Block& block, unsigned outcome) {
    const Block* next = block.next[outcome].load(std::memory_order_acquire);
    if (next != &program::dead_end) return next;
    next = finder.at(block.successor[outcome]);
    if (next != nullptr) block.next[outcome].store(next, std::memory_order_release);
    return next;
  }
};

}  // namespace

const Walker& block_walker() {
  static const BlockWalker walker;
  return walker;
}

}  // namespace hartline::etrace
