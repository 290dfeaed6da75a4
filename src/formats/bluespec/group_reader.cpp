#include "formats/bluespec/group_reader.h"

#include <fmt/core.h>

namespace hartline::bluespec {

[[gnu::noinline]] void GroupReader::end_any(uint32_t held) {
  add_attribute(held, State::mtime, mtime_attribute);
  add_attribute(held, State::pc_physical_address, pc_paddr_attribute);
  const bool executes = (held & holds_instruction) != 0;
  if ((held & holds_reset) != 0) {
    pc_ = options_.reset_pc;
    privilege_ = isa::Privilege::machine;
    pc_is_assumed_ = true;
    is_settled_ = false;
    shadow_.forget();
    if (!executes) return emit_change(held);
    sink_.take(
        trace::StateChange{.cause = trace::StateChange::Cause::reset, .offset = group_offset_});
  }
  std::optional<TrapSigns> signs;
  if ((held & holds_initialization) == 0) {
    signs = trap_signs(writes(), executes ? &instructions_.decode(bits_) : nullptr,
                       options_.widths.xlen);
  }
  if (executes || signs) return emit_any_step(held, signs);
  if (held == holds_request && attributes_.empty()) {
    for (const trace::Access& access : bus_) sink_.take(access);
  } else if (held != 0) {
    emit_change(held);
  }
}

void GroupReader::emit_change(uint32_t held) {
  add_attribute(held, State::effective_address, "eaddr");
  add_attribute(held, State::physical_address, "paddr");
  add_attribute(held, store_, store_data_attribute);
  const bool resets = (held & holds_reset) != 0;
  trace::StateChange change{
      .cause = resets ? trace::StateChange::Cause::reset : trace::StateChange::Cause::write,
      .pc = given(held, State::pc),
      .privilege = given_privilege(held),
      .writes = writes(),
      .accesses = bus_,
      .attributes = attributes_,
      .offset = group_offset_};
  if (resets) {
    for (const trace::Register& entry : writes()) shadow_.set(address_of(entry), entry.value);
  } else {
    apply_debug_writes(change);
  }
  if (change.pc) {
    pc_ = change.pc;
    pc_is_assumed_ = false;
  }
  if (change.privilege) privilege_ = change.privilege;
  is_settled_ = false;
  sink_.take(change);
}

void GroupReader::emit_any_step(uint32_t held, const std::optional<TrapSigns>& signs) {
  if ((held & holds_instruction) != 0) settle_pc(held, signs.has_value());
  if (signs && (!pc_ || pc_is_assumed_) && signs->epc) pc_ = signs->epc;
  pc_is_assumed_ = false;
  step_.scope.privilege = privilege_;
  scopes_.enter(step_.scope, sink_);
  begin_step(held);
  if (signs) step_.trap = signs->trap;
  add_accesses(held);
  finish_step(held);
  step_.trap.reset();

  const bool returns = step_.instruction && step_.instruction->flow == isa::Flow::trap_return;
  if (const auto privilege = given_privilege(held)) {
    privilege_ = privilege;
  } else if (signs) {
    privilege_ = signs->level;
  } else if (returns) {
    privilege_.reset();
  }
  is_settled_ = pc_ && privilege_ == step_.scope.privilege;
}

/// For the first instruction, and the first after a gap.
void GroupReader::settle_pc(uint32_t held, bool traps) {
  const isa::Instruction& instruction = instructions_.decode(bits_);
  if (pc_ && pc_is_assumed_ && options_.space != nullptr) {
    const program::Block* block = options_.space->block_at(*pc_);
    if (block != nullptr && block->front().bits != instruction.bits) {
      messages_.warn(fmt::format(
          "the instruction at byte {} is not the program's at the reset address {:#x}; if the "
          "core starts elsewhere, give --set reset-pc=ADDRESS",
          group_offset_, *pc_));
      pc_.reset();
    }
  }
  const std::optional<uint64_t> next = given(held, State::pc);
  if (pc_ || !next || traps || instruction.opcode == nullptr) return;
  if (instruction.flow == isa::Flow::sequential) {
    pc_ = (*next - length_) & xlen_mask_;
  } else if (instruction.flow == isa::Flow::jump &&
             instruction.opcode->encoding.layout != isa::Layout::i) {
    pc_ = (*next - static_cast<uint64_t>(instruction.imm)) & xlen_mask_;
  }
}

/// A partial trace may leave the pc out.
[[gnu::noinline]] void GroupReader::infer_next_pc() {
  const bool follows = pc_ && !step_.trap && step_.instruction;
  if (follows && step_.instruction->flow == isa::Flow::sequential) {
    pc_ = (*pc_ + length_) & xlen_mask_;
  } else if (follows && step_.instruction->flow == isa::Flow::jump) {
    pc_ = isa::target_of(*step_.instruction, *pc_);
  } else {
    pc_.reset();
    is_settled_ = false;
  }
}

}  // namespace hartline::bluespec
