// The RVVI-TRACE signals of a running simulation, a clock cycle at a time.
#pragma once

#include "formats/rvvi/valid_event.h"
#include "jobs/live/check.h"

namespace hartline::jobs {

/// The parameters of an RVVI-TRACE interface.
struct RvviShape {
  unsigned ilen = 32;
  unsigned xlen = 32;
  unsigned flen = 0;
  unsigned vlen = 0;
  unsigned harts = 1;
  unsigned slots = 1;
};

class RvviProbe {
 public:
  struct Retirement {
    uint32_t hart = 0;
    uint8_t slot = 0;
    trace::Value valid, order, insn, trap, pc, mode, debug_mode;
  };

  /// `absent` names the signals that the core does not drive.
  RvviProbe(const LiveOptions& options, const RvviShape& shape,
            std::span<const std::string> absent);

  /// The events of a cycle come hart by hart, each with its writes after it.
  void add(const Retirement& retirement);

  /// A register of more than 64 bits comes in words, from the lowest, which is 0.
  void add_write(trace::RegisterFile file, uint16_t index, unsigned word,
                 const trace::Value& value);

  void end_cycle(uint64_t time);

  /// At once, and so before the cycle that is being added.
  void set_net(std::string_view name, uint64_t value);

  [[nodiscard]] LiveCheck& check() { return check_; }

 private:
  uint32_t fields_;
  LiveCheck check_;
  rvvi::SlotSender sender_;
  std::vector<rvvi::Slot> slots_;
  size_t used_ = 0;
  std::optional<trace::Gap> gap_;  // of this cycle
};

}  // namespace hartline::jobs
