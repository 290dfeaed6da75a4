#include "formats/spike_csv/writer.h"

#include "trace/instruction_finder.h"
#include "trace/stepper.h"
#include "trace/text_trace.h"

namespace hartline::spike_csv {
namespace {

class StepWriter final : public trace::Sink {
 public:
  StepWriter(ByteSink& output, const Warn& warn)
      : rows_(output, "spike-csv", "VALID,ADDRESS,INSN,PRIVILEGE,EXCEPTION,ECAUSE,TVAL,INTERRUPT"),
        unmarked_gap_(warn),
        dropped_accesses_(warn),
        unknown_address_(warn),
        unknown_privilege_(warn),
        unknown_tval_(warn) {}

  void take(const trace::Event& event) override {
    const auto* step = std::get_if<trace::Step>(&event);
    if (step != nullptr) write(*step);
    if (step != nullptr ? !step->accesses.empty() : std::holds_alternative<trace::Access>(event)) {
      dropped_accesses_("spike-csv has no data accesses, so the trace's are left out");
    } else if (const auto* gap = std::get_if<trace::Gap>(&event);
               gap != nullptr && !gap->data_only) {
      unmarked_gap_("spike-csv cannot mark a gap, so the rows on each side of one are adjacent");
    }
  }

  void finish() override { rows_.flush(); }

 private:
  void write(const trace::Step& step) {
    rows_.require_hart(step.scope.hart);
    if (!step.pc) unknown_address_("the trace lacks the address of some traps, so 0 is written");
    if (!step.scope.privilege) {
      unknown_privilege_(
          "the trace lacks the privilege of some steps, so the last known is written, or M");
    }
    privilege_ = step.scope.privilege.value_or(privilege_);
    const trace::Trap trap = step.trap.value_or(trace::Trap{.tval = 0});
    if (!trap.tval && !trap.interrupt) {
      unknown_tval_("the trace lacks the tval of some exceptions, so 0 is written");
    }

    constexpr uint32_t placeholder = 0x13;  // nop
    const uint64_t pc = step.pc.value_or(0);
    const uint32_t insn = trace::is_executed(step) ? instructions_.of(step, pc).bits : placeholder;
    rows_.start_row();
    rows_.decimal(1);
    rows_.hex(pc);
    rows_.hex(insn);
    rows_.hex(static_cast<uint64_t>(privilege_));
    rows_.decimal(step.trap ? 1 : 0);
    rows_.hex(trap.cause.value_or(0));
    rows_.hex(trap.tval.value_or(0));
    rows_.decimal(trap.interrupt ? 1 : 0);
    rows_.end_row();
  }

  trace::RowWriter rows_;
  trace::InstructionFinder instructions_;
  isa::Privilege privilege_ = isa::Privilege::machine;
  WarnOnce unmarked_gap_;
  WarnOnce dropped_accesses_;
  WarnOnce unknown_address_;
  WarnOnce unknown_privilege_;
  WarnOnce unknown_tval_;
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const Warn& warn) {
  return std::make_unique<trace::Stepper>(std::make_unique<StepWriter>(output, warn));
}

}  // namespace hartline::spike_csv
