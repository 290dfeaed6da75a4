#include "model/hart.h"

#include "model/csrs.h"
#include "model/traps.h"

namespace hartline::model {

Hart::Hart(const Design& design, const Semantics& semantics, Memory& memory, uint32_t id)
    : state(design), mmu(state, memory), semantics_(semantics), id_(id), cache_(cache_size) {
  reset(Start::reset);
}

void Hart::reset(Start start) {
  const bool from_reset = start == Start::reset;
  const Design& design = state.design;
  const auto initial = [&](unsigned width) {
    return design.tracks_unknowns ? Bits::unknown(width) : Bits::of(0);
  };
  const auto after_reset = [&](uint64_t value, unsigned width) {
    return from_reset ? Bits::of(value) : Bits{value, ~low_mask(width)};
  };
  for (Location each = 0; each < location::csr0; ++each) state[each] = initial(design.xlen);
  for (unsigned index = 0; index < 32; ++index) state[location::f(index)] = initial(design.flen);
  for (unsigned number = 0; number < isa::csr::count; ++number) {
    const CsrRule& rule = design.csrs[number];
    state[location::csr(number)] =
        from_reset ? rule.at_reset : Bits{rule.always.ones(), rule.always.known};
  }
  if (Bits& id = state[location::csr(isa::csr::mhartid)]; id.is_known()) id.value += id_;
  for (const Location each : {location::x0, location::debug_mode, location::stepped,
                              location::faulted_page, location::irq_due, location::has_mseccfg}) {
    state[each] = Bits::of(0);
  }
  if (from_reset && design.core.reset_pc) state[location::pc] = Bits::of(*design.core.reset_pc);
  state[location::privilege] = after_reset(machine_level, design.may_have(has_user) ? 2 : 0);
  state[location::reservation] = after_reset(0, 64);
  state[location::irq_mask] = after_reset(UINT32_MAX, 32);
  state[location::irq_active] = after_reset(0, 1);
  state[location::features] = design.features;
  state[location::began_midway] = Bits::of(start == Start::midway ? 1 : 0);
  if (!design.may_have(has_user)) {
    Bits& mstatus = state[location::csr(isa::csr::mstatus)];
    mstatus = mstatus | Bits::of(isa::mstatus::mpp);
  }
  for (unsigned index = 0; !design.tracks_unknowns && index < trigger_count(design); ++index) {
    state[trigger_data(index, 0)] = Bits::of(uint64_t{15} << (design.xlen - 4));  // disabled
  }
  if (start == Start::program) {
    Bits& mstatus = state[location::csr(isa::csr::mstatus)];
    mstatus = mstatus & ~isa::mstatus::mprv;
  }
  waiting = false;
  flush();
}

Bits Hart::read(Location location) const {
  if (location < location::csr0) return state[location];
  return csr_value(state, location - location::csr0, mmu.memory().devices);
}

void Hart::write(Location location, const Bits& bits) {
  if (location <= location::pc) {
    if (location != location::x0) state[location] = bits;
    return;
  }
  const Bits before = state[location];
  if (location < location::csr0) {
    state[location] = bits;
  } else {
    overwrite_csr(state, location - location::csr0, bits);
  }
  const bool steers = location == location::features || location == location::csr(isa::csr::satp) ||
                      (location >= location::csr0 && is_pmp_csr(location - location::csr0));
  if (steers && state[location] != before) {
    flush();
  } else {
    refresh();
  }
}

std::array<Location, 2> Hart::homes(unsigned csr) const {
  return homes_of_csr(state, csr);
}

Bits Hart::read_memory(uint64_t address, unsigned size) const {
  return mmu.memory().read(address, size);
}

void Hart::write_memory(uint64_t address, unsigned size, const Bits& bits) {
  mmu.memory().write(address, size, bits);
}

void Hart::refresh() {
  mmu.refresh();
  careful_ = (state.csr(isa::csr::dcsr).value & isa::dcsr::step) != 0 ||
             state[location::stepped].value != 0 || state[location::irq_due].value != 0 ||
             has_execute_trigger(state);
  context_ = careful_ ? UINT64_MAX : mmu.fetch_context();
}

void Hart::flush() {
  mmu.flush();
  refresh();
}

/// `shift` is the parcel's place in its instruction.
Bits Hart::fetch_parcel(uint64_t address, unsigned shift) {
  const Placement placement =
      mmu.place(Intent::fetch, Bits::of(address & state.design.xlen_mask), 2);
  const Placement::Part& part = placement.parts[0];
  const bool in_ram = part.target == Transfer::Target::ram;
  const Bits held = in_ram ? read_memory(part.physical, 2) : Bits::unknown(16);
  if (!state.design.tracks_unknowns) return in_ram ? held : mmu.read(placement, true);

  const Inputs& inputs = *state.inputs;
  if (held.is_known() && !inputs.instruction_wins) return held;
  const Bits given = inputs.instruction ? Bits::of(*inputs.instruction >> shift & 0xffff) : held;
  state.effects.transfers.push_back(
      {part.address, part.physical, given, held, 2, false, part.target, true, false});
  return given;
}

const Decoded& Hart::fetch(uint64_t pc) {
  const Design& design = state.design;
  const size_t transfers = state.effects.transfers.size();
  Bits bits = fetch_parcel(pc, 0);
  if (bits.is_known() && (bits.value & 3) == 3) bits = bits | fetch_parcel(pc + 2, 16) << 16;

  uncached_.pc = pc;
  uncached_.instruction = design.decoder.decode(static_cast<uint32_t>(bits.value));
  uncached_.next = (pc + uncached_.instruction.length) & design.xlen_mask;
  if (!bits.is_known()) {
    uncached_.handlers = {run_unseen, run_unseen};
    return uncached_;
  }
  state.effects.instruction = &uncached_.instruction;
  uncached_.handlers = semantics_.handlers_of(uncached_.instruction);
  if (uncached_.instruction.opcode != nullptr) {
    const bool there = state.passes(location::features, Design::needs(uncached_.instruction));
    if (!there && !state.option(false, false, "isa"))
      uncached_.handlers = {run_lacking, run_lacking};
    if (!there) return uncached_;
  }
  refresh();
  if (careful_ || state.effects.transfers.size() != transfers) return uncached_;
  uncached_.context = context_;
  return cache_entry(pc) = uncached_;
}

template <class Work>
Bits Hart::guarded(Work work) {
  Bits next;
  try {
    return work();
  } catch (const Exception& exception) {
    const isa::Instruction* instruction = state.effects.instruction;
    next =
        take_exception(state, exception,
                       state.effects.pc.value + (instruction != nullptr ? instruction->length : 0));
  } catch (const Halt& halt) {
    next = enter_debug_mode(state, halt.cause);
  }
  ++state.traps;
  refresh();
  pause();
  return next;
}

Bits Hart::take_event(const Inputs& inputs) {
  ++state.traps;
  if (inputs.event != Inputs::Event::none) doubt_interrupted_pop(*this);
  switch (inputs.event) {
    case Inputs::Event::interrupt: return take_interrupt(state, inputs.cause);
    case Inputs::Event::nmi: return take_nmi(state, inputs.cause);
    case Inputs::Event::halt_request: return enter_debug_mode(state, DebugCause::halt_request);
    case Inputs::Event::exception:
      return take_exception(state, {inputs.cause, state.unknown(Unknown::open)},
                            state.effects.pc.value);
    case Inputs::Event::none: break;
  }
  return enter_debug_mode(state, DebugCause::step);
}

/// Any step at all.
Bits Hart::take_step(const Inputs& inputs) {
  if (inputs.fresh) flush();
  Effects& effects = state.effects;
  const uint64_t pc = effects.pc.value;
  const bool stepping = (state.csr(isa::csr::dcsr).value & isa::dcsr::step) != 0 &&
                        !state.in_debug_mode() &&
                        state.decide(location::csr(isa::csr::dcsr), isa::dcsr::step);

  Bits next;
  if (inputs.event != Inputs::Event::none || state[location::stepped].value != 0) {
    next = take_event(inputs);
  } else {
    if (state[location::irq_due].value != 0) {
      effects.objection = "the instruction before raised an IRQ";
      state.set(location::irq_due, Bits::of(0));
    }
    next = guarded([&] {
      if (careful_) fire_execute_triggers(state, pc);
      if (inputs.cause == isa::cause::breakpoint) fire_unmodelled_triggers(state);
      const Decoded& cached = cache_entry(pc);
      const bool holds = cached.pc == pc && cached.context == context_ && !inputs.instruction_wins;
      const Decoded& decoded = holds ? cached : fetch(pc);
      effects.instruction = &decoded.instruction;
      if (decoded.handlers.tracked == run_unseen) effects.instruction = nullptr;
      const uint64_t value = decoded.handlers.tracked(*this, decoded);
      return Bits{value, effects.next_pc.known};
    });
  }
  if (stepping && state[location::debug_mode].value == 0) state.set(location::stepped, Bits::of(1));
  refresh();
  return next;
}

[[gnu::noinline]] void Hart::take_slowly(const Inputs& inputs) {
  state.effects.instruction = nullptr;
  state[location::pc] = state.effects.next_pc = take_step(inputs);
}

[[gnu::noinline]] void Hart::take_thrown_trap() {
  state[location::pc] = state.effects.next_pc = guarded([]() -> Bits { throw; });
}

const Effects& Hart::step(const Inputs& inputs) {
  Effects& effects = state.effects;
  Bits& pc = state[location::pc];
  const Decoded& cached = cache_entry(pc.value);
  state.inputs = &inputs;
  effects.kind = Effects::Kind::retired;
  effects.unknown = Unknown::none;
  effects.choices = 0;
  effects.next_pc.known = UINT64_MAX;
  effects.reads.clear();
  effects.changes.clear();
  effects.transfers.clear();
  effects.cause.reset();
  effects.objection = effects.setting = nullptr;

  // The halves of a pc are copied singly: a load of both would wait for the stores of each.
  if (cached.pc == pc.value && cached.context == context_ && pc.is_known() &&
      inputs.event == Inputs::Event::none && !inputs.fresh && !inputs.instruction_wins) [[likely]] {
    effects.pc = Bits::of(cached.pc);
    effects.instruction = &cached.instruction;
    try {
      const uint64_t next = cached.handlers.tracked(*this, cached);
      effects.next_pc.value = next;
      pc = {next, effects.next_pc.known};
    } catch (...) {
      take_thrown_trap();
    }
  } else {
    effects.pc = pc;
    take_slowly(inputs);
  }
  state.inputs = nullptr;
  ++state.steps;
  return effects;
}

uint64_t Hart::run_cached(uint64_t pc) {
  const Decoded* const cache = cache_.data();
  const Decoded* decoded = nullptr;
  try {
    for (; state.steps < limit_; ++state.steps) {
      decoded = &cache[pc / 2 % cache_size];
      if (decoded->pc != pc || decoded->context != context_) [[unlikely]]
        break;
      pc = decoded->handlers.plain(*this, *decoded);
    }
  } catch (...) {
    state.effects.pc = Bits::of(pc);
    state.effects.instruction = &decoded->instruction;
    take_thrown_trap();
    pc = state[location::pc].value;
    ++state.steps;
  }
  return pc;
}

void Hart::run(uint64_t limit) {
  limit_ = limit;
  uint64_t pc = run_cached(state[location::pc].value);
  while (state.steps < limit_) {
    state.effects.pc = state.effects.next_pc = Bits::of(pc);
    state.effects.instruction = nullptr;
    pc = take_step({}).value;
    ++state.steps;
    pc = run_cached(pc);
  }
  state[location::pc] = Bits::of(pc);
}

}  // namespace hartline::model
