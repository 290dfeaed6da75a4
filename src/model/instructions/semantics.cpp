#include "model/instructions/semantics.h"

#include "model/instructions/execution.h"
#include "trace/pico_rules.h"

namespace hartline::model {

Semantics::Semantics(const Design& design)
    : by_opcode_(isa::opcodes().size(), {run_lacking, run_lacking}),
      has_irq_instructions_(design.core.irq_pc.has_value()) {
  for (const auto define_some : {define_integer, define_bit_manipulation, define_atomic,
                                 define_floating_point, define_code_size, define_system}) {
    define_some(*this, design.xlen);
  }
}

void Semantics::define(std::string_view name, const Handlers& handlers) {
  for (size_t row = 0; row < by_opcode_.size(); ++row) {
    if (isa::opcodes()[row].name == name) by_opcode_[row] = handlers;
  }
}

Handlers Semantics::handlers_of(const isa::Instruction& instruction) const {
  if (instruction.base != nullptr) {
    return by_opcode_[static_cast<size_t>(instruction.base - isa::opcodes().data())];
  }
  if (has_irq_instructions_ && field(instruction.bits, 6, 0) == trace::pico_custom_opcode) {
    return {run_irq_instruction, run_irq_instruction};
  }
  return {run_lacking, run_lacking};
}

namespace {

uint64_t run_unmodelled(State& state, const Decoded& decoded, bool sequential) {
  if (state.may_raise()) throw Exception{state.inputs->cause, state.unknown(Unknown::unmodelled)};
  state.effects.kind = Effects::Kind::unmodelled;
  state.note(Unknown::unmodelled);
  if (!sequential) state.effects.next_pc.known = ~state.design.xlen_mask;
  return decoded.next;
}

}  // namespace

uint64_t run_lacking(Hart& hart, const Decoded& decoded) {
  State& state = hart.state;
  const isa::Instruction& instruction = decoded.instruction;
  const bool defined_illegal =
      instruction.opcode != nullptr && instruction.opcode->name.ends_with("unimp");
  const bool runs = state.design.may_have(instruction) || state.design.core.executes_reserved;
  if (!state.design.tracks_unknowns || defined_illegal ||
      (!runs && !state.option(false, false, "isa"))) {
    throw illegal_instruction(instruction);
  }
  constexpr uint32_t system = 0x73;
  if (field(instruction.bits, 6, 0) == system) hart.flush();  // it may be a fence
  return run_unmodelled(state, decoded, is_vector(instruction.bits));
}

uint64_t run_unseen(Hart& hart, const Decoded& decoded) {
  return run_unmodelled(hart.state, decoded, false);
}

}  // namespace hartline::model
