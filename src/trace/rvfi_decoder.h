// From the RVFI ports of each clock cycle to events.
#pragma once

#include <array>

#include "isa/decode_cache.h"
#include "program/program.h"
#include "trace/rvfi_ports.h"
#include "trace/text_trace.h"

namespace hartline::trace {

struct RvfiOptions {
  isa::Isa isa;
  unsigned nret = 0;  ///< 0 for as many as `valid` is declared or seen to have.
  /// Memory operations a channel. 0 for as many as are declared; or for any number if NRET is 1;
  /// or else for CV32E40X's 128 with its structures, and 1 without.
  unsigned nmem = 0;
  uint32_t hart = 0;
};

/// The cycle's place in its file, if it has one.
struct RvfiPlace {
  uint64_t line = 0;
  std::optional<uint64_t> offset = {};
  std::optional<uint64_t> time = {};
  uint8_t first_slot = 0;  ///< For a source that gives the channels of a cycle one at a time.
};

/// One channel's standard ports, if no bit is unknown, and `trap`, `intr` and `halt` are 0.
struct PlainRvfi {
  uint64_t order, pc_rdata, pc_wdata, rs1_rdata, rs2_rdata, rd_wdata;
  uint64_t mem_addr, mem_rdata, mem_wdata;
  uint32_t insn;
  uint8_t mode, rs1_addr, rs2_addr, rd_addr, mem_rmask, mem_wmask;
};

class RvfiDecoder {
 public:
  static constexpr unsigned channel_limit = 64;
  static constexpr unsigned operation_limit = 128;

  /// Every port is bound by now. `space` may be null.
  RvfiDecoder(const RvfiPorts& ports, const RvfiOptions& options,
              const program::AddressSpace* space, Sink& sink,
              std::function<void(const Gap&)> on_gap);

  /// Yields what the ports hold now: a step for each valid channel, by `order`, and one before it
  /// for an interrupt. Without a `valid` port, channel 0 is valid.
  void take(const RvfiPlace& place);

  /// What `take` would do with those values, and every other port 0, but faster. The standard
  /// ports must all be bound, and none of CV32E40X's.
  void take_plain(const PlainRvfi& ports, uint64_t time, uint8_t slot);

  /// Reports that cycles are missing here.
  void gap(const RvfiPlace& place, std::string message, GapReason reason = GapReason::damaged);

 private:
  struct CsrPort {
    const RvfiPorts::Csr* signals;
    unsigned element;
    uint16_t number;
    unsigned width;
  };

  /// A port that is only carried.
  struct Extra {
    std::string_view name;
    const Signal* signal;
    unsigned width;  // a channel; 0 if not known
  };

  struct NarrowPort {
    std::string_view name;
    const Signal* signal;
    uint64_t excess;  // the bits of its first word that one channel does not have
  };

  /// What an interrupt needs of the retirement before it.
  struct Before {
    std::optional<uint64_t> next_pc;
    std::optional<isa::Privilege> privilege;
    bool trapped = false;
  };

  /// The current channel's share of a port.
  [[nodiscard]] Value of(const Signal& port, unsigned width) const {
    return port.slice(size_t{channel_} * width, width);
  }
  /// The same for a port that the step means nothing without.
  uint64_t needed(const Signal& port, unsigned width, std::string_view name) {
    const Value value = of(port, width);
    if (!is_whole(value)) refuse_unknown(name);
    return value.bits;
  }
  void refuse_unknown(std::string_view name);

  /// `step` is the one in `event_`.
  void send(const Step& step) {
    scopes_.enter(step.scope, sink_);
    sink_.take(event_);

    const bool leaves =
        step.trap || (step.instruction && step.instruction->flow == isa::Flow::trap_return);
    before_.next_pc = step.next_pc;
    before_.privilege = step.scope.privilege;
    if (leaves) before_.privilege.reset();
    before_.trapped = step.trap.has_value();
  }

  void take_channels(const RvfiPlace& place);
  void take_channel(const RvfiPlace& place);
  void check_widths();
  void read_registers();
  void read_register_file(const Signal& mask, const Signal& data, std::vector<Register>& list);
  void read_csrs();
  void add_csr(const CsrPort& port);
  void read_memory(const Step& step);
  void read_trap(Step& step, uint32_t trap);
  void read_attributes();
  void take_interrupt(const Step& handler, uint32_t intr);
  [[nodiscard]] unsigned operations() const;

  const RvfiPorts& ports_;
  Sink& sink_;
  std::function<void(const Gap&)> on_gap_;
  isa::DecodeCache instructions_;
  unsigned xlen_;
  unsigned nret_;
  unsigned nmem_;
  bool nret_is_fixed_;
  bool structures_;
  std::vector<CsrPort> csrs_;
  std::vector<Extra> extras_;
  std::vector<NarrowPort> narrow_;

  unsigned channel_ = 0;
  std::string fault_;
  Before before_;
  ScopeAnnouncer scopes_;
  Event event_;
  std::vector<Register> reads_;
  std::vector<Register> writes_;
  std::array<Register, 3> plain_registers_{};  // rs1, rs2 and rd
  std::vector<Access> accesses_;
  std::vector<Attribute> attributes_;
};

/// For a trace that states none: with CV32E40X's structures, one that has Zcmp.
isa::Isa likely_rvfi_isa(const RvfiPorts& ports, unsigned xlen);

}  // namespace hartline::trace
