#include "trace/rvfi_ports.h"

#include <algorithm>
#include <array>
#include <map>

#include "base/text.h"
#include "isa/names.h"
#include "trace/description.h"

namespace hartline::trace {
namespace {

struct NamedPort {
  std::string_view name;
  Signal RvfiPorts::*signal;
};

constexpr auto named_ports = [] {
  using P = RvfiPorts;
  return std::to_array<NamedPort>({
      {"valid", &P::valid},
      {"order", &P::order},
      {"insn", &P::insn},
      {"trap", &P::trap},
      {"halt", &P::halt},
      {"intr", &P::intr},
      {"mode", &P::mode},
      {"ixl", &P::ixl},
      {"rs1_addr", &P::rs1_addr},
      {"rs1_rdata", &P::rs1_rdata},
      {"rs2_addr", &P::rs2_addr},
      {"rs2_rdata", &P::rs2_rdata},
      {"rd_addr", &P::rd_addr},
      {"rd_wdata", &P::rd_wdata},
      {"pc_rdata", &P::pc_rdata},
      {"pc_wdata", &P::pc_wdata},
      {"mem_addr", &P::mem_addr},
      {"mem_rmask", &P::mem_rmask},
      {"mem_wmask", &P::mem_wmask},
      {"mem_rdata", &P::mem_rdata},
      {"mem_wdata", &P::mem_wdata},
      {"dbg", &P::dbg},
      {"dbg_mode", &P::dbg_mode},
      {"nmip", &P::nmip},
      {"gpr_rmask", &P::gpr_rmask},
      {"gpr_rdata", &P::gpr_rdata},
      {"gpr_wmask", &P::gpr_wmask},
      {"gpr_wdata", &P::gpr_wdata},
      {"mem_err", &P::mem_err},
      {"mem_exokay", &P::mem_exokay},
      {"mem_prot", &P::mem_prot},
      {"mem_atop", &P::mem_atop},
      {"mem_memtype", &P::mem_memtype},
      {"mem_dbg", &P::mem_dbg},
      {"instr_prot", &P::instr_prot},
      {"instr_memtype", &P::instr_memtype},
      {"instr_dbg", &P::instr_dbg},
  });
}();

/// Empty if the name is neither a CSR's nor a vector's, such as "pmpaddr" or "mhpmcounterh".
std::vector<std::optional<uint16_t>> csr_numbers_of(std::string_view name) {
  if (const std::optional<uint16_t> number = isa::csr_number(name)) return {number};
  constexpr unsigned longest_vector = 64;
  const size_t stem = name.size() - (name.ends_with('h') && name != "dscratch" ? 1 : 0);
  std::vector<std::optional<uint16_t>> numbers;
  for (unsigned index = 0; index < longest_vector; ++index) {
    numbers.push_back(isa::csr_number(std::string(name).insert(stem, std::to_string(index))));
  }
  while (!numbers.empty() && !numbers.back()) numbers.pop_back();
  return numbers;
}

/// `name` is as in "mstatus_rmask".
Signal* csr_port(std::deque<RvfiPorts::Csr>& csrs, std::string_view name) {
  using Csr = RvfiPorts::Csr;
  constexpr size_t suffix_size = 6;
  Signal Csr::*const part = name.ends_with("_rmask")   ? &Csr::rmask
                            : name.ends_with("_wmask") ? &Csr::wmask
                            : name.ends_with("_rdata") ? &Csr::rdata
                            : name.ends_with("_wdata") ? &Csr::wdata
                                                       : nullptr;
  if (part == nullptr) return nullptr;
  name.remove_suffix(suffix_size);
  for (Csr& csr : csrs) {
    if (csr.name == name) return &(csr.*part);
  }
  std::vector<std::optional<uint16_t>> numbers = csr_numbers_of(name);
  if (numbers.empty()) return nullptr;
  return &(csrs.emplace_back(Csr{std::string(name), std::move(numbers)}).*part);
}

}  // namespace

Signal* RvfiPorts::bind(std::string_view name) {
  constexpr std::string_view prefix = "rvfi_";
  const bool prefixed = name.starts_with(prefix);
  const std::string_view bare = name.substr(prefixed ? prefix.size() : 0);
  Signal* signal = bare.starts_with("csr_") ? csr_port(csrs, bare.substr(4)) : nullptr;
  for (const NamedPort& port : named_ports) {
    if (port.name == bare) signal = &(this->*port.signal);
  }
  if (signal == nullptr && prefixed) {
    const auto other = std::ranges::find(others, name, &Other::name);
    signal =
        &(other != others.end() ? *other : others.emplace_back(Other{std::string(name)})).signal;
  }
  if (signal != nullptr) signal->present = true;
  return signal;
}

bool RvfiPorts::has_structures() const {
  if (trap.width != 0) return trap.width > std::max(valid.width, 1U);
  return dbg.present || nmip.present;
}

const RvfiPorts::Csr* RvfiPorts::csr(std::string_view name) const {
  const auto found = std::ranges::find(csrs, name, &Csr::name);
  return found != csrs.end() ? &*found : nullptr;
}

uint32_t RvfiPorts::fields() const {
  uint32_t fields = has_instruction | has_trapping_pcs;
  const auto add = [&](uint32_t field, bool there) { fields |= there ? field : 0; };
  const auto is_written = [&](std::string_view name) {
    return csr(name) != nullptr && csr(name)->wdata.present && csr(name)->wmask.present;
  };
  add(has_privilege, mode.present);
  add(has_debug_mode, dbg_mode.present);
  add(has_order, order.present);
  add(has_next_pc, pc_wdata.present);
  add(has_exceptions, trap.present);
  add(has_interrupts, intr.present);
  add(has_causes, trap.present && (has_structures() || is_written("mcause")));
  add(has_tval, trap.present && is_written("mtval"));
  add(has_x_reads, (rs1_addr.present && rs1_rdata.present) || gpr_rdata.present);
  add(has_x_writes, (rd_addr.present && rd_wdata.present) || gpr_wdata.present);
  add(has_addresses, mem_addr.present && (mem_rmask.present || mem_wmask.present));
  add(has_load_data, mem_rmask.present && mem_rdata.present);
  add(has_store_data, mem_wmask.present && mem_wdata.present);
  for (const Csr& each : csrs) {
    add(has_csr_reads, each.rdata.present);
    add(has_csr_writes, each.wmask.present && each.wdata.present);
  }
  return fields;
}

std::optional<unsigned> RvfiPorts::xlen() const {
  if (const unsigned width = pc_rdata.width / std::max(valid.width, 1U);
      width == 32 || width == 64) {
    return width;
  }
  const uint64_t code = ixl.slice(0, 2).bits;
  return code == 1 || code == 2 ? std::optional(32 * static_cast<unsigned>(code)) : std::nullopt;
}

}  // namespace hartline::trace
