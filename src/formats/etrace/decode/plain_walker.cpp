#include "formats/etrace/decode/walker.h"

namespace hartline::etrace {
namespace {

class PlainWalker final : public Walker {
 public:
  [[nodiscard]] Stop walk(const Track& track, const Goal& goal) const override {
    Position& at = track.position;
    for (CycleGuard guard;;) {
      if (goal.type == Goal::Type::arrival && !at.retired && at.pc == goal.address &&
          at.branches == (goal.is_branch ? 1 : 0)) {
        at.retired = true;
        return Stop::arrived;
      }

      const program::Block* block = track.finder.at(at.pc);
      if (block == nullptr) return Stop::no_image;
      const isa::Instruction& instruction = block->front();
      const isa::Flow flow = instruction.flow;
      const bool uninferable = flow == isa::Flow::indirect_jump || flow == isa::Flow::trap_return;
      if (flow == isa::Flow::branch && at.branches == 0) return Stop::unreported_branch;
      if (uninferable && goal.type == Goal::Type::map_end) return Stop::unexpected_jump;
      if (guard.repeats(at.pc)) return Stop::endless;

      track.backlog.add(track.finder.prefix(*block, 1));
      at.retired = uninferable;
      if (uninferable) {
        at.pc = goal.address;
        return Stop::jumped;
      }
      const bool taken =
          flow == isa::Flow::branch ? at.take_branch() == 0 : flow == isa::Flow::jump;
      at.pc = taken ? isa::target_of(instruction, at.pc) : isa::address_after(instruction, at.pc);
      if (flow == isa::Flow::branch) {
        if (goal.type == Goal::Type::map_end && at.branches == 0) return Stop::map_end;
        guard = {};
      }
    }
  }

  size_t sprint(const Track& /*track*/, std::span<const Brief> /*briefs*/, AddressRule /*rule*/,
                bool /*full_address*/, uint64_t& /*last_address*/) const override {
    return 0;
  }
};

}  // namespace

const Walker& plain_walker() {
  static const PlainWalker walker;
  return walker;
}

}  // namespace hartline::etrace
