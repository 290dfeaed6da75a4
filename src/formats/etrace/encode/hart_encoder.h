// One hart's encoder: from the cycles of its ingress port to framed packets.
#pragma once

#include "formats/etrace/encode/data_encoder.h"
#include "formats/etrace/encode/qualifier.h"
#include "formats/etrace/encode/tracer.h"

namespace hartline::program {
class Program;
}

namespace hartline::etrace {

class HartEncoder {
 public:
  /// The program, if there is one, tells where each instruction of a block starts.
  HartEncoder(const Parameters& parameters, uint32_t source, Framer& framer,
              Notices::Listener listener, const program::Program* program = nullptr);
  HartEncoder(const HartEncoder&) = delete;
  HartEncoder& operator=(const HartEncoder&) = delete;

  void take(const IngressCycle& cycle) {
    if (!take_plain(cycle)) take_any(cycle);
  }

  /// Ends the trace, and starts another with a support packet.
  void reconfigure(const Parameters& parameters);

  void finish();

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const EncoderTotals& totals() const { return totals_; }

 private:
  /// An instruction, and the accesses whose packets follow its own.
  struct Stage {
    Retired retired;
    std::vector<IngressAccess> accesses;
  };

  // Tuned: nearly every cycle is one instruction and no other signal, after another such.
  bool take_plain(const IngressCycle& cycle) {
    if (!is_plain_ || cycle.blocks.size() != 1) return false;
    const IngressBlock& block = cycle.blocks.front();
    Retired& now = now_.retired;
    const uint64_t unusual =
        cycle.accesses.size() | (cycle.context ^ context_) | (block.iretire ^ 1U) |
        (block.ilastsize & ~1U) | static_cast<unsigned>(cycle.priv ^ now.priv) |
        static_cast<unsigned>(cycle.ctype) | static_cast<unsigned>(cycle.trace_off) |
        static_cast<unsigned>(cycle.halted) | static_cast<unsigned>(cycle.reset) |
        static_cast<unsigned>(block.notify) | (timed_ ? 0 : cycle.time);
    const auto itype = static_cast<unsigned>(block.itype);
    if (unusual != 0 || itype > 15 || !bit(plain_itypes_, itype) || block.iaddr == now.address) {
      return false;
    }
    if (!tracer_.pass(now, block.iaddr)) return false;
    now.address = block.iaddr;
    now.time = timed_ ? cycle.time : totals_.cycles;
    ++totals_.cycles;
    now.size = 2U << block.ilastsize;
    now.itype = block.itype;
    now.sijump = block.sijump;
    return true;
  }

  void take_any(const IngressCycle& cycle);
  void take_blocks(const IngressCycle& cycle);
  void configure();
  void take_block(const IngressCycle& cycle, size_t index);
  void take_leading(const Retired& last, uint64_t first);
  void gather(const IngressCycle& cycle, size_t index, uint64_t last);
  void check(const IngressCycle& cycle, size_t index) const;
  [[nodiscard]] Ctype change_of_context(const IngressCycle& cycle);
  void push_whole(const Retired& next);
  void push(const Retired& next);
  void flush_part();
  void send_accesses();
  void pause();

  Parameters parameters_;
  const program::Program* program_;
  EncoderTotals totals_;
  Notices notices_;
  Outlet outlet_;
  Packer packer_;
  Tracer tracer_;
  DataEncoder data_;
  Qualifier qualifier_;

  bool enabled_ = false;
  bool is_plain_ = false;      // `now_` allows `take_plain`
  uint32_t plain_itypes_ = 0;  // as a set
  bool timed_ = false;         // the `time` signal runs; until then, time is the count of cycles
  uint64_t time_ = 0;
  unsigned repeats_ = 0;
  uint64_t halfwords_ = 0;
  uint64_t context_ = 0;
  Ctype ctype_ = Ctype::unreported;

  Stage now_;                            // waits for the next instruction
  std::optional<Stage> part_;            // may be only one access of a push or pop (RVET.4.96)
  std::vector<IngressAccess> gathered_;  // for the block in hand
};

}  // namespace hartline::etrace
