// The part of Follower that deals with a step that does not agree.

#include <algorithm>

#include "program/address_space.h"
#include "verify/tandem/follower.h"

namespace hartline::tandem {
namespace {

void add_all(std::vector<Trial>& trials, Found found) {
  std::vector<Trial>& best = found.agreeing.empty() ? found.nearest : found.agreeing;
  std::move(best.begin(), best.end(), std::back_inserter(trials));
}

}  // namespace

std::vector<Trial> Follower::excused_by_other_harts(const trace::Step& step, const Found& found,
                                                    uint64_t index) {
  const bool any_load_may_differ = shared_.rules.lacks_harts;
  if (!any_load_may_differ && (!shared_.has_several_harts || shared_.design.core.ordered_memory))
    return {};
  std::vector<Trial> trials = search(step, {.loads_win = true}).agreeing;
  if (trials.empty()) return trials;
  ++trials.front().adopted[static_cast<size_t>(model::Unknown::other_hart)];
  for (const Transfer& load : trials.front().effects.transfers) {
    if (load.stores || load.before.admits(load.data) || any_load_may_differ ||
        shared_.memory.has_held(step.scope.hart, load))
      continue;
    shared_.memory.await_store(load, describe(step, found, index));
    break;
  }
  return trials;
}

/// The core may have done what the model did and reported something else, or done what it reported.
std::vector<Trial> Follower::versions_after_fault(const trace::Step& step, const Found& found) {
  std::vector<Trial> trials;
  if (!found.nearest.empty()) {
    trials = found.nearest;
    add_all(trials, search(step, {.fresh = true, .yields = true}));
    return trials;
  }

  // The pc is wrong. It may be only that, or steps may be missing, or this one may be too many.
  Found in_place = search(step, {.pc = Search::Pc::model, .fresh = true});
  const bool is_only_the_pc =
      !in_place.agreeing.empty() && shared_.rules.has(trace::has_instruction);
  trials =
      search(step, {.fresh = true, .drops = true, .may_halt = may_enter_debugger(step)}).agreeing;
  const std::vector<PastStep> before = history_.last(1);
  const bool follows_a_jump =
      !before.empty() &&
      (before[0].trapped() ||
       shared_.design.decoder.decode(before[0].bits).flow != isa::Flow::sequential);
  const bool is_repeat = !before.empty() && before[0].pc == step.pc;
  const bool is_lost = trials.empty() && !is_only_the_pc && !follows_a_jump && !is_repeat;
  add_all(trials, search(step, {.pc = Search::Pc::trace, .fresh = true, .yields = true}));
  if (!is_lost) add_all(trials, std::move(in_place));
  if (!is_lost || trials.empty()) trials.emplace_back();
  if (is_lost) trials.front().forgets_registers = trials.front().forgets_memory = true;
  return trials;
}

/// Whether a step at the wrong pc looks like the first of a debugger that the core's file lacks.
bool Follower::may_enter_debugger(const trace::Step& step) const {
  if (step.debug_mode) return *step.debug_mode && !debug_mode_;
  const std::optional<program::SymbolOffset> symbol =
      step.space != nullptr && step.pc ? step.space->symbol_at(*step.pc) : std::nullopt;
  return !shared_.design.core.debug_halt_pc && shared_.rules.hides_traps() && symbol &&
         symbol->offset == 0;
}

Mismatch Follower::describe(const trace::Step& step, const Found& found, uint64_t index) {
  Mismatch mismatch;
  mismatch.place = {index, step.scope.hart, step.order, step.line, step.offset, step.pc, step.time};
  mismatch.instruction = step.instruction;
  mismatch.trap = step.trap;
  mismatch.space = step.space;
  mismatch.before = history_.last();
  if (!found.nearest.empty()) {
    const Trial& trial = found.nearest.front();
    if (!mismatch.instruction) mismatch.instruction = trial.instruction;
    mismatch.findings = trial.findings;
    std::stable_sort(mismatch.findings.begin(), mismatch.findings.end(),
                     [](const Finding& a, const Finding& b) { return a.kind < b.kind; });
    for (const model::Use& use : trial.effects.reads) {
      const auto is_same = [&](const Operand& other) { return other.location == use.location; };
      if (use.location == location::x0 || (!is_x_or_f(use.location) && !is_csr(use.location)) ||
          std::any_of(mismatch.operands.begin(), mismatch.operands.end(), is_same)) {
        continue;
      }
      mismatch.operands.push_back({use.location, use.bits, history_.writer_of(use.location)});
    }
    std::sort(mismatch.operands.begin(), mismatch.operands.end(),
              [](const Operand& a, const Operand& b) { return a.location < b.location; });
  } else {
    const Bits expected = model_.read(location::pc);
    const Bits seen = Bits::of(step.pc.value_or(0));
    mismatch.findings = {{Finding::Kind::pc, "pc", text_of(expected), text_of(seen),
                          (expected.value ^ seen.value) & expected.known}};
  }
  mismatch.setting = setting_for(step, mismatch);
  return mismatch;
}

std::string Follower::setting_for(const trace::Step& step, const Mismatch& mismatch) {
  const cores::Core& core = shared_.design.core;
  for (const Trial& trial : search(step, {.fresh = true, .explain = true}).agreeing) {
    if (trial.effects.setting != nullptr) return trial.effects.setting;
  }
  if (!search(step, {.loads_win = true}).agreeing.empty()) {
    return shared_.has_several_harts && core.ordered_memory ? "ordered-memory" : "memory";
  }
  const Finding& first = mismatch.findings.front();
  const isa::Instruction* instruction = mismatch.instruction ? &*mismatch.instruction : nullptr;
  if (first.kind == Finding::Kind::trap && step.trap && step.trap->interrupt) {
    return step.trap->cause >= 16U && core.nmi_causes.empty() ? "nmi-causes" : "";
  }
  if (first.kind == Finding::Kind::pc && mismatch.before.empty() && core.reset_pc)
    return "reset-pc";
  if (first.kind == Finding::Kind::pc && may_enter_debugger(step)) return "debug-halt-pc";
  if (first.kind != Finding::Kind::read && first.kind != Finding::Kind::write) return {};
  if (first.csr) return "csr." + isa::csr_name(*first.csr);
  const bool reads_csr =
      is_in_group(instruction, isa::Group::csr) && first.kind == Finding::Kind::write;
  return reads_csr ? "csr." + isa::csr_name(static_cast<unsigned>(instruction->imm)) : "";
}

}  // namespace hartline::tandem
