// The events that the cycles of an ingress port stand for.
#pragma once

#include <vector>

#include "formats/etrace/ingress.h"
#include "formats/etrace/ingress/columns.h"
#include "program/program.h"
#include "trace/instruction_finder.h"
#include "trace/text_trace.h"

namespace hartline::etrace {

class Replayer {
 public:
  /// `lines` tells where each cycle came from. All but `parameters` must outlast the replayer.
  Replayer(const Parameters& parameters, const IngressColumns& columns,
           const program::Program& program, const LineReader& lines, trace::Sink& sink,
           const trace::Messages& messages);

  void take(const IngressCycle& cycle);
  void take(const trace::Gap& gap);

  /// Gives up a step that is held in case its instruction is reported again (RVET.4.96).
  void flush();

 private:
  struct Placed {
    uint64_t pc = 0;
    const isa::Instruction* instruction = nullptr;
    uint8_t length = 0;
  };

  void take_block(const IngressCycle& cycle, size_t group);
  bool lay_out(const IngressBlock& block);
  [[nodiscard]] const Placed* owner_of(const IngressAccess& access) const;
  void retire(const Placed& placed, const IngressCycle& cycle, size_t group, bool may_repeat);
  void trap(const IngressCycle& cycle, const IngressBlock& block, const Placed* call);
  [[nodiscard]] const isa::Instruction* trap_call(uint64_t cause, bool retired,
                                                  unsigned length) const;
  void open_step(const IngressCycle& cycle, std::optional<uint64_t> pc);
  void add_unowned(const trace::Access& access);
  void fault(trace::GapReason reason, std::string message);

  const IngressColumns& columns_;
  const program::Program& program_;
  const LineReader& lines_;
  trace::Sink& sink_;
  const trace::Messages& messages_;
  bool counts_halfwords_;
  uint64_t lsbs_mask_;
  isa::Instruction ecall_;
  isa::Instruction ebreak_;
  isa::Instruction c_ebreak_;
  WarnOnce wrong_program_;

  trace::InstructionFinder instructions_;
  trace::ScopeAnnouncer scopes_;
  const program::AddressSpace* space_ = nullptr;  // null if there are no images
  std::vector<Placed> placed_;                    // the instructions of the current block
  bool running_ = false;                          // there has been a step since the last gap
  bool stopped_ = false;                          // and then a halt or reset
  bool outside_ = false;                          // the last block was in no image

  trace::Event event_ = trace::Step{};
  bool held_ = false;
  std::vector<trace::Access> accesses_;  // of the step in `event_`
  std::vector<trace::Access> unowned_;   // to follow it
};

}  // namespace hartline::etrace
