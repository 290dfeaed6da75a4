#include <utility>

#include "formats/etrace/decode/walker.h"
#include "isa/linkage.h"

namespace hartline::etrace {

void Track::aim(Goal& goal, uint64_t address) const {
  const program::Block* block = finder.at(address);
  goal.address = address;
  goal.keep = block != nullptr && block->opens_with_branch ? 1 : 0;
}

bool Track::is_due(const Goal& goal, size_t calls) const {
  if (goal.type != Goal::Type::arrival || position.outcomes() != goal.keep) return false;
  // The count of outcomes is enough to single out a branch.
  if (!goal.returns || !options.implicit_return || goal.keep > 0) return true;
  return *goal.returns ==
         (options.irets ? position.returns
                        : tables.returns.depth_after(calls) & low_mask(options.irdepth_bits()));
}

unsigned Track::take_branch(uint64_t pc) const {
  auto outcome = static_cast<unsigned>(position.branch_map & 1);
  if (position.branches > 0) {
    position.branch_map >>= 1;
    --position.branches;
  } else {
    outcome = tables.predictor.predict(pc);
    if (--position.predicted == 0 && std::exchange(position.last_fails, false)) outcome ^= 1;
  }
  if (options.branch_prediction) tables.predictor.learn(pc, outcome);
  position.returns = 0;
  return outcome;
}

void Track::pass(const program::Block& block) const {
  backlog.add(block);
  position.retired = false;
  if (options.sijump) position.upper = isa::loads_upper(block.back()) ? &block.back() : nullptr;
  if (!options.implicit_return) return;
  for (const uint64_t link : std::span(block.links, block.calls)) tables.returns.push(link);
}

std::optional<uint64_t> Track::sequential_target(const program::Block& block,
                                                 const program::PlacedInstruction* upper) const {
  if (!options.sijump || (block.returns && !sequential_returns)) return std::nullopt;
  if (block.jumps_sequentially) return block.successor[0];
  if (block.size > 1 || upper == nullptr) return std::nullopt;
  return isa::sequential_target(*upper, upper->pc, block.back());
}

std::optional<Stop> Track::take_jump(const program::Block& block,
                                     const program::PlacedInstruction* upper, Goal& goal) const {
  if (const std::optional<uint64_t> target = sequential_target(block, upper)) {
    position.pc = *target;
    return std::nullopt;
  }

  ReturnStack& stack = tables.returns;
  bool foretold = false;
  if (block.returns && stack.depth() > 0) {
    // `irdepth` may be there to single out an instruction instead, which the goal's type tells.
    const bool reported =
        goal.returns && position.outcomes() == goal.keep &&
        (options.irets ? *goal.returns == position.returns
                       : goal.type == Goal::Type::jump &&
                             *goal.returns == (stack.depth() & low_mask(options.irdepth_bits())));
    if (!reported) {
      position.pc = stack.pop();
      if (options.irets && options.jump_target_cache) {  // as the draft has it
        tables.cache.put(position.pc);
        if (goal.index) aim(goal, tables.cache.at(*goal.index));
      }
      return ++position.returns > most_returns() ? std::optional(Stop::endless) : std::nullopt;
    }
    if (options.irets) foretold = stack.pop() == goal.address;
  }

  position.pc = block.back().pc;
  if (goal.type == Goal::Type::outcomes) return Stop::unexpected_jump;
  position.pc = goal.address;
  position.retired = true;
  if (options.jump_target_cache && !foretold) tables.cache.put(goal.address);
  return Stop::jumped;
}

}  // namespace hartline::etrace
