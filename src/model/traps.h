// Entering and leaving trap handlers and debug mode. Each function returns the next pc.
#pragma once

#include "model/state.h"

namespace hartline::model {

/// `next` is the address after the instruction, if there is one.
Bits take_exception(State& state, const Exception& exception, uint64_t next);

/// These take it even if it is not enabled, and then say so in the step's `objection`.
Bits take_interrupt(State& state, std::optional<uint64_t> cause);
Bits take_nmi(State& state, std::optional<uint64_t> cause);

/// The interrupt that a hart whose state is all known takes now, if any.
std::optional<uint64_t> due_interrupt(const State& state);

/// From machine or supervisor mode's handler.
Bits return_from_trap(State& state, unsigned level);

/// Numbered as `dcsr.cause` numbers them.
enum class DebugCause : uint8_t { ebreak = 1, trigger = 2, halt_request = 3, step = 4 };

Bits enter_debug_mode(State& state, DebugCause cause);
Bits leave_debug_mode(State& state);

/// Whether `ebreak` enters debug mode now, and does not raise an exception.
bool ebreak_halts(State& state);

/// Thrown by what enters debug mode in place of an instruction.
struct Halt {
  DebugCause cause;
};

/// Whether a trigger is set on instruction addresses; and what it does before the one at `pc`.
bool has_execute_trigger(const State& state);
void fire_execute_triggers(State& state, uint64_t pc);

/// Those on data, and those that were set unseen, may fire at any instruction.
void fire_unmodelled_triggers(State& state);

/// An `xepc` or `dpc` as it reads: without the C extension, bit 1 is masked.
Bits return_address(State& state, const Bits& epc);

/// Where PicoRV32 puts the return address. The pending IRQs go in the next register.
Location irq_return_register(const State& state);

/// PicoRV32's answer to a misaligned access: an interrupt, or else it halts.
void signal_misaligned_irq(State& state);

}  // namespace hartline::model
