#include "model/traps.h"

#include "model/csrs.h"

namespace hartline::model {
namespace {

/// The CSRs and the fields of `mstatus` that belong to one mode's handler.
struct TrapHandler {
  unsigned level;
  uint16_t tvec, epc, cause, tval;
  uint64_t ie, pie, pp;
  unsigned pp_shift;
};

constexpr TrapHandler machine_handler{machine_level,      isa::csr::mtvec,   isa::csr::mepc,
                                      isa::csr::mcause,   isa::csr::mtval,   isa::mstatus::mie,
                                      isa::mstatus::mpie, isa::mstatus::mpp, 11};
constexpr TrapHandler supervisor_handler{supervisor_level,   isa::csr::stvec,   isa::csr::sepc,
                                         isa::csr::scause,   isa::csr::stval,   isa::mstatus::sie,
                                         isa::mstatus::spie, isa::mstatus::spp, 8};
constexpr unsigned ie_to_pie = 4;
constexpr Location status_register = location::csr(isa::csr::mstatus);

const TrapHandler& handler_for(State& state, uint16_t delegation, std::optional<uint64_t> cause) {
  if (!state.design.may_have(has_supervisor) ||
      state[location::privilege] == Bits::of(machine_level) || cause >= state.design.xlen ||
      state.csr(delegation) == Bits::of(0)) {
    return machine_handler;
  }
  const bool delegated = state.privilege() != machine_level &&
                         (cause ? state.decide(location::csr(delegation), uint64_t{1} << *cause)
                                : state.choose(Unknown::uninitialised));
  return delegated ? supervisor_handler : machine_handler;
}

/// `entry` is the place in a vectored table.
Bits vector_of(State& state, const TrapHandler& handler, std::optional<uint64_t> entry) {
  Bits tvec = state.use(location::csr(handler.tvec));
  if (!tvec.is_known(~uint64_t{3})) {
    if (tvec.value <= 3) return state.unknown(Unknown::uninitialised);
    // Software that takes traps has written a base that holds, but the core may align it further.
    const auto loose = [&] { return tvec.value & ~tvec.known & 0xfc; };
    while (loose() != 0 && state.choose()) tvec.value &= ~(loose() & (0 - loose()));
  }
  const uint64_t base = tvec.value & ~uint64_t{3};
  const bool vectored = entry != 0U && bit(tvec.value, 0) != (!tvec.is_known(1) && state.choose());
  if (!vectored) return Bits::of(base);
  return entry ? Bits::of((base + 4 * *entry) & state.design.xlen_mask)
               : state.unknown(Unknown::open);
}

void enter_handler(State& state, const TrapHandler& handler, const Bits& cause, const Bits& tval) {
  const Bits before = state[status_register];
  state.set_csr(handler.epc, held_address(state.design, handler.epc, state.effects.pc));
  state.set_csr(handler.cause, cause);
  state.set_csr(handler.tval, tval);
  state.set(status_register, before.with(handler.pie, before << ie_to_pie)
                                 .with(handler.ie, Bits::of(0))
                                 .with(handler.pp, state[location::privilege] << handler.pp_shift));
  state.set(location::privilege, Bits::of(handler.level));
  state.effects.tval = tval;
}

Bits cause_value(State& state, std::optional<uint64_t> cause, bool interrupt) {
  const unsigned top = state.design.xlen - 1;
  state.effects.cause = cause;
  state.effects.kind = interrupt ? Effects::Kind::interrupt : Effects::Kind::exception;
  return (cause ? Bits::of(*cause) : Bits::unknown(top)) |
         Bits::of(uint64_t{interrupt ? 1U : 0U} << top);
}

Bits known_or_open(State& state, std::optional<uint64_t> address) {
  return address ? Bits::of(*address) : state.unknown(Unknown::open);
}

void object_unless(State& state, bool allowed, const char* objection) {
  if (!allowed && state.effects.objection == nullptr) state.effects.objection = objection;
}

/// Takes bits that are not known to be as the event needs them.
bool assume(State& state, Location location, uint64_t mask, bool wanted) {
  const Bits bits = state[location];
  if (((wanted ? bits.zeros() : bits.ones()) & mask) != 0) return false;
  if (!bits.is_known(mask)) state.set(location, bits.with(mask, Bits::of(wanted ? mask : 0)), true);
  return true;
}

void check_not_debugging(State& state) {
  object_unless(state, assume(state, location::debug_mode, 1, false), "the hart is in debug mode");
  const Bits dcsr = state.csr(isa::csr::dcsr);
  object_unless(state,
                (dcsr.ones() & isa::dcsr::step) == 0 || (dcsr.zeros() & isa::dcsr::stepie) == 0,
                "dcsr.step is set and dcsr.stepie is clear");
}

// PicoRV32 has its own scheme. IRQ 1 is for `ecall`, `ebreak` and illegal instructions, and IRQ 2
// for misaligned accesses. If it cannot take them, it halts.

bool can_take_irq(State& state, unsigned irq) {
  return !state.decide(location::irq_active, 1) &&
         !state.decide(location::irq_mask, uint64_t{1} << irq);
}

Bits take_irq_exception(State& state, const Exception& exception, uint64_t next) {
  if (exception.cause && can_take_irq(state, 1)) {
    state.set(location::irq_due, Bits::of(1));
    return Bits::of(next);
  }
  state.effects.kind = Effects::Kind::exception;
  state.effects.tval = {};
  return state.effects.pc;
}

Bits take_irq(State& state, uint64_t handler) {
  const Bits mask = state[location::irq_mask];
  object_unless(state, assume(state, location::irq_active, 1, false), "a handler is running");
  object_unless(state, mask.ones() != UINT32_MAX, "all IRQs are masked");
  cause_value(state, std::nullopt, true);
  state.effects.tval = {};
  // No trace shows these two writes. Bit 0 of the first is about the last instruction.
  const Location first = irq_return_register(state);
  state.set(first, state.effects.pc.doubting(1), true);
  state.set(first + 1, Bits::unknown(32) & ~mask, true);
  state.set(location::irq_active, Bits::of(1));
  state.set(location::irq_due, Bits::of(0));
  return Bits::of(handler);
}

}  // namespace

Location irq_return_register(const State& state) {
  return state.design.core.irq_has_q_registers ? location::q0 : location::x(3);
}

void signal_misaligned_irq(State& state) {
  // Without CATCH_MISALIGN, it does neither.
  if (!can_take_irq(state, 2) && state.may_raise(true)) throw Exception{};
}

Bits take_exception(State& state, const Exception& exception, uint64_t next) {
  const cores::Core& core = state.design.core;
  if (core.irq_pc) return take_irq_exception(state, exception, next);
  const Bits cause = cause_value(state, exception.cause, false);
  if (state.in_debug_mode()) {
    state.effects.tval = {};
    return known_or_open(state, core.debug_exception_pc);
  }

  Bits tval = exception.tval;
  if (exception.tval_kind && tval != Bits::of(0)) {
    std::optional<bool> stated;
    if (core.tval) stated = (*core.tval & *exception.tval_kind) != 0;
    if (!state.option(stated, true, "tval")) tval = Bits::of(0);
  }
  const TrapHandler& handler = handler_for(state, isa::csr::medeleg, exception.cause);
  if (exception.tval_kind == cores::tval_address)
    tval = held_address(state.design, handler.tval, tval);
  const bool is_long =
      exception.tval_kind == cores::tval_instruction && (tval.value & 0x1f) == 0x1f;
  if (is_long && state.design.tracks_unknowns)
    tval = tval.doubting(state.design.xlen_mask & ~low_mask(32));
  enter_handler(state, handler, cause, tval);
  return vector_of(state, handler, 0);
}

Bits take_interrupt(State& state, std::optional<uint64_t> cause) {
  if (const std::optional<uint64_t> handler = state.design.core.irq_pc)
    return take_irq(state, *handler);
  check_not_debugging(state);
  if (cause) {
    const bool enabled = *cause < state.design.xlen &&
                         assume(state, location::csr(isa::csr::mie), uint64_t{1} << *cause, true);
    object_unless(state, enabled, "its bit in mie is clear");
    const bool delegated =
        enabled && bit(state.csr(isa::csr::mideleg).ones(), static_cast<unsigned>(*cause));
    object_unless(state, !delegated || state.privilege() != machine_level,
                  "it is delegated, and the hart is in M mode");
  }
  const TrapHandler& handler = handler_for(state, isa::csr::mideleg, cause);
  if ((state[status_register].ones() & handler.ie) == 0 && state.privilege() == handler.level) {
    object_unless(state, assume(state, status_register, handler.ie, true),
                  handler.level == machine_level ? "mstatus.MIE is clear" : "mstatus.SIE is clear");
  }
  enter_handler(state, handler, cause_value(state, cause, true), Bits::of(0));
  return vector_of(state, handler, cause);
}

Bits take_nmi(State& state, std::optional<uint64_t> cause) {
  const cores::Core& core = state.design.core;
  check_not_debugging(state);
  const Bits before = state[status_register];
  enter_handler(state, machine_handler, cause_value(state, cause, true), Bits::of(0));
  if (core.nmi_causes.empty()) {  // the ISA says little of an NMI
    state.set(status_register, state[status_register].or_else(before));
    state.set_csr(isa::csr::mtval, state.unknown(Unknown::open));
    return known_or_open(state, core.nmi_pc);
  }
  return core.nmi_pc ? Bits::of(*core.nmi_pc) : vector_of(state, machine_handler, core.nmi_vector);
}

std::optional<uint64_t> due_interrupt(const State& state) {
  const uint64_t pending = state.csr(isa::csr::mip).value & state.csr(isa::csr::mie).value;
  if (pending == 0 || state[location::debug_mode].value != 0) return std::nullopt;
  const uint64_t privilege = state[location::privilege].value;
  const uint64_t delegated = state.csr(isa::csr::mideleg).value;
  for (const TrapHandler* handler : {&machine_handler, &supervisor_handler}) {
    if (privilege > handler->level ||
        (privilege == handler->level && (state[status_register].value & handler->ie) == 0)) {
      continue;
    }
    const uint64_t own = pending & (handler->level == machine_level ? ~delegated : delegated);
    for (const unsigned cause : {11U, 3U, 7U, 9U, 1U, 5U}) {  // by priority
      if (bit(own, cause)) return cause;
    }
  }
  return std::nullopt;
}

Bits return_address(State& state, const Bits& epc) {
  return (epc.zeros() & 2) != 0 || state.has(has_zca) ? epc : epc & ~uint64_t{2};
}

Bits return_from_trap(State& state, unsigned level) {
  const TrapHandler& handler = level == machine_level ? machine_handler : supervisor_handler;
  const Bits before = state.use(status_register);
  const Bits previous = (before & handler.pp) >> handler.pp_shift;
  const uint64_t lowest =
      level != machine_level || state.has(has_user) ? user_level : machine_level;
  const Bits stays_in_machine_mode = previous & previous >> 1 & 1;
  state.set(status_register, before.with(handler.ie, before >> ie_to_pie)
                                 .with(handler.pie, Bits::of(handler.pie))
                                 .with(handler.pp, Bits::of(lowest << handler.pp_shift)));
  // Version 1.12 of the manual added that leaving M mode clears MPRV.
  if (const Bits now = state[status_register];
      (now.zeros() & isa::mstatus::mprv) == 0 && stays_in_machine_mode != Bits::of(1)) {
    const Bits cleared = now.with(isa::mstatus::mprv, now & stays_in_machine_mode << 17);
    state.set(status_register, state.design.tracks_unknowns ? cleared.or_else(now) : cleared);
  }
  state.set(location::privilege, previous);
  return return_address(state, state.use(location::csr(handler.epc)));
}

Bits enter_debug_mode(State& state, DebugCause cause) {
  const bool in_place_of_instruction = cause == DebugCause::ebreak || cause == DebugCause::trigger;
  state.effects.kind = in_place_of_instruction ? Effects::Kind::exception : Effects::Kind::halt;
  state.effects.cause = isa::cause::breakpoint;
  state.effects.tval = {};
  if (!state.in_debug_mode()) {
    state.set_csr(isa::csr::dpc, state.effects.pc);
    state.set_csr(isa::csr::dcsr,
                  state.csr(isa::csr::dcsr)
                      .with(isa::dcsr::cause, Bits::of(static_cast<uint64_t>(cause) << 6))
                      .with(isa::dcsr::prv, state[location::privilege]));
    state.set(location::privilege, Bits::of(machine_level));
    state.set(location::debug_mode, Bits::of(1));
    state.set(location::stepped, Bits::of(0));
  } else {
    object_unless(state, in_place_of_instruction, "the hart is in debug mode");
  }
  return known_or_open(state, state.design.core.debug_halt_pc);
}

Bits leave_debug_mode(State& state) {
  const Bits previous = state.csr(isa::csr::dcsr) & isa::dcsr::prv;
  const Bits now = state[status_register];
  state.set(status_register,
            now.with(isa::mstatus::mprv, now & (previous & previous >> 1 & 1) << 17));
  state.set(location::privilege, previous);
  state.set(location::debug_mode, Bits::of(0));
  return return_address(state, state.use(location::csr(isa::csr::dpc)));
}

bool ebreak_halts(State& state) {
  using namespace isa::dcsr;
  if (state.design.core.irq_pc) return false;
  if (state.in_debug_mode()) return true;
  // Unless the trace has shown it, no debugger has been there.
  if ((state.csr(isa::csr::dcsr).value & (ebreakm | ebreaks | ebreaku)) == 0 &&
      !state.design.core.debug_halt_pc) {
    return false;
  }
  return state.decide(location::csr(isa::csr::dcsr), ebreaku << state.privilege());
}

}  // namespace hartline::model
