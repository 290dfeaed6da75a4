#include "formats/etrace/ingress/deriver.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "base/bits.h"
#include "base/overloaded.h"
#include "formats/etrace/ingress/classify.h"
#include "formats/etrace/ingress/data_signals.h"
#include "hartline/error.h"
#include "trace/instruction_finder.h"

namespace hartline::etrace {
namespace {

/// What a port of this kind signals for a 4-bit `itype`.
Itype on_port(Itype itype, const Port& port) {
  if (itype == Itype::trap_return && port.trap_return_is_jump) itype = Itype::other_uninferable;
  if (port.itype_width_p > 3 || itype < Itype::uninferable_call) return itype;
  const bool inferable = itype == Itype::inferable_call || itype == Itype::inferable_jump ||
                         itype == Itype::other_inferable;
  return inferable ? Itype::none : Itype::uninferable;
}

/// What the harts of a trace have in common.
struct Derivation {
  Derivation(Parameters given, IngressSink& sink, const Warn& warn)
      : parameters(std::move(given)),
        signals(sink),
        absent(warn, !parameters.options.no_daddress, !parameters.options.no_data),
        broken_path(warn),
        unknown_epc(warn),
        unknown_privilege(parameters.privilege_width_p > 0 ? warn : nullptr),
        dropped_accesses(warn) {}

  Parameters parameters;
  IngressSink& signals;
  trace::InstructionFinder instructions;
  AbsenceWarnings absent;
  WarnOnce broken_path;
  WarnOnce unknown_epc;
  WarnOnce unknown_privilege;
  WarnOnce dropped_accesses;
};

/// Each instruction or trap goes through `arrive`, `enter`, and then `retire` or `trap`.
class HartPort {
 public:
  HartPort(uint32_t hart, Derivation& common)
      : hart_(hart), common_(common), port_(common.parameters.port) {}

  void take(const trace::Runs& runs) {
    if (runs.blocks.empty()) return;
    arrive(runs.blocks.front()->front().pc);
    enter(runs.scope, true);
    for (const program::Block* block : runs.blocks) {
      arrive(block->front().pc);
      for (const program::PlacedInstruction* instruction : block->instructions()) {
        retire(*instruction, instruction->pc);
      }
    }
  }

  void take(const trace::Step& step) {
    if (step.time) time_ = *step.time;
    if (step.trap) return trap(step, *step.trap);
    if (!step.pc) return halt();
    const isa::Instruction& instruction = common_.instructions.of(step, *step.pc);
    arrive(*step.pc);
    enter(step.scope, true);
    if (!step.accesses.empty() && traces_data()) {
      retire_with(step.accesses, instruction, *step.pc);
    } else {
      retire(instruction, *step.pc);
    }
  }

  void take(const trace::Access& access) {
    if (!traces_data()) return;
    const IngressAccess group = signals_of(access, 0);
    IngressCycle cycle = idle_cycle();
    cycle.accesses = {&group, 1};
    common_.signals.take(hart_, cycle);
  }

  void take(const trace::Status& status) { time_ = status.time.value_or(time_); }

  void halt() {
    finish();
    IngressCycle cycle = idle_cycle();
    cycle.halted = true;
    common_.signals.take(hart_, cycle);
    next_ = Next::anywhere;
    upper_.reset();
  }

  /// A branch that nothing follows is given as not taken.
  void finish() {
    if (next_ == Next::either) arrive(onward_);
  }

 private:
  /// Where the last step can lead.
  enum class Next : uint8_t {
    anywhere,
    handler,  ///< Anywhere too, since it was a trap.
    onward,   ///< To `onward_`.
    either,   ///< To `onward_` or `target_`. Its cycle is held back until that is known.
    arrived,  ///< That has been settled.
  };

