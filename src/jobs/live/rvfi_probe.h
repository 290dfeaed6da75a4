// The RVFI ports of a running simulation, which gives one valid channel at a time.
#pragma once

#include <array>

#include "jobs/live/check.h"
#include "trace/rvfi_decoder.h"

namespace hartline::jobs {

class RvfiProbe {
 public:
  using Word = trace::Signal::Word;

  /// Those that every channel has, without their "rvfi_", in the order in which `take` has them.
  static constexpr auto port_names = std::to_array<std::string_view>(
      {"order",     "insn",      "trap",     "halt",      "intr",      "mode",
       "rs1_addr",  "rs1_rdata", "rs2_addr", "rs2_rdata", "rd_addr",   "rd_wdata",
       "pc_rdata",  "pc_wdata",  "mem_addr", "mem_rmask", "mem_wmask", "mem_rdata",
       "mem_wdata", "dbg",       "dbg_mode", "nmip",      "mem_err"});

  struct Shape {
    unsigned xlen = 32;
    unsigned nret = 1;
    unsigned nmem = 1;
    uint32_t first_hart = 0;
    bool is_cv32e40x = false;
    std::vector<std::string> csrs = {};
    std::vector<std::string> absent = {};  ///< Ports that the core lacks.
  };

  RvfiProbe(const LiveOptions& options, const Shape& shape);

  // These come before the `take` that they belong to. `operation` is above 0.
  void set_csr(size_t index, const std::array<Word, 4>& rmask_wmask_rdata_wdata);
  void set_register(bool is_write, unsigned index, const Word& value);
  void set_access(unsigned operation, const std::array<Word, 6>& addr_masks_data_err);

  /// `hart` counts from 0. `port` gives the value of each of `port_names`.
  template <class Port>
  void take(unsigned hart, uint8_t slot, uint64_t time, Port port) {
    for (const auto& [index, signal] : bound_) signal->low = port(index);
    if (const char* name = unknown_port()) [[unlikely]]
      refuse_unknown(hart, name);
    if (has_extras_) [[unlikely]]
      return take_with_extras(hart, slot, time);
    decoders_.at(hart)->take({.time = time, .first_slot = slot});
  }

  /// Only if no port is absent or CV32E40X's, and none of the setters above has been called.
  void take_plain(unsigned hart, uint8_t slot, uint64_t time, const trace::PlainRvfi& ports) {
    decoders_.at(hart)->take_plain(ports, time, slot);
  }

  /// One of the hart's ports has x or z. Its name lacks "rvfi_".
  void refuse_unknown(unsigned hart, std::string_view port);

  /// Of every hart.
  void reset();

  [[nodiscard]] LiveCheck& check() { return *check_; }

 private:
  void bind_ports();
  [[nodiscard]] const char* unknown_port() const;
  void take_with_extras(unsigned hart, uint8_t slot, uint64_t time);
  void start_decoders();

  Shape shape_;
  trace::RvfiPorts ports_;
  std::vector<std::pair<size_t, trace::Signal*>> bound_;  // by their place in `port_names`
  std::vector<std::pair<unsigned, std::array<Word, 6>>> accesses_;
  bool has_extras_ = false;  // since the last `take`
  std::unique_ptr<LiveCheck> check_;
  std::vector<std::unique_ptr<trace::RvfiDecoder>> decoders_;  // one a hart
};

/// Throws unless each of `absent` is among `names`.
void check_absent_ports(std::span<const std::string> absent,
                        std::span<const std::string_view> names);

}  // namespace hartline::jobs
