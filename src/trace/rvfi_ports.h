// The ports of the RISC-V Formal Interface in one clock cycle, with those that CV32E40X adds.
// Whatever has the values, be it a file or a simulator, binds each port once and then stores to it.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "trace/rvfi_signal.h"

namespace hartline::trace {

/// The fields of CV32E40X's `rvfi_trap` and `rvfi_intr`. The standard ports are bit 0 of these.
namespace rvfi_bits {
constexpr uint32_t taken = 1;
constexpr uint32_t exception = 2;
constexpr uint32_t debug = 4;      // of rvfi_trap
constexpr uint32_t interrupt = 4;  // of rvfi_intr
constexpr unsigned cause_shift = 3;
constexpr uint32_t clicptr = 1U << 14;
constexpr unsigned trap_width = 15;
constexpr unsigned intr_width = 14;
}  // namespace rvfi_bits

/// With NRET above 1, each port is its channels side by side, the first lowest.
struct RvfiPorts {
  struct Csr {
    std::string name;
    /// One number, or those of a vector's elements.
    std::vector<std::optional<uint16_t>> numbers;
    Signal rmask = {}, wmask = {}, rdata = {}, wdata = {};
  };

  struct Other {
    std::string name;  ///< With "rvfi_".
    Signal signal = {};
  };

  Signal valid, order, insn, trap, halt, intr, mode, ixl;
  Signal rs1_addr, rs1_rdata, rs2_addr, rs2_rdata, rd_addr, rd_wdata, pc_rdata, pc_wdata;
  Signal mem_addr, mem_rmask, mem_wmask, mem_rdata, mem_wdata;

  Signal dbg, dbg_mode, nmip, gpr_rmask, gpr_rdata, gpr_wmask, gpr_wdata;
  Signal mem_err, mem_exokay, mem_prot, mem_atop, mem_memtype, mem_dbg;
  Signal instr_prot, instr_memtype, instr_dbg;

  std::deque<Csr> csrs;
  std::deque<Other> others;

  /// The port of this name, in lower case, which is then present. A standard port may lack its
  /// "rvfi_". Null if the name is no port's.
  Signal* bind(std::string_view name);

  /// Whether `trap` and `intr` are CV32E40X's structures, and not one bit a channel.
  [[nodiscard]] bool has_structures() const;

  [[nodiscard]] const Csr* csr(std::string_view name) const;

  /// Of `Fields`.
  [[nodiscard]] uint32_t fields() const;

  /// What `ixl`, as it is now, or the declared widths say.
  [[nodiscard]] std::optional<unsigned> xlen() const;
};

}  // namespace hartline::trace
