#include "formats/spike/causes.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"

namespace hartline::spike {
namespace {

struct CauseName {
  uint64_t cause;
  std::string_view spike;
  std::string_view cva6 = {};
};

// The first name of a cause is today's.
constexpr auto cause_names = std::to_array<CauseName>({
    {0, "trap_instruction_address_misaligned", "INSTR_ADDR_MISALIGNED"},
    {1, "trap_instruction_access_fault", "INSTR_ACCESS_FAULT"},
    {2, "trap_illegal_instruction", "ILLEGAL_INSTR"},
    {3, "trap_breakpoint", "BREAKPOINT"},
    {4, "trap_load_address_misaligned", "LD_ADDR_MISALIGNED"},
    {5, "trap_load_access_fault", "LD_ACCESS_FAULT"},
    {6, "trap_store_address_misaligned", "ST_ADDR_MISALIGNED"},
    {7, "trap_store_access_fault", "ST_ACCESS_FAULT"},
    {8, "trap_user_ecall", "ENV_CALL_UMODE"},
    {9, "trap_supervisor_ecall", "ENV_CALL_SMODE"},
    {10, "trap_virtual_supervisor_ecall", "ENV_CALL_VSMODE"},
    {10, "trap_hypervisor_ecall"},
    {11, "trap_machine_ecall", "ENV_CALL_MMODE"},
    {12, "trap_instruction_page_fault", "INSTR_PAGE_FAULT"},
    {13, "trap_load_page_fault", "LOAD_PAGE_FAULT"},
    {15, "trap_store_page_fault", "STORE_PAGE_FAULT"},
    {16, "trap_double_trap"},
    {18, "trap_software_check"},
    {19, "trap_hardware_error"},
    {20, "trap_instruction_guest_page_fault"},
    {21, "trap_load_guest_page_fault"},
    {22, "trap_virtual_instruction"},
    {23, "trap_store_guest_page_fault"},
});

}  // namespace

trace::Trap trap_named(std::string_view name) {
  for (const CauseName& row : cause_names) {
    if (name == row.spike || (name == row.cva6 && !name.empty())) return {.cause = row.cause};
  }
  trace::Trap trap{.interrupt = name.starts_with("interrupt")};
  if (const size_t mark = name.find('#'); mark != std::string_view::npos) {
    trap.cause = parse_number(name.substr(mark + 1));
  }
  return trap;
}

std::string name_of(const trace::Trap& trap) {
  const std::string_view kind = trap.interrupt ? "interrupt" : "trap";
  if (!trap.cause) return std::string(kind);
  for (const CauseName& row : cause_names) {
    if (!trap.interrupt && row.cause == *trap.cause) return std::string(row.spike);
  }
  return fmt::format("{} #{}", kind, *trap.cause);
}

}  // namespace hartline::spike
