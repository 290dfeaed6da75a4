#include <algorithm>
#include <bit>

#include "formats/etrace/decode/walker.h"

namespace hartline::etrace {
namespace {

using program::Block;
using program::dead_end;
using program::Exit;

/// The index of the instruction at `pc` in `block`, from `from` on; the block's size if none.
size_t index_of(const Block& block, uint64_t pc, size_t from) {
  size_t index = from;
  while (index < block.size && block.instructions()[index]->pc != pc) ++index;
  return index;
}

class BlockWalker final : public Walker {
 public:
  [[nodiscard]] Stop walk(const Track& track, const Goal& goal) const override {
    Position& at = track.position;
    const Block* block = track.finder.at(at.pc);
    for (CycleGuard guard;;) {
      if (arrives(track, goal, block)) return Stop::arrived;
      if (block == nullptr) return Stop::no_image;
      if (block->exit == Exit::branch && at.branches == 0) {
        at.pc = block->back().pc;
        return Stop::unreported_branch;
      }
      if (block->exit == Exit::jump && goal.type == Goal::Type::map_end) {
        at.pc = block->back().pc;
        return Stop::unexpected_jump;
      }
      if (guard.repeats(at.pc)) return Stop::endless;

      track.backlog.add(*block);
      at.retired = block->exit == Exit::jump;
      if (block->exit == Exit::jump) {
        at.pc = goal.address;
        return Stop::jumped;
      }
      if (block->exit == Exit::onward) {
        at.pc = block->successor[0];
        block = track.finder.at(at.pc);
        continue;
      }
      const unsigned outcome = at.take_branch();
      at.pc = block->successor[outcome];
      block = link(track.finder, *block, outcome);
      if (goal.type == Goal::Type::map_end && at.branches == 0) return Stop::map_end;
      guard = {};
    }
  }

  size_t sprint(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                bool full_address, uint64_t& last_address) const override;

 private:
  /// Goes as far as the goal's address, if it is due in this block, which may be null.
  static bool arrives(const Track& track, const Goal& goal, const Block* block) {
    Position& at = track.position;
    if (goal.type != Goal::Type::arrival || at.branches != (goal.is_branch ? 1 : 0)) return false;
    if (at.retired || at.pc != goal.address) {
      if (block == nullptr) return false;
      const size_t index = index_of(*block, goal.address, 1);
      if (index == block->size) return false;
      track.backlog.add(track.finder.prefix(*block, index));
    }
    at.pc = goal.address;
    at.retired = true;
    return true;
  }

  static const Block* link(program::BlockFinder& finder, const Block& block, unsigned outcome) {
    const Block* next = block.next[outcome].load(std::memory_order_acquire);
    if (next != &dead_end) return next;
    next = finder.at(block.successor[outcome]);
    if (next != nullptr) block.next[outcome].store(next, std::memory_order_release);
    return next;
  }
};

// Tuned: bench/ measures this loop, where nearly all of decoding happens.
//
// A branch costs one dependent load, with no test of where it led: a wrong path falls into
// `dead_end` and stays there, which one test at the end of the packet shows. The steps are taken
// in strides that overshoot, so that the number of branches seldom decides a jump of the host's.
size_t BlockWalker::sprint(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                           bool full_address, uint64_t& last_address) const {
  constexpr size_t stride = 4;
  constexpr size_t most_runs = full_map_size + 2;

  const Block* block = track.finder.at(track.position.pc);
  if (block == nullptr) return 0;
  const Block** const first = track.backlog.room(briefs.size() * most_runs + stride);
  const Block** out = first;
  std::array<const Block**, std::bit_ceil(Backlog::doubted_packets + 1)> starts{};
  uint64_t address = last_address;
  uint64_t spare_map = track.position.branch_map;
  unsigned spare = track.position.branches;

  size_t done = 0;
  for (; done < briefs.size(); ++done) {
    const Brief& brief = briefs[done];
    const uint64_t map = spare_map | uint64_t{brief.branch_map} << spare;
    const unsigned branches = spare + brief.branches;

    uint64_t outcomes = map;
    const Block* step = block;
    for (size_t taken = 0; taken <= branches; taken += stride) {
      for (size_t lane = 0; lane < stride; ++lane, outcomes >>= 1) {
        out[taken + lane] = step;
        step = step->next[outcomes & 1].load(std::memory_order_acquire);
      }
    }

    size_t runs = branches;
    if (brief.has_address) {
      const uint64_t target_pc = rule.pc(brief.address, address, full_address);
      const Block* target = track.finder.at(target_pc);
      if (target == nullptr) break;
      const unsigned kept = target->opens_with_branch ? 1 : 0;
      if (kept > branches || out[branches - kept]->exit != Exit::jump) break;
      runs += 1 - kept;
      address = target_pc;
      block = target;
      spare = kept;
      spare_map = map >> (branches - kept);
    } else {
      if (out[branches] == &dead_end) break;
      block = out[branches];
      spare = 0;
      spare_map = 0;
    }
    starts[done % starts.size()] = out;
    out += runs;
  }
  if (done == 0) return 0;

  Backlog::Mark mark = track.backlog.mark();
  const size_t base = mark.runs;
  for (size_t index = done - std::min(done, starts.size()); index < done; ++index) {
    mark.runs = base + static_cast<size_t>(starts[index % starts.size()] - first);
    track.backlog.begin_packet(mark);
  }
  track.backlog.advance_to(out);
  track.position = {block->front().pc, briefs[done - 1].has_address, spare_map, spare};
  last_address = address;
  return done;
}

}  // namespace

const Walker& block_walker() {
  static const BlockWalker walker;
  return walker;
}

}  // namespace hartline::etrace
