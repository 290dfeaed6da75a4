// The numbers of the CSRs and trap causes that have a meaning here, and the CSRs' fields.
#pragma once

#include <cstdint>

namespace hartline::isa {

namespace csr {

constexpr uint16_t fflags = 0x001, frm = 0x002, fcsr = 0x003, jvt = 0x017;
constexpr uint16_t sstatus = 0x100, sie = 0x104, stvec = 0x105, scounteren = 0x106, senvcfg = 0x10a;
constexpr uint16_t sscratch = 0x140, sepc = 0x141, scause = 0x142, stval = 0x143, sip = 0x144;
constexpr uint16_t satp = 0x180;
constexpr uint16_t mstatus = 0x300, misa = 0x301, medeleg = 0x302, mideleg = 0x303, mie = 0x304;
constexpr uint16_t mtvec = 0x305, mcounteren = 0x306, menvcfg = 0x30a, mstatush = 0x310;
constexpr uint16_t menvcfgh = 0x31a, mcountinhibit = 0x320;
constexpr uint16_t mscratch = 0x340, mepc = 0x341, mcause = 0x342, mtval = 0x343, mip = 0x344;
constexpr uint16_t pmpcfg0 = 0x3a0, pmpaddr0 = 0x3b0, mseccfg = 0x747;
constexpr uint16_t tselect = 0x7a0, tdata1 = 0x7a1, tdata2 = 0x7a2;
constexpr uint16_t dcsr = 0x7b0, dpc = 0x7b1, dscratch0 = 0x7b2, dscratch1 = 0x7b3;
constexpr uint16_t mcycle = 0xb00, minstret = 0xb02, cycle = 0xc00, time = 0xc01, instret = 0xc02;
constexpr uint16_t mvendorid = 0xf11, marchid = 0xf12, mimpid = 0xf13, mhartid = 0xf14;
constexpr uint16_t mconfigptr = 0xf15;

constexpr unsigned count = 4096;
/// From a counter to its upper half on RV32.
constexpr uint16_t upper_half = 0x80;

/// A counter of machine mode, its read-only shadow, or the upper half of either.
constexpr bool is_counter(unsigned number) {
  const unsigned first = number & ~(upper_half | 31U);
  return first == mcycle || first == cycle;
}

}  // namespace csr

namespace mstatus {

constexpr uint64_t sie = 1 << 1, mie = 1 << 3, spie = 1 << 5, ube = 1 << 6, mpie = 1 << 7;
constexpr uint64_t spp = 1 << 8, vs = 3 << 9, mpp = 3 << 11, fs = 3 << 13, xs = 3 << 15;
constexpr uint64_t mprv = 1 << 17, sum = 1 << 18, mxr = 1 << 19, tvm = 1 << 20, tw = 1 << 21;
constexpr uint64_t tsr = 1 << 22, uxl = uint64_t{3} << 32, sxl = uint64_t{3} << 34;

}  // namespace mstatus

namespace dcsr {

constexpr uint64_t prv = 3, step = 1 << 2, nmip = 1 << 3, mprven = 1 << 4, cause = 7 << 6;
constexpr uint64_t stepie = 1 << 11, ebreaku = 1 << 12, ebreaks = 1 << 13, ebreakm = 1 << 15;

}  // namespace dcsr

namespace cause {

constexpr uint64_t misaligned_fetch = 0, fetch_access = 1, illegal_instruction = 2, breakpoint = 3;
constexpr uint64_t misaligned_load = 4, load_access = 5, misaligned_store = 6, store_access = 7;
constexpr uint64_t user_ecall = 8, fetch_page = 12, load_page = 13, store_page = 15;

constexpr unsigned machine_software = 3, machine_timer = 7;  // interrupts

}  // namespace cause

}  // namespace hartline::isa
