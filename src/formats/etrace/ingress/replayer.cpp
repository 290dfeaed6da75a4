#include "formats/etrace/ingress/replayer.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "formats/etrace/ingress/data_signals.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

/// More than any instruction makes, or than can come between its repeats.
constexpr size_t most_held_accesses = 65536;

bool may_access_data(const isa::Instruction& instruction) {
  if (instruction.opcode == nullptr) return true;
  const isa::Group group = instruction.opcode->group;
  return group == isa::Group::load || group == isa::Group::store || group == isa::Group::atomic ||
         group == isa::Group::csr || instruction.opcode->encoding.layout == isa::Layout::c_pop;
}

}  // namespace

Replayer::Replayer(const Parameters& parameters, const IngressColumns& columns,
                   const program::Program& program, const LineReader& lines, trace::Sink& sink,
                   const trace::Messages& messages)
    : columns_(columns),
      program_(program),
      lines_(lines),
      sink_(sink),
      messages_(messages),
      counts_halfwords_(parameters.port.retires_p > 1),
      lsbs_mask_(columns.iaddr_lsbs ? low_mask(parameters.data.iaddr_lsbs_width_p) : 0),
      wrong_program_(messages.warn) {
  const isa::Decoder decoder(isa::Isa::general(program.xlen()));
  ecall_ = decoder.decode(0x00000073);
  ebreak_ = decoder.decode(0x00100073);
  c_ebreak_ = decoder.decode(0x9002);
}

void Replayer::take(const IngressCycle& cycle) {
  if (!cycle.blocks.empty() && !program_.images().empty()) {
    space_ = &program_.space(columns_.context ? std::optional(cycle.context) : std::nullopt);
  }
  for (size_t group = 0; group < cycle.blocks.size(); ++group) take_block(cycle, group);
  for (const IngressAccess& signals : cycle.accesses) {
    bool answered = false;
    if (signals.dretire) {
      const trace::Access access = retired_access(signals, columns_.split);
      if (cycle.blocks.empty()) add_unowned(access);
      answered = has_response(access.type) && access.part == trace::Access::Part::whole;
    }
    if (signals.lresp != 0 && !answered) add_unowned(load_response(signals));
  }
  if (cycle.halted || cycle.reset) stopped_ = running_;
}

void Replayer::take(const trace::Gap& gap) {
  flush();
  sink_.take(gap);
  scopes_.forget();
  running_ = stopped_ = false;
}

void Replayer::flush() {
  if (!std::exchange(held_, false)) return;
  auto& step = std::get<trace::Step>(event_);
  step.accesses = accesses_;
  scopes_.enter(step.scope, sink_);
  sink_.take(event_);
  accesses_.clear();
  for (const trace::Access& access : unowned_) sink_.take(access);
  unowned_.clear();
}

void Replayer::take_block(const IngressCycle& cycle, size_t group) {
  if (stopped_) {
    take(trace::gap_at(lines_, trace::GapReason::stopped, "the hart was halted or in reset"));
  }
  const IngressBlock& block = cycle.blocks[group];
  if (!lay_out(block)) placed_.clear();

  // Some harts retire an ecall or ebreak and trap in one block, which is one step.
  const Placed* call = nullptr;
  if (block.itype == Itype::exception && !placed_.empty()) {
    Placed& last = placed_.back();
    if (last.instruction == nullptr) last.instruction = trap_call(cycle.cause, true, last.length);
    if (last.instruction != nullptr &&
        trace::is_executed({.instruction = *last.instruction, .trap = trace::Trap{cycle.cause}})) {
      call = &last;
    }
  }
  for (const Placed& placed : placed_) {
    const bool may_repeat = &placed == &placed_.back() && block.itype == Itype::none;
    if (&placed != call) retire(placed, cycle, group, may_repeat);
  }
  for (const IngressAccess& signals : cycle.accesses) {
    const Placed* owner = signals.dretire && signals.dblock == group ? owner_of(signals) : nullptr;
    if (signals.dretire && signals.dblock == group && (owner == nullptr || owner == call)) {
      add_unowned(retired_access(signals, columns_.split));
    }
  }
  if (is_trap(block.itype)) trap(cycle, block, call);
}

/// Finds the instructions of a block. False, after a gap, if the program cannot tell them.
bool Replayer::lay_out(const IngressBlock& block) {
  placed_.clear();
  if (block.iretire == 0) return true;
  const auto last_length = static_cast<uint8_t>(2U << block.ilastsize);
  const uint64_t before_last = counts_halfwords_ ? 2 * uint64_t{block.iretire} - last_length : 0;
  if (before_last > 0 && space_ == nullptr) {
    throw Error(ErrorCode::usage,
                fmt::format("{}: a block of several instructions can only be split with the "
                            "program; give it with --elf",
                            lines_.place()));
  }
  const bool was_outside = std::exchange(outside_, false);
  uint64_t done = 0;
  while (done < before_last) {
    const uint64_t pc = block.iaddr + done;
    const isa::Instruction* instruction = instructions_.at(space_, pc);
    if (instruction == nullptr) {
      if (!was_outside || running_) {
        fault(trace::GapReason::no_image, fmt::format("no image holds the code at {:#x}", pc));
      }
      outside_ = true;
      return false;
    }
    placed_.push_back({pc, instruction, instruction->length});
    done += instruction->length;
  }
  if (done != before_last) {
    fault(trace::GapReason::damaged,
          fmt::format("the block at {:#x} does not end where an instruction does", block.iaddr));
    return false;
  }

  const uint64_t pc = block.iaddr + done;
  const isa::Instruction* last = instructions_.at(space_, pc);
  if (last != nullptr && last->length != last_length) {
    if (wrong_program_.is_due()) {
      wrong_program_(
          fmt::format("{}: ilastsize gives {} bytes, but the instruction at {:#x} has "
                      "{}; is this the program that ran?",
                      lines_.place(), last_length, pc, last->length));
    }
    last = nullptr;
  }
  placed_.push_back({pc, last, last_length});
  return true;
}

