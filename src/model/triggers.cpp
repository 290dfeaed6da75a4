// The trigger module's `mcontrol` and `mcontrol6` triggers on instruction addresses.

#include "model/csrs.h"
#include "model/traps.h"

namespace hartline::model {
namespace {

bool is_on_execution(uint64_t control, unsigned xlen) {
  const uint64_t type = control >> (xlen - 4);
  const bool on_opcode = bit(control, type == 2 ? 19 : 21);
  return (type == 2 || type == 6) && bit(control, 2) && !on_opcode;
}

bool address_matches(uint64_t control, uint64_t reference, uint64_t pc) {
  const uint64_t low = reference ^ (reference + 1);
  switch (control >> 7 & 15) {
    case 0: return pc == reference;
    case 1: return (pc | low) == (reference | low);
    case 2: return pc >= reference;
    case 3: return pc < reference;
    case 8: return pc != reference;
    case 9: return (pc | low) != (reference | low);
    default: return false;
  }
}

}  // namespace

bool has_execute_trigger(const State& state) {
  for (unsigned index = 0; index < trigger_count(state.design); ++index) {
    if (is_on_execution(state[trigger_data(index, 0)].value, state.design.xlen)) return true;
  }
  return false;
}

void fire_unmodelled_triggers(State& state) {
  bool may_fire = false;
  for (unsigned index = 0; index < trigger_count(state.design); ++index) {
    const Bits control = state[trigger_data(index, 0)];
    const uint64_t type = control.value >> (state.design.xlen - 4);
    const bool is_on_more = (control.value & 3) != 0 || bit(control.value, type == 2 ? 19 : 21);
    may_fire |= type == 2 || type == 6 ? is_on_more : type != 0 && type != 15;
    may_fire |= state[location::began_midway].value != 0 && !control.is_known();
  }
  if (!may_fire || !state.may_raise()) return;
  for (unsigned index = 0; index < trigger_count(state.design); ++index) {
    constexpr uint64_t hits_and_count = 0x3ff'fd00;  // of any type
    state.set(trigger_data(index, 0), state[trigger_data(index, 0)].doubting(hits_and_count));
  }
  if (state.choose()) throw Halt{DebugCause::trigger};
  throw Exception{isa::cause::breakpoint, state.unknown(Unknown::open)};
}

void fire_execute_triggers(State& state, uint64_t pc) {
  bool chain_holds = true;
  for (unsigned index = 0; index < trigger_count(state.design); ++index) {
    const Bits control = state[trigger_data(index, 0)];
    const Bits reference = state[trigger_data(index, 1)];
    const bool matches = chain_holds && is_on_execution(control.value, state.design.xlen) &&
                         address_matches(control.value, reference.value, pc) &&
                         bit(control.value, 3 + state.privilege());
    const bool chains = bit(control.value, 11);
    chain_holds = matches || !chains;
    if (!matches || chains || state.in_debug_mode()) continue;

    const bool halts = (control.value >> 12 & 15) == 1;
    // A core need not fire inside the handler that the breakpoint would go to.
    const bool in_handler = !halts && state.privilege() == machine_level &&
                            (state.csr(isa::csr::mstatus).ones() & isa::mstatus::mie) == 0;
    // Above U mode, a core has several ways to hold such a breakpoint back.
    const bool sure = control.is_known(0xffff) && reference.is_known() &&
                      (halts || state.privilege() == user_level);
    if (!sure && !state.may_raise(!in_handler)) continue;
    if (state.design.tracks_unknowns) {
      state.set(trigger_data(index, 0), control.doubting(1 << 20 | 1 << 22 | 1 << 25));  // hit
    }
    if (halts) throw Halt{DebugCause::trigger};
    throw Exception{isa::cause::breakpoint, Bits::of(pc), cores::tval_breakpoint};
  }
}

}  // namespace hartline::model
