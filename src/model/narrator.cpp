#include "model/narrator.h"

#include <algorithm>

namespace hartline::model {

trace::Description narrated(const Design& design, unsigned harts) {
  using namespace trace;
  const bool floats = design.may_have(has_f);
  return {.fields = has_instruction | has_privilege | has_order | has_next_pc | trap_fields |
                    has_x_reads | has_x_writes | has_csr_writes | access_fields |
                    (floats ? has_f_writes : 0U) |
                    (design.core.debug_halt_pc ? has_debug_mode : 0U),
          .xlen = design.xlen,
          .flen = floats ? design.flen : 0,
          .vlen = 0,
          .harts = harts,
          .slots = 1};
}

Narrator::Narrator(const Hart& hart, uint32_t id, const program::AddressSpace* space)
    : hart_(hart), event_(trace::Step{.scope = {.hart = id}, .space = space}) {}

const trace::Event& Narrator::tell(const Effects& effects) {
  auto& step = std::get<trace::Step>(event_);
  const bool is_interrupt = effects.kind == Effects::Kind::interrupt;
  step.scope.privilege = privilege_;
  if (hart_.state.design.core.debug_halt_pc) step.debug_mode = debug_mode_;
  privilege_ = static_cast<isa::Privilege>(hart_.state[location::privilege].value);
  debug_mode_ = hart_.state[location::debug_mode].value != 0;
  step.pc = effects.pc.value;
  step.next_pc = effects.next_pc.value;
  step.order = is_interrupt ? std::nullopt : std::optional(order_++);
  step.instruction.reset();
  step.length = 0;
  if (effects.instruction != nullptr) set_instruction(step, *effects.instruction);
  step.trap.reset();
  if (effects.kind != Effects::Kind::retired) {
    step.trap = {.cause = effects.cause, .interrupt = is_interrupt};
    if (effects.tval.is_known()) step.trap->tval = effects.tval.value;
  }

  reads_.clear();
  for (const Use& use : effects.reads) {
    if (use.location >= location::f0) continue;
    reads_.push_back({.index = use.location, .value = trace::Value::of(use.bits.value)});
  }
  // The compiler chooses which of two operands is read first.
  if (reads_.size() == 2 && step.instruction && reads_[1].index == step.instruction->rs1) {
    std::swap(reads_[0], reads_[1]);
  }
  while (!reads_.empty() && reads_.back().index == 0) reads_.pop_back();
  writes_.clear();
  for (const Change& change : effects.changes) add_write(effects, change.location);
  accesses_.clear();
  for (const Transfer& transfer : effects.transfers) add_access(transfer);
  step.reads = reads_;
  step.writes = writes_;
  step.accesses = accesses_;
  return event_;
}

void Narrator::add_write(const Effects& effects, Location location) {
  trace::Register write{.index = location, .value = trace::Value::of(hart_.state[location].value)};
  if (location >= location::csr0) {
    write.file = trace::RegisterFile::csr;
    write.index -= location::csr0;
  } else if (location >= location::trigger0 && effects.instruction != nullptr) {
    write.file = trace::RegisterFile::csr;
    write.index = isa::csr::tdata1 + location % 2;
  } else if (location >= location::pc) {
    return;
  } else if (location >= location::f0) {
    write.file = trace::RegisterFile::f;
    write.index -= location::f0;
  }
  const auto is_same = [&](const trace::Register& other) {
    return other.file == write.file && other.index == write.index;
  };
  if (std::none_of(writes_.begin(), writes_.end(), is_same)) writes_.push_back(write);
}

void Narrator::add_access(const Transfer& transfer) {
  if (transfer.implicit) return;
  if (transfer.continues) {
    trace::Access& first = accesses_.back();
    first.data.bits |= transfer.data.value << 8 * first.size;
    first.size += transfer.size;
    return;
  }
  accesses_.push_back({.hart = std::get<trace::Step>(event_).scope.hart,
                       .type = transfer.stores ? trace::AccessType::store : trace::AccessType::load,
                       .size = transfer.size,
                       .address = transfer.address,
                       .data = trace::Value::of(transfer.data.value)});
}

}  // namespace hartline::model