  void arrive(uint64_t pc) {
    const Next next = std::exchange(next_, Next::arrived);
    if (next != Next::onward && next != Next::either) return;
    const bool taken = next == Next::either && pc != onward_ && pc == target_;
    if (next == Next::either) {
      if (taken) block_.itype = Itype::taken_branch;
      emit();
    }
    if (pc != onward_ && !taken) [[unlikely]] {
      break_path(pc);
    }
  }

  void break_path(uint64_t pc) {
    if (common_.broken_path.is_due()) {
      common_.broken_path(fmt::format(
          "the instruction at {:#x} cannot lead to {:#x}, and the trace shows no trap; tracing "
          "stops and starts again there, and at any other such place",
          block_.iaddr, pc));
    }
    halt();
    next_ = Next::arrived;
  }

  /// What a scope lacks stays as it was.
  void enter(const trace::Scope& scope, bool retires) {
    cycle_.time = time_;
    if (scope.privilege) {
      cycle_.priv = static_cast<uint8_t>(*scope.privilege);
    } else if (retires) {
      common_.unknown_privilege(
          "the trace lacks the privilege of some instructions, so the last known is given, or M");
    }
    if (scope.context && common_.parameters.context_bits() > 0) {
      if (has_context_ && *scope.context != cycle_.context) cycle_.ctype = Ctype::precise;
      cycle_.context = *scope.context;
      has_context_ = true;
    }
  }

  void place(const isa::Instruction& instruction, uint64_t pc) {
    const auto ilastsize = static_cast<uint8_t>(std::bit_width(instruction.length / 4U));
    block_ = {
        .iaddr = pc, .iretire = port_.retires_p > 1 ? 1U << ilastsize : 1U, .ilastsize = ilastsize};
  }

  void retire(const isa::Instruction& instruction, uint64_t pc) {
    const uint64_t last_pc = block_.iaddr;
    place(instruction, pc);
    onward_ = (pc + instruction.length) & low_mask(instruction.xlen);
    next_ = Next::onward;
    if (instruction.flow != isa::Flow::sequential) leave(instruction, last_pc);
    if (loads_upper(instruction)) {
      upper_ = instruction;
    } else {
      upper_.reset();
    }
    if (next_ != Next::either) emit();
  }

  void leave(const isa::Instruction& instruction, uint64_t last_pc) {
    block_.itype = on_port(classify(instruction), port_);
    if (instruction.flow == isa::Flow::branch) {
      next_ = Next::either;
      target_ = isa::target_of(instruction, block_.iaddr);
    } else if (instruction.flow == isa::Flow::jump) {
      onward_ = isa::target_of(instruction, block_.iaddr);
    } else if (block_.itype != Itype::none) {
      next_ = Next::anywhere;
      block_.sijump = upper_ && sequential_target(*upper_, last_pc, instruction);
    }
  }

  /// Once for each access, and with its own `itype` only for the last (RVET.4.96).
  void retire_with(std::span<const trace::Access> accesses, const isa::Instruction& instruction,
                   uint64_t pc) {
    for (const trace::Access& access : accesses) {
      access_ = signals_of(access, pc);
      cycle_.accesses = {&access_, 1};
      if (&access == &accesses.back()) return retire(instruction, pc);
      place(instruction, pc);
      emit();
    }
  }

  void trap(const trace::Step& step, const trace::Trap& trap) {
    const bool follows_trap = next_ == Next::handler;
    const bool follows_on = next_ == Next::onward || next_ == Next::either;
    if (!step.pc && next_ != Next::onward) {
      common_.unknown_epc(
          "the trace does not say where some traps were taken, so iaddr is made up");
    }
    const uint64_t epc = step.pc.value_or(follows_on ? onward_ : 0);
    arrive(epc);
    // These are of an instruction that was cut short, which must not seem to have retired.
    for (const trace::Access& access : step.accesses) take(access);
    enter(step.scope, false);

    block_ = {.iaddr = epc};
    if (step.pc && (port_.ecall_retires || follows_trap)) {
      trace::Step known = step;
      if (const auto* found = common_.instructions.at(step.space, epc); found != nullptr) {
        known.instruction = step.instruction.value_or(*found);
      }
      if (known.instruction && trace::is_executed(known)) place(*known.instruction, epc);
    }
    block_.itype = trap.interrupt ? Itype::interrupt : Itype::exception;
    cycle_.cause = trap.cause.value_or(0);
    cycle_.tval = trap.tval.value_or(0);
    emit();
    cycle_.cause = cycle_.tval = 0;
    next_ = Next::handler;
    upper_.reset();
  }

