// Traps, translation and protection, on the model and on QEMU. Each run must also verify.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "model/bare_program.h"

namespace hartline::model {
namespace {

using test::operator+;

/// `in_mode LEVEL, "CODE"` runs code in a mode, up to its first trap or else an `ecall`. The
/// handler prints the trap and a0, and comes back in M mode.
const std::string trap_harness = R"asm(
.macro in_mode level, code
  la s11, 9f; la t0, 8f; csrw mepc, t0
  li t0, 3 << 11; csrc mstatus, t0; li t0, \level << 11; csrs mstatus, t0
  mret
8: \code
  ecall
9:
.endm
  la t0, m_handler; csrw mtvec, t0
  li t0, -1; csrw pmpaddr7, t0; li t0, 0x1f << (56 % XLEN); csrw 0x3a0 + 32 / XLEN, t0
  j body
.balign 4
m_handler:
  csrr t0, mstatus; li t1, 0x219aa; and t1, t1, t0
  li t0, 1 << 17; csrc mstatus, t0
  show t1; csrr t1, mcause; show t1; csrr t1, mepc; show t1; csrr t1, mtval; show t1; show a0
  jr s11
body:
)asm";

void expect_as_qemu(unsigned xlen, const std::string& body, size_t traps) {
  const test::BareProgram program(xlen, trap_harness + body);
  const std::string expected = program.printed_by_qemu();
  EXPECT_EQ(test::lines_of(expected).size() / 5, traps);
  const test::TemporaryFolder folder;
  for (const char* format : {"jsonl", "rvvi", "spike", "bluespec"}) {
    SCOPED_TRACE(format);
    EXPECT_TRUE(test::same_lines(
        program.printed_by_model({"--to", format, "-o", folder.path("run")}), expected));
    for (const test::Words& core : {program.core_options(), test::Words{}}) {
      const test::Result result = test::run_hartline(
          test::Words{"verify", folder.path("run"), "--elf", program.elf()} + core);
      EXPECT_EQ(result.status, 0) << result.out << result.err;
    }
  }
}

class Privileged : public testing::TestWithParam<unsigned> {};

TEST_P(Privileged, InstructionsTrapWhereTheirModeMayNotRunThem) {
  expect_as_qemu(GetParam(), R"asm(
    .irp level, 0, 1
      in_mode \level, "csrr a0, mscratch"
      in_mode \level, "csrr a0, sscratch"
      in_mode \level, "mret"
      in_mode \level, "sfence.vma"
      in_mode \level, "ebreak"
      in_mode \level, "rdcycle zero"
    .endr
    li t0, 7 << 20; csrs mstatus, t0
    .irp code, "sfence.vma", "csrr a0, satp", "sret", "wfi"
      in_mode 1, "\code"
    .endr
    in_mode 3, "csrw mhartid, zero"
    in_mode 3, "fadd.s f0, f0, f0"
    in_mode 3, ".word 0xffffffff"
  )asm",
                 19);
}

TEST_P(Privileged, DelegatedTrapsAndVectoredInterruptsGoToTheirHandlers) {
  expect_as_qemu(GetParam(), R"asm(
    la t0, s_vectors + 1; csrw stvec, t0
    li t0, 1 << 2; csrw medeleg, t0
    in_mode 0, "unimp"
    in_mode 1, "unimp"
    in_mode 3, "unimp"
    li t0, 0x22; csrw mideleg, t0; csrw mie, t0
    .irp pending, 0x2, 0x20, 0x22
      li t0, \pending; csrw mip, t0
      in_mode 0, "nop"
      in_mode 1, "nop"
      in_mode 1, "csrsi sstatus, 2; nop"
    .endr
    csrw mideleg, zero; li t0, 0x80; csrc mstatus, t0
    in_mode 1, "nop"
    csrw mip, zero; csrwi mie, 8; li t0, 0x2000000; li t1, 1; sw t1, 0(t0)
    in_mode 3, "wfi; csrsi mstatus, 8; j ."
    finish
  .balign 256
  .option norvc
  s_vectors:
    .rept 10; jal a1, s_handler; .endr
  s_handler:
    csrr a0, scause; xor a0, a0, a1; csrr a1, sepc; slli a1, a1, 8; xor a0, a0, a1
    ecall
  )asm",
                 14);
}

