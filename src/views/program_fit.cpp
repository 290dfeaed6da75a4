#include "views/program_fit.h"

#include <utility>

namespace hartline::views {

void ProgramFit::take(const trace::Event& event) {
  constexpr uint64_t enough = 1 << 16;
  if (steps == enough) return;
  const Successors expected = std::exchange(harts_[trace::hart_of(event)], {});
  const auto* step = std::get_if<trace::Step>(&event);
  if (step == nullptr || !step->pc || step->trap) return;
  const uint64_t pc = *step->pc;
  const isa::Instruction* ours = finder_.at(step->space, pc);
  if (ours == nullptr) return;
  ++steps;

  // Some cores report a compressed instruction as its expansion.
  const isa::Instruction& theirs = step->instruction ? *step->instruction : *ours;
  const bool is_same =
      theirs.length == ours->length ? theirs.bits == ours->bits : theirs.base == ours->base;
  const bool follows = !expected || pc == expected->first || pc == expected->second;
  misfits += is_same && follows ? 0 : 1;

  const bool has_target = ours->flow == isa::Flow::branch || ours->flow == isa::Flow::jump;
  if (!has_target && ours->flow != isa::Flow::sequential) return;
  const uint64_t after = isa::address_after(*ours, pc);
  harts_[step->scope.hart] = {after, has_target ? isa::target_of(*ours, pc) : after};
}

}  // namespace hartline::views