  void emit() {
    cycle_.blocks = {&block_, 1};
    common_.signals.take(hart_, cycle_);
    cycle_.accesses = {};
    cycle_.ctype = Ctype::unreported;
  }

  [[nodiscard]] IngressCycle idle_cycle() const {
    return {.context = cycle_.context, .time = time_, .priv = cycle_.priv};
  }

  bool traces_data() {
    if (common_.parameters.controls.data_tracing) return true;
    common_.dropped_accesses(
        "the trace's data accesses are left out; --set data-tracing=1 keeps them");
    return false;
  }

  IngressAccess signals_of(trace::Access access, uint64_t pc) {
    const DataParameters& data = common_.parameters.data;
    if (access.part == trace::Access::Part::whole) {
      for (access.tag = 0; loads_in_progress_.contains(access.tag);) ++access.tag;  // RVET.4.121
    } else if (!data.split_loads) {
      throw Error(ErrorCode::wrong_parameters,
                  "the trace has loads whose data comes apart from their address; give --set "
                  "split-loads=1");
    } else if (access.part == trace::Access::Part::request) {
      loads_in_progress_.insert(access.tag);
    } else {
      loads_in_progress_.erase(access.tag);
    }
    common_.absent.check(access);
    IngressAccess group = to_signals(access, data.split_loads);
    group.iaddr_lsbs = static_cast<uint32_t>(pc & low_mask(data.iaddr_lsbs_width_p));
    return group;
  }

  uint32_t hart_;
  Derivation& common_;
  Port port_;

  IngressCycle cycle_;
  IngressBlock block_;
  IngressAccess access_;
  uint64_t time_ = 0;  // of the next cycle
  bool has_context_ = false;

  Next next_ = Next::anywhere;
  uint64_t onward_ = 0;
  uint64_t target_ = 0;
  std::optional<isa::Instruction> upper_;  // the last instruction, if it `loads_upper`
  std::set<uint32_t> loads_in_progress_;
};

class IngressDeriver final : public trace::Sink {
 public:
  IngressDeriver(const Parameters& parameters, IngressSink& signals, const Warn& warn)
      : common_(parameters, signals, warn) {}

  void take(const trace::Event& event) override {
    std::visit(Overloaded{
                   [&](const trace::Access& access) { port_of(access.hart).take(access); },
                   [&](const trace::Gap& gap) {
                     if (!gap.data_only) port_of(gap.hart).halt();
                   },
                   [](const trace::IdleLoop&) {},
                   [](const trace::StateChange&) {},
                   [](const trace::Annotation&) {},
                   [&](const auto& scoped) { port_of(scoped.scope.hart).take(scoped); },
               },
               event);
  }

  void finish() override {
    for (auto& [hart, port] : ports_) port.finish();
    common_.signals.finish();
  }

 private:
  HartPort& port_of(uint32_t hart) { return ports_.try_emplace(hart, hart, common_).first->second; }

  Derivation common_;
  std::map<uint32_t, HartPort> ports_;
};

}  // namespace

std::unique_ptr<trace::Sink> make_ingress_deriver(const Parameters& parameters,
                                                  IngressSink& signals, const Warn& warn) {
  return std::make_unique<IngressDeriver>(parameters, signals, warn);
}

}  // namespace hartline::etrace