/// Null unless just one instruction of the block can have made the access (RVET.4.127).
const Replayer::Placed* Replayer::owner_of(const IngressAccess& access) const {
  if (placed_.size() == 1) return placed_.data();
  const Placed* owner = nullptr;
  for (const Placed& placed : placed_) {
    if (((placed.pc ^ access.iaddr_lsbs) & lsbs_mask_) != 0) continue;
    if (placed.instruction != nullptr && !may_access_data(*placed.instruction)) continue;
    if (owner != nullptr) return nullptr;
    owner = &placed;
  }
  return owner;
}

void Replayer::retire(const Placed& placed, const IngressCycle& cycle, size_t group,
                      bool may_repeat) {
  auto& step = std::get<trace::Step>(event_);
  if (!held_ || step.pc != placed.pc || accesses_.size() >= most_held_accesses) {
    flush();
    open_step(cycle, placed.pc);
    if (placed.instruction != nullptr) step.instruction = *placed.instruction;
    step.length = placed.length;
  }
  for (const IngressAccess& signals : cycle.accesses) {
    if (signals.dretire && signals.dblock == group && owner_of(signals) == &placed) {
      accesses_.push_back(retired_access(signals, columns_.split));
    }
  }
  if (!may_repeat || accesses_.empty()) flush();
}

void Replayer::trap(const IngressCycle& cycle, const IngressBlock& block, const Placed* call) {
  const bool interrupt = block.itype == Itype::interrupt;
  std::optional<uint64_t> epc;
  if (call != nullptr) {
    epc = call->pc;
  } else if (block.iretire == 0) {
    // An interrupt's iaddr need not be valid (RVET.4.25), but harts that drive it give the EPC.
    if (!interrupt || block.iaddr != 0) epc = block.iaddr;
  } else if (!placed_.empty()) {
    const Placed& last = placed_.back();
    const isa::Flow flow = last.instruction != nullptr ? last.instruction->flow : isa::Flow{};
    if (flow == isa::Flow::sequential) epc = last.pc + last.length;
    if (flow == isa::Flow::jump) epc = isa::target_of(*last.instruction, last.pc);
  }

  // A trap at the held instruction cut it short, and has the accesses so far (RVET.4.105).
  auto& step = std::get<trace::Step>(event_);
  if (step.pc != epc) flush();
  open_step(cycle, epc);
  step.trap = {.cause = cycle.cause, .interrupt = interrupt};
  if (!interrupt) step.trap->tval = cycle.tval;
  const isa::Instruction* instruction = call != nullptr ? call->instruction : nullptr;
  if (instruction == nullptr && epc) instruction = instructions_.at(space_, *epc);
  if (instruction == nullptr && !interrupt) instruction = trap_call(cycle.cause, false, 4);
  if (instruction != nullptr) {
    step.instruction = *instruction;
    step.length = instruction->length;
  }
  flush();
}

/// The instruction that the cause alone implies. A trigger can raise a breakpoint too, but then
/// nothing retires.
const isa::Instruction* Replayer::trap_call(uint64_t cause, bool retired, unsigned length) const {
  if (isa::is_ecall_cause(cause)) return length == 4 ? &ecall_ : nullptr;
  if (!isa::is_ebreak_cause(cause) || !retired) return nullptr;
  return length == 2 ? &c_ebreak_ : &ebreak_;
}

void Replayer::open_step(const IngressCycle& cycle, std::optional<uint64_t> pc) {
  auto& step = std::get<trace::Step>(event_);
  step.scope.privilege = static_cast<isa::Privilege>(cycle.priv);
  if (columns_.context) step.scope.context = cycle.context;
  if (columns_.time) step.time = cycle.time;
  step.pc = pc;
  step.space = space_;
  step.instruction.reset();
  step.trap.reset();
  step.length = 0;
  held_ = running_ = true;
}

void Replayer::add_unowned(const trace::Access& access) {
  if (unowned_.size() >= most_held_accesses) flush();
  if (held_) return unowned_.push_back(access);
  sink_.take(access);
}

void Replayer::fault(trace::GapReason reason, std::string message) {
  const trace::Gap gap = trace::gap_at(lines_, reason, std::move(message));
  messages_.on_gap(gap);
  take(gap);
}

}  // namespace hartline::etrace
