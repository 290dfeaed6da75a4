// Zcmp and Zcmt. The other compressed instructions run as their expansions.

#include "model/instructions/execution.h"

namespace hartline::model {
namespace {

constexpr unsigned stack_pointer = 2, return_link = 1, argument_0 = 10, argument_1 = 11;

/// Calls `visit` with each register of the list and its slot, from the top of the frame down.
template <class Word, class Visit>
void for_each_saved(const Execution<Word>& e, const Bits& top, Visit visit) {
  const unsigned list = field(e.instruction.bits, 7, 4);
  const unsigned count = list == 15 ? 13 : list - 3;
  for (unsigned index = count; index-- > 0;) {
    const unsigned saved = index == 0 ? return_link : index < 3 ? 7 + index : 15 + index;
    visit(saved, e.plus(top, 0 - Word{count - index} * Word{sizeof(Word)}));
  }
}

template <class Word>
void push(Execution<Word>& e) {
  const Bits top = e.x(stack_pointer);
  for_each_saved(e, top, [&](unsigned saved, const Bits& slot) {
    e.template write_memory<sizeof(Word)>(slot, e.x(saved));
  });
  e.set_x(stack_pointer, e.plus(top, e.imm()));
}

/// Returns the link that it restored.
template <class Word>
Bits pop(Execution<Word>& e) {
  const Bits top = e.plus(e.x(stack_pointer), e.imm());
  for_each_saved(e, top, [&](unsigned saved, const Bits& slot) {
    e.set_x(saved, e.template read_memory<sizeof(Word)>(slot));
  });
  e.set_x(stack_pointer, top);
  return e.state[location::x(return_link)] & ~uint64_t{1};
}

template <class Word>
void jump_through_table(Execution<Word>& e) {
  Bits table = e.operand(location::csr(isa::csr::jvt));
  if (table.value != 0)
    table.known = UINT64_MAX;  // software that jumps has written a base that holds
  const Bits entry = e.plus(table & ~uint64_t{0x3f}, e.imm() * Word{sizeof(Word)});
  const Bits target = e.hart.mmu.read(e.hart.mmu.place(Intent::fetch, entry, sizeof(Word)), true);
  e.set_x(e.instruction.rd, Bits::of(e.next));
  e.go_to(target & ~uint64_t{1});
}

template <class Word>
void define_push_pop(Definer<Word> define) {
  using E = Execution<Word>&;
  define("cm.push", [](E e) { push(e); });
  define("cm.pop", [](E e) { pop(e); });
  define("cm.popret", [](E e) { e.go_to(pop(e)); });
  define("cm.popretz", [](E e) {
    e.go_to(pop(e));
    e.set_x(argument_0, Bits::of(0));
  });
  define("cm.mvsa01", [](E e) {
    e.set_x(e.instruction.rs1, e.x(argument_0));
    e.set_x(e.instruction.rs2, e.x(argument_1));
  });
  define("cm.mva01s", [](E e) {
    e.set_x(argument_0, e.x(e.instruction.rs1));
    e.set_x(argument_1, e.x(e.instruction.rs2));
  });
  define("cm.jt", [](E e) { jump_through_table(e); });
  define("cm.jalt", [](E e) { jump_through_table(e); });
}

}  // namespace

void doubt_interrupted_pop(Hart& hart) {
  State& state = hart.state;
  if (!state.design.tracks_unknowns || !state.design.may_have(has_zcmp)) return;
  const Bits bits = hart.read_memory(state.effects.pc.value, 2);
  const Decoded decoded{
      .handlers = {},
      .instruction = state.design.decoder.decode(static_cast<uint32_t>(bits.value))};
  const isa::Opcode* opcode = decoded.instruction.opcode;
  if (!bits.is_known() || opcode == nullptr || !opcode->name.starts_with("cm.pop")) return;
  for_each_saved(Execution<uint64_t>(hart, decoded), Bits{},
                 [&](unsigned saved, const Bits& /*slot*/) {
                   state.set(location::x(saved), Bits::unknown(state.design.xlen), true);
                 });
}

void define_code_size(Semantics& semantics, unsigned xlen) {
  if (xlen == 32) return define_push_pop(Definer<uint32_t>(semantics));
  define_push_pop(Definer<uint64_t>(semantics));
}

}  // namespace hartline::model