TEST_P(Privileged, PmpEntriesOfEachKindGuardWhatTheyCover) {
  expect_as_qemu(GetParam(), R"asm(
    li s0, 0x80100000
    srli t0, s0, 2; csrw pmpaddr0, t0
    addi t1, t0, 0x400; csrw pmpaddr1, t1
    addi t1, t0, 0x5ff; csrw pmpaddr2, t1
    li t1, 0x9ff; add t1, t1, t0; csrw pmpaddr3, t1
    li t0, 0x991b0900; csrw pmpcfg0, t0
    csrw pmpaddr3, zero
    .irp offset, 0, 0xffc, 0x1000, 0x2000, 0x3000
      li s1, 0x80100000 + \offset
      .irp level, 0, 3
        in_mode \level, "sw s1, 0(s1)"
        in_mode \level, "lw a0, 0(s1)"
      .endr
    .endr
    in_mode 1, "jr s0"
    li t0, 1 << 17; csrs mstatus, t0; li t0, 3 << 11; csrc mstatus, t0
    la s11, 1f; sw s0, 0(s0)
  1:
  )asm",
                 22);
}

/// The leaf for address 0x1000 takes each set of permissions in turn.
std::string paging_program(unsigned levels, const std::string& satp_mode) {
  return fmt::format(R"asm(
    .equ LEVELS, {}; .equ SLOT, XLEN / 8; .equ TABLES, 0x80100000
    .macro entry table, index, target, flags
      li t0, (\target) >> 2 | \flags; li s2, TABLES + (\table) * 4096 + (\index) * SLOT; sx t0, 0(s2)
      sfence.vma
    .endm
    .irp level, 0, 1, 2
      .if \level < LEVELS - 1; entry \level, 0, TABLES + (\level + 1) * 4096, 1; .endif
    .endr
    li t0, {} | TABLES >> 12; csrw satp, t0
    li s1, 0x1000; li t0, 0x80200000; li t1, 0x73; sw t1, 0(t0)
    .irp level, 0, 1
      .if XLEN == 32; entry 0, 0x200, 0x80000000, 0xcf | (1 - \level) << 4
      .else; entry LEVELS - 3, 2, 0x80000000, 0xcf | (1 - \level) << 4; .endif
      .irp flags, 0x00, 0x01, 0x03, 0x05, 0x07, 0x09, 0x13, 0x17, 0x19, 0xdf
        entry LEVELS - 1, 1, 0x80200000, \flags
        li a0, 0
        in_mode \level, "lw a0, 0(s1)"
        in_mode \level, "sw s1, 4(s1)"
        lw a0, 0(s2)
        in_mode \level, "jr s1"
      .endr
    .endr
    li t0, 3 << 18; csrs mstatus, t0
    entry LEVELS - 1, 1, 0x80200000, 0xd9
    in_mode 1, "lw a0, 0(s1)"
    entry LEVELS - 2, 0, 0x80001000, 0xcf
    in_mode 1, "lw a0, 0(s1)"
    li s1, 1 << (XLEN - 2)
    in_mode 1, "lw a0, 0(s1)"
  )asm",
                     levels, satp_mode);
}

TEST(Paging, Sv32) {
  expect_as_qemu(32, paging_program(2, "1 << 31"), 63);
}

TEST(Paging, Sv39) {
  expect_as_qemu(64, paging_program(3, "8 << 60"), 63);
}

TEST(Paging, Sv48) {
  expect_as_qemu(64, paging_program(4, "9 << 60"), 63);
}

INSTANTIATE_TEST_SUITE_P(Xlen, Privileged, testing::Values(32, 64));

}  // namespace
}  // namespace hartline::model
