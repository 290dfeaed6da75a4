#include "model/bare_program.h"

#include <fmt/core.h>

namespace hartline::test {
namespace {

std::string bare_isa(unsigned xlen) {
  return fmt::format("rv{}imafdc_zicsr_zifencei_zba_zbb_zbc_zbs", xlen);
}

constexpr std::string_view bare_macros = R"(
.macro lx reg, place
  .if XLEN == 32; lw \reg, \place; .else; ld \reg, \place; .endif
.endm
.macro sx reg, place
  .if XLEN == 32; sw \reg, \place; .else; sd \reg, \place; .endif
.endm
.macro show reg
  mv x30, \reg; jal x29, print_x30
.endm
.macro finish
  la x30, tohost; li x29, 1; sx x29, 0(x30)
  li x30, 0x100000; li x29, 0x5555; sw x29, 0(x30)
  j .
.endm
)";

constexpr std::string_view bare_runtime = R"(
  finish
print_x30:
  .rept XLEN / 4
    rori x30, x30, XLEN - 4; andi x28, x30, 15; addi x28, x28, -10
    bltz x28, 1f; addi x28, x28, 'a' - '0' - 10
1:  addi x28, x28, '0' + 10; lui x31, 0x10000; sb x28, 0(x31)
  .endr
  li x28, 10; sb x28, 0(x31)
  jr x29
.balign 64
tohost: .dword 0
)";

}  // namespace

BareProgram::BareProgram(unsigned xlen, const std::string& body)
    : xlen_(xlen),
      assembled_(fmt::format(".equ XLEN, {}\n{}{}\n{}", xlen, bare_macros, body, bare_runtime),
                 bare_isa(xlen)),
      core_(folder_.write("qemu.toml", R"(
modes = "msu"
misaligned = "allow"
accessed-dirty = "update"
paging = ["sv32", "sv39", "sv48", "sv57"]
pmp-entries = 16
tval = ["address", "instruction"]
memory = [
  { address = 0x10_0000, size = 0x1000, kind = "device" },
  { address = 0x200_0000, size = 0x1_0000, kind = "clint" },
  { address = 0x1000_0000, size = 0x100, kind = "uart" },
  { address = 0x8000_0000, size = 0x800_0000 },
]
)")) {}

std::string BareProgram::printed_by_qemu() const {
  const std::string cpu = fmt::format("rv{},h=false,zba=true,zbb=true,zbc=true,zbs=true", xlen_);
  return output_of(qemu_command(xlen_, elf(), 60) + Words{"-cpu", cpu, "-serial", "stdio"});
}

Words BareProgram::core_options() const {
  return {"--core", core_, "--isa", bare_isa(xlen_)};
}

std::string BareProgram::printed_by_model(const Words& options) const {
  return output_of(Words{HARTLINE_COMMAND, "run", elf(), "--max-steps", "50000000"} +
                   core_options() + options);
}

}  // namespace hartline::test
