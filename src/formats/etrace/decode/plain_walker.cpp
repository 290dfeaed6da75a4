#include "formats/etrace/decode/walker.h"

namespace hartline::etrace {
namespace {

class PlainWalker final : public Walker {
 public:
  Stop walk(const Track& track, Goal& goal) const override {
    Position& at = track.position;
    for (CycleGuard guard;;) {
      if (!at.retired && at.pc == goal.address && track.is_due(goal)) {
        at.retired = true;
        return Stop::arrived;
      }

      const program::Block* block = track.finder.at(at.pc);
      if (block == nullptr) return Stop::no_image;
      const isa::Instruction& instruction = block->front();
      const isa::Flow flow = instruction.flow;
      if (flow == isa::Flow::branch && at.outcomes() == 0) return Stop::unreported_branch;
      if (track.is_circling(guard)) return Stop::endless;

      const program::Block& single = track.finder.prefix(*block, 1);
      const program::PlacedInstruction* upper = at.upper;
      track.pass(single);
      if (flow == isa::Flow::indirect_jump || flow == isa::Flow::trap_return) {
        if (const std::optional<Stop> stop = track.take_jump(single, upper, goal)) return *stop;
        if (track.options.irets && single.returns) guard = {};
        continue;
      }
      const bool taken =
          flow == isa::Flow::branch ? track.take_branch(at.pc) == 0 : flow == isa::Flow::jump;
      at.pc = taken ? isa::target_of(instruction, at.pc) : isa::address_after(instruction, at.pc);
      if (flow == isa::Flow::branch) {
        if (goal.type == Goal::Type::outcomes && at.outcomes() == goal.keep) {
          return Stop::outcomes_used;
        }
        guard = {};
      }
    }
  }

  Sprint sprint(const Track& /*track*/, std::span<const Brief> /*briefs*/, AddressRule /*rule*/,
                uint64_t& /*last_address*/) const override {
    return {};
  }
};

}  // namespace

const Walker& plain_walker() {
  static const PlainWalker walker;
  return walker;
}

}  // namespace hartline::etrace
