#include "isa/opcode.h"

#include <array>

namespace hartline::isa {
namespace {

// The major opcodes.
constexpr uint32_t load = 0x03, load_fp = 0x07, misc_mem = 0x0f, op_imm = 0x13, op_imm_32 = 0x1b;
constexpr uint32_t store = 0x23, store_fp = 0x27, amo = 0x2f, op = 0x33, op_32 = 0x3b;
constexpr uint32_t op_fp = 0x53, branch = 0x63, system = 0x73;

constexpr uint32_t rd_bits = 0x1f << 7, rs2_bits = 0x1f << 20, funct3_bits = 7 << 12;
constexpr uint32_t c_rs2_bits = 0x1f << 2, c_imm_bits = 0x107c;

constexpr Encoding by_opcode(uint32_t opcode, Layout layout) {
  return {opcode, 0x7f, layout};
}

constexpr Encoding by_funct3(uint32_t opcode, uint32_t funct3, Layout layout = Layout::i) {
  return {opcode | funct3 << 12, 0x707f, layout};
}

constexpr Encoding r(uint32_t opcode, uint32_t funct3, uint32_t funct7) {
  return {opcode | funct3 << 12 | funct7 << 25, 0xfe00707f};
}

/// The amount has six bits, of which RV32 reserves the highest.
constexpr Encoding shift(uint32_t opcode, uint32_t funct3, uint32_t funct7) {
  return {r(opcode, funct3, funct7).match, 0xfc00707f, Layout::shift};
}

constexpr Encoding shift_word(uint32_t funct3, uint32_t funct7) {
  return {r(op_imm_32, funct3, funct7).match, 0xfe00707f, Layout::shift};
}

/// The rs2 field is part of the opcode.
constexpr Encoding unary(Encoding base, uint32_t rs2) {
  return {base.match | rs2 << 20, base.mask | rs2_bits};
}

/// The funct3 field is the rounding mode.
constexpr Encoding rounded(uint32_t funct7) {
  return {r(op_fp, 0, funct7).match, 0xfe00707f & ~funct3_bits};
}

constexpr Encoding fused(uint32_t opcode, uint32_t format) {
  return {opcode | format << 25, 0x0600007f};
}

constexpr Encoding atomic(uint32_t funct3, uint32_t funct5) {
  return {amo | funct3 << 12 | funct5 << 27, 0xf800707f};
}

/// A SYSTEM instruction whose rd field is zero.
constexpr Encoding no_rd(uint32_t funct3, uint32_t funct7) {
  return {r(system, funct3, funct7).match, 0xfe00707f | rd_bits};
}

constexpr Encoding exactly(uint32_t bits) {
  return {bits, 0xffffffff};
}

constexpr Encoding c(uint32_t match, uint32_t mask, Layout layout, uint32_t nonzero = 0) {
  return {match, mask, layout, nonzero};
}

constexpr Encoding rv32(Encoding encoding) {
  encoding.xlen = 32;
  return encoding;
}

constexpr Encoding rv64(Encoding encoding) {
  encoding.xlen = 64;
  return encoding;
}

using G = Group;
using L = Layout;

constexpr Opcode compressed(std::string_view name, Encoding encoding, std::string_view syntax,
                            std::string_view extension, Group group = Group::integer,
                            std::string_view expansion = {}, Flow flow = Flow::sequential) {
  return {name,
          encoding,
          syntax,
          extension,
          group,
          flow,
          expansion.empty() ? name.substr(2) : expansion};
}

constexpr auto table = std::to_array<Opcode>({
    // The base
    {"lui", by_opcode(0x37, L::u), "d,u", "i"},
    {"auipc", by_opcode(0x17, L::u), "d,u", "i"},
    {"jal", by_opcode(0x6f, L::j), "d,p", "i", G::jump, Flow::jump},
    {"jalr", by_funct3(0x67, 0), "d,i(s)", "i", G::jump, Flow::indirect_jump},
    {"beq", by_funct3(branch, 0, L::b), "s,t,p", "i", G::branch, Flow::branch},
    {"bne", by_funct3(branch, 1, L::b), "s,t,p", "i", G::branch, Flow::branch},
    {"blt", by_funct3(branch, 4, L::b), "s,t,p", "i", G::branch, Flow::branch},
    {"bge", by_funct3(branch, 5, L::b), "s,t,p", "i", G::branch, Flow::branch},
    {"bltu", by_funct3(branch, 6, L::b), "s,t,p", "i", G::branch, Flow::branch},
    {"bgeu", by_funct3(branch, 7, L::b), "s,t,p", "i", G::branch, Flow::branch},
    {"lb", by_funct3(load, 0), "d,i(s)", "i", G::load},
    {"lh", by_funct3(load, 1), "d,i(s)", "i", G::load},
    {"lw", by_funct3(load, 2), "d,i(s)", "i", G::load},
    {"ld", rv64(by_funct3(load, 3)), "d,i(s)", "i", G::load},
    {"lbu", by_funct3(load, 4), "d,i(s)", "i", G::load},
    {"lhu", by_funct3(load, 5), "d,i(s)", "i", G::load},
    {"lwu", rv64(by_funct3(load, 6)), "d,i(s)", "i", G::load},
    {"sb", by_funct3(store, 0, L::s), "t,i(s)", "i", G::store},
    {"sh", by_funct3(store, 1, L::s), "t,i(s)", "i", G::store},
    {"sw", by_funct3(store, 2, L::s), "t,i(s)", "i", G::store},
    {"sd", rv64(by_funct3(store, 3, L::s)), "t,i(s)", "i", G::store},
    {"addi", by_funct3(op_imm, 0), "d,s,i", "i"},
    {"slti", by_funct3(op_imm, 2), "d,s,i", "i"},
    {"sltiu", by_funct3(op_imm, 3), "d,s,i", "i"},
    {"xori", by_funct3(op_imm, 4), "d,s,i", "i"},
    {"ori", by_funct3(op_imm, 6), "d,s,i", "i"},
    {"andi", by_funct3(op_imm, 7), "d,s,i", "i"},
    {"slli", shift(op_imm, 1, 0x00), "d,s,x", "i"},
    {"srli", shift(op_imm, 5, 0x00), "d,s,x", "i"},
    {"srai", shift(op_imm, 5, 0x20), "d,s,x", "i"},
    {"add", r(op, 0, 0x00), "d,s,t", "i"},
    {"sub", r(op, 0, 0x20), "d,s,t", "i"},
    {"sll", r(op, 1, 0x00), "d,s,t", "i"},
    {"slt", r(op, 2, 0x00), "d,s,t", "i"},
    {"sltu", r(op, 3, 0x00), "d,s,t", "i"},
    {"xor", r(op, 4, 0x00), "d,s,t", "i"},
    {"srl", r(op, 5, 0x00), "d,s,t", "i"},
    {"sra", r(op, 5, 0x20), "d,s,t", "i"},
    {"or", r(op, 6, 0x00), "d,s,t", "i"},
    {"and", r(op, 7, 0x00), "d,s,t", "i"},
    {"addiw", rv64(by_funct3(op_imm_32, 0)), "d,s,i", "i"},
    {"slliw", rv64(shift_word(1, 0x00)), "d,s,x", "i"},
    {"srliw", rv64(shift_word(5, 0x00)), "d,s,x", "i"},
    {"sraiw", rv64(shift_word(5, 0x20)), "d,s,x", "i"},
    {"addw", rv64(r(op_32, 0, 0x00)), "d,s,t", "i"},
    {"subw", rv64(r(op_32, 0, 0x20)), "d,s,t", "i"},
    {"sllw", rv64(r(op_32, 1, 0x00)), "d,s,t", "i"},
    {"srlw", rv64(r(op_32, 5, 0x00)), "d,s,t", "i"},
    {"sraw", rv64(r(op_32, 5, 0x20)), "d,s,t", "i"},
    {"fence.tso", exactly(0x8330000f), "", "i", G::system},
    {"pause", exactly(0x0100000f), "", "i", G::system},
    {"fence", by_funct3(misc_mem, 0), "f", "i", G::system},
    {"fence.i", by_funct3(misc_mem, 1), "", "zifencei", G::system},
    {"ecall", exactly(0x00000073), "", "i", G::system, Flow::ecall},
    {"ebreak", exactly(0x00100073), "", "i", G::system, Flow::ebreak},

    // Control and status registers
    {"unimp", exactly(0xc0001073), "", "i", G::system},
    {"csrrw", by_funct3(system, 1, L::csr), "d,c,s", "zicsr", G::csr},
    {"csrrs", by_funct3(system, 2, L::csr), "d,c,s", "zicsr", G::csr},
    {"csrrc", by_funct3(system, 3, L::csr), "d,c,s", "zicsr", G::csr},
    {"csrrwi", by_funct3(system, 5, L::csr), "d,c,z", "zicsr", G::csr},
    {"csrrsi", by_funct3(system, 6, L::csr), "d,c,z", "zicsr", G::csr},
    {"csrrci", by_funct3(system, 7, L::csr), "d,c,z", "zicsr", G::csr},

    // Privileged
    {"uret", exactly(0x00200073), "", "n", G::system, Flow::trap_return},
    {"sret", exactly(0x10200073), "", "s", G::system, Flow::trap_return},
    {"mret", exactly(0x30200073), "", "i", G::system, Flow::trap_return},
    {"mnret", exactly(0x70200073), "", "smrnmi", G::system, Flow::trap_return},
    {"dret", exactly(0x7b200073), "", "sdext", G::system, Flow::trap_return},
    {"wfi", exactly(0x10500073), "", "i", G::system},
    {"sfence.vma", no_rd(0, 0x09), "s,t", "s", G::system},
    {"sinval.vma", no_rd(0, 0x0b), "s,t", "svinval", G::system},
    {"hfence.vvma", no_rd(0, 0x11), "s,t", "h", G::system},
    {"hfence.gvma", no_rd(0, 0x31), "s,t", "h", G::system},
    {"hinval.vvma", no_rd(0, 0x13), "s,t", "svinval", G::system},
    {"hinval.gvma", no_rd(0, 0x33), "s,t", "svinval", G::system},
    {"sfence.w.inval", exactly(0x18000073), "", "svinval", G::system},
    {"sfence.inval.ir", exactly(0x18100073), "", "svinval", G::system},
    {"hlv.b", unary(r(system, 4, 0x30), 0), "d,(s)", "h", G::load},
    {"hlv.bu", unary(r(system, 4, 0x30), 1), "d,(s)", "h", G::load},
    {"hlv.h", unary(r(system, 4, 0x32), 0), "d,(s)", "h", G::load},
    {"hlv.hu", unary(r(system, 4, 0x32), 1), "d,(s)", "h", G::load},
    {"hlvx.hu", unary(r(system, 4, 0x32), 3), "d,(s)", "h", G::load},
    {"hlv.w", unary(r(system, 4, 0x34), 0), "d,(s)", "h", G::load},
    {"hlv.wu", rv64(unary(r(system, 4, 0x34), 1)), "d,(s)", "h", G::load},
    {"hlvx.wu", unary(r(system, 4, 0x34), 3), "d,(s)", "h", G::load},
    {"hlv.d", rv64(unary(r(system, 4, 0x36), 0)), "d,(s)", "h", G::load},
    {"hsv.b", no_rd(4, 0x31), "t,(s)", "h", G::store},
    {"hsv.h", no_rd(4, 0x33), "t,(s)", "h", G::store},
    {"hsv.w", no_rd(4, 0x35), "t,(s)", "h", G::store},
    {"hsv.d", rv64(no_rd(4, 0x37)), "t,(s)", "h", G::store},

    // M
    {"mul", r(op, 0, 0x01), "d,s,t", "m", G::multiply},
    {"mulh", r(op, 1, 0x01), "d,s,t", "m", G::multiply},
    {"mulhsu", r(op, 2, 0x01), "d,s,t", "m", G::multiply},
    {"mulhu", r(op, 3, 0x01), "d,s,t", "m", G::multiply},
    {"div", r(op, 4, 0x01), "d,s,t", "m", G::multiply},
    {"divu", r(op, 5, 0x01), "d,s,t", "m", G::multiply},
    {"rem", r(op, 6, 0x01), "d,s,t", "m", G::multiply},
    {"remu", r(op, 7, 0x01), "d,s,t", "m", G::multiply},
    {"mulw", rv64(r(op_32, 0, 0x01)), "d,s,t", "m", G::multiply},
    {"divw", rv64(r(op_32, 4, 0x01)), "d,s,t", "m", G::multiply},
    {"divuw", rv64(r(op_32, 5, 0x01)), "d,s,t", "m", G::multiply},
    {"remw", rv64(r(op_32, 6, 0x01)), "d,s,t", "m", G::multiply},
    {"remuw", rv64(r(op_32, 7, 0x01)), "d,s,t", "m", G::multiply},

    // A
    {"lr.w", unary(atomic(2, 0x02), 0), "d,(s)", "a", G::atomic},
    {"sc.w", atomic(2, 0x03), "d,t,(s)", "a", G::atomic},
    {"amoswap.w", atomic(2, 0x01), "d,t,(s)", "a", G::atomic},
    {"amoadd.w", atomic(2, 0x00), "d,t,(s)", "a", G::atomic},
    {"amoxor.w", atomic(2, 0x04), "d,t,(s)", "a", G::atomic},
    {"amoand.w", atomic(2, 0x0c), "d,t,(s)", "a", G::atomic},
    {"amoor.w", atomic(2, 0x08), "d,t,(s)", "a", G::atomic},
    {"amomin.w", atomic(2, 0x10), "d,t,(s)", "a", G::atomic},
    {"amomax.w", atomic(2, 0x14), "d,t,(s)", "a", G::atomic},
    {"amominu.w", atomic(2, 0x18), "d,t,(s)", "a", G::atomic},
    {"amomaxu.w", atomic(2, 0x1c), "d,t,(s)", "a", G::atomic},
    {"lr.d", rv64(unary(atomic(3, 0x02), 0)), "d,(s)", "a", G::atomic},
    {"sc.d", rv64(atomic(3, 0x03)), "d,t,(s)", "a", G::atomic},
    {"amoswap.d", rv64(atomic(3, 0x01)), "d,t,(s)", "a", G::atomic},
    {"amoadd.d", rv64(atomic(3, 0x00)), "d,t,(s)", "a", G::atomic},
    {"amoxor.d", rv64(atomic(3, 0x04)), "d,t,(s)", "a", G::atomic},
    {"amoand.d", rv64(atomic(3, 0x0c)), "d,t,(s)", "a", G::atomic},
    {"amoor.d", rv64(atomic(3, 0x08)), "d,t,(s)", "a", G::atomic},
    {"amomin.d", rv64(atomic(3, 0x10)), "d,t,(s)", "a", G::atomic},
    {"amomax.d", rv64(atomic(3, 0x14)), "d,t,(s)", "a", G::atomic},
    {"amominu.d", rv64(atomic(3, 0x18)), "d,t,(s)", "a", G::atomic},
    {"amomaxu.d", rv64(atomic(3, 0x1c)), "d,t,(s)", "a", G::atomic},

    // F
    {"flw", by_funct3(load_fp, 2), "D,i(s)", "f", G::load},
    {"fsw", by_funct3(store_fp, 2, L::s), "T,i(s)", "f", G::store},
    {"fmadd.s", fused(0x43, 0), "D,S,T,Rm", "f", G::floating},
    {"fmsub.s", fused(0x47, 0), "D,S,T,Rm", "f", G::floating},
    {"fnmsub.s", fused(0x4b, 0), "D,S,T,Rm", "f", G::floating},
    {"fnmadd.s", fused(0x4f, 0), "D,S,T,Rm", "f", G::floating},
    {"fadd.s", rounded(0x00), "D,S,Tm", "f", G::floating},
    {"fsub.s", rounded(0x04), "D,S,Tm", "f", G::floating},
    {"fmul.s", rounded(0x08), "D,S,Tm", "f", G::floating},
    {"fdiv.s", rounded(0x0c), "D,S,Tm", "f", G::floating},
    {"fsqrt.s", unary(rounded(0x2c), 0), "D,Sm", "f", G::floating},
    {"fsgnj.s", r(op_fp, 0, 0x10), "D,S,T", "f", G::floating},
    {"fsgnjn.s", r(op_fp, 1, 0x10), "D,S,T", "f", G::floating},
    {"fsgnjx.s", r(op_fp, 2, 0x10), "D,S,T", "f", G::floating},
    {"fmin.s", r(op_fp, 0, 0x14), "D,S,T", "f", G::floating},
    {"fmax.s", r(op_fp, 1, 0x14), "D,S,T", "f", G::floating},
    {"feq.s", r(op_fp, 2, 0x50), "d,S,T", "f", G::floating},
    {"flt.s", r(op_fp, 1, 0x50), "d,S,T", "f", G::floating},
    {"fle.s", r(op_fp, 0, 0x50), "d,S,T", "f", G::floating},
    {"fclass.s", unary(r(op_fp, 1, 0x70), 0), "d,S", "f", G::floating},
    {"fcvt.w.s", unary(rounded(0x60), 0), "d,Sm", "f", G::floating},
    {"fcvt.wu.s", unary(rounded(0x60), 1), "d,Sm", "f", G::floating},
    {"fcvt.l.s", rv64(unary(rounded(0x60), 2)), "d,Sm", "f", G::floating},
    {"fcvt.lu.s", rv64(unary(rounded(0x60), 3)), "d,Sm", "f", G::floating},
    {"fcvt.s.w", unary(rounded(0x68), 0), "D,sm", "f", G::floating},
    {"fcvt.s.wu", unary(rounded(0x68), 1), "D,sm", "f", G::floating},
    {"fcvt.s.l", rv64(unary(rounded(0x68), 2)), "D,sm", "f", G::floating},
    {"fcvt.s.lu", rv64(unary(rounded(0x68), 3)), "D,sm", "f", G::floating},
    {"fmv.x.w", unary(r(op_fp, 0, 0x70), 0), "d,S", "f", G::floating},
    {"fmv.w.x", unary(r(op_fp, 0, 0x78), 0), "D,s", "f", G::floating},

    // D
    {"fld", by_funct3(load_fp, 3), "D,i(s)", "d", G::load},
    {"fsd", by_funct3(store_fp, 3, L::s), "T,i(s)", "d", G::store},
    {"fmadd.d", fused(0x43, 1), "D,S,T,Rm", "d", G::floating},
    {"fmsub.d", fused(0x47, 1), "D,S,T,Rm", "d", G::floating},
    {"fnmsub.d", fused(0x4b, 1), "D,S,T,Rm", "d", G::floating},
    {"fnmadd.d", fused(0x4f, 1), "D,S,T,Rm", "d", G::floating},
    {"fadd.d", rounded(0x01), "D,S,Tm", "d", G::floating},
    {"fsub.d", rounded(0x05), "D,S,Tm", "d", G::floating},
    {"fmul.d", rounded(0x09), "D,S,Tm", "d", G::floating},
    {"fdiv.d", rounded(0x0d), "D,S,Tm", "d", G::floating},
    {"fsqrt.d", unary(rounded(0x2d), 0), "D,Sm", "d", G::floating},
    {"fsgnj.d", r(op_fp, 0, 0x11), "D,S,T", "d", G::floating},
    {"fsgnjn.d", r(op_fp, 1, 0x11), "D,S,T", "d", G::floating},
    {"fsgnjx.d", r(op_fp, 2, 0x11), "D,S,T", "d", G::floating},
    {"fmin.d", r(op_fp, 0, 0x15), "D,S,T", "d", G::floating},
    {"fmax.d", r(op_fp, 1, 0x15), "D,S,T", "d", G::floating},
    {"feq.d", r(op_fp, 2, 0x51), "d,S,T", "d", G::floating},
    {"flt.d", r(op_fp, 1, 0x51), "d,S,T", "d", G::floating},
    {"fle.d", r(op_fp, 0, 0x51), "d,S,T", "d", G::floating},
    {"fclass.d", unary(r(op_fp, 1, 0x71), 0), "d,S", "d", G::floating},
    {"fcvt.w.d", unary(rounded(0x61), 0), "d,Sm", "d", G::floating},
    {"fcvt.wu.d", unary(rounded(0x61), 1), "d,Sm", "d", G::floating},
    {"fcvt.l.d", rv64(unary(rounded(0x61), 2)), "d,Sm", "d", G::floating},
    {"fcvt.lu.d", rv64(unary(rounded(0x61), 3)), "d,Sm", "d", G::floating},
    {"fcvt.d.w", unary(rounded(0x69), 0), "D,se", "d", G::floating},
    {"fcvt.d.wu", unary(rounded(0x69), 1), "D,se", "d", G::floating},
    {"fcvt.d.l", rv64(unary(rounded(0x69), 2)), "D,sm", "d", G::floating},
    {"fcvt.d.lu", rv64(unary(rounded(0x69), 3)), "D,sm", "d", G::floating},
    {"fmv.x.d", rv64(unary(r(op_fp, 0, 0x71), 0)), "d,S", "d", G::floating},
    {"fmv.d.x", rv64(unary(r(op_fp, 0, 0x79), 0)), "D,s", "d", G::floating},
    {"fcvt.s.d", unary(rounded(0x20), 1), "D,Sm", "d", G::floating},
    {"fcvt.d.s", unary(rounded(0x21), 0), "D,Se", "d", G::floating},

    // Zba
    {"sh1add", r(op, 2, 0x10), "d,s,t", "zba"},
    {"sh2add", r(op, 4, 0x10), "d,s,t", "zba"},
    {"sh3add", r(op, 6, 0x10), "d,s,t", "zba"},
    {"add.uw", rv64(r(op_32, 0, 0x04)), "d,s,t", "zba"},
    {"sh1add.uw", rv64(r(op_32, 2, 0x10)), "d,s,t", "zba"},
    {"sh2add.uw", rv64(r(op_32, 4, 0x10)), "d,s,t", "zba"},
    {"sh3add.uw", rv64(r(op_32, 6, 0x10)), "d,s,t", "zba"},
    {"slli.uw", rv64(shift(op_imm_32, 1, 0x04)), "d,s,x", "zba"},

    // Zbb
    {"andn", r(op, 7, 0x20), "d,s,t", "zbb"},
    {"orn", r(op, 6, 0x20), "d,s,t", "zbb"},
    {"xnor", r(op, 4, 0x20), "d,s,t", "zbb"},
    {"min", r(op, 4, 0x05), "d,s,t", "zbb"},
    {"minu", r(op, 5, 0x05), "d,s,t", "zbb"},
    {"max", r(op, 6, 0x05), "d,s,t", "zbb"},
    {"maxu", r(op, 7, 0x05), "d,s,t", "zbb"},
    {"rol", r(op, 1, 0x30), "d,s,t", "zbb"},
    {"ror", r(op, 5, 0x30), "d,s,t", "zbb"},
    {"rori", shift(op_imm, 5, 0x30), "d,s,x", "zbb"},
    {"rolw", rv64(r(op_32, 1, 0x30)), "d,s,t", "zbb"},
    {"rorw", rv64(r(op_32, 5, 0x30)), "d,s,t", "zbb"},
    {"roriw", rv64(shift_word(5, 0x30)), "d,s,x", "zbb"},
    {"clz", unary(r(op_imm, 1, 0x30), 0), "d,s", "zbb"},
    {"ctz", unary(r(op_imm, 1, 0x30), 1), "d,s", "zbb"},
    {"cpop", unary(r(op_imm, 1, 0x30), 2), "d,s", "zbb"},
    {"sext.b", unary(r(op_imm, 1, 0x30), 4), "d,s", "zbb"},
    {"sext.h", unary(r(op_imm, 1, 0x30), 5), "d,s", "zbb"},
    {"clzw", rv64(unary(r(op_imm_32, 1, 0x30), 0)), "d,s", "zbb"},
    {"ctzw", rv64(unary(r(op_imm_32, 1, 0x30), 1)), "d,s", "zbb"},
    {"cpopw", rv64(unary(r(op_imm_32, 1, 0x30), 2)), "d,s", "zbb"},
    {"zext.h", rv32(unary(r(op, 4, 0x04), 0)), "d,s", "zbb"},
    {"zext.h", rv64(unary(r(op_32, 4, 0x04), 0)), "d,s", "zbb"},
    {"orc.b", unary(r(op_imm, 5, 0x14), 7), "d,s", "zbb"},
    {"rev8", rv32(unary(r(op_imm, 5, 0x34), 24)), "d,s", "zbb"},
    {"rev8", rv64(unary(r(op_imm, 5, 0x35), 24)), "d,s", "zbb"},

    // Zbc
    {"clmul", r(op, 1, 0x05), "d,s,t", "zbc", G::multiply},
    {"clmulr", r(op, 2, 0x05), "d,s,t", "zbc", G::multiply},
    {"clmulh", r(op, 3, 0x05), "d,s,t", "zbc", G::multiply},

    // Zbs
    {"bclr", r(op, 1, 0x24), "d,s,t", "zbs"},
    {"bclri", shift(op_imm, 1, 0x24), "d,s,x", "zbs"},
    {"bext", r(op, 5, 0x24), "d,s,t", "zbs"},
    {"bexti", shift(op_imm, 5, 0x24), "d,s,x", "zbs"},
    {"binv", r(op, 1, 0x34), "d,s,t", "zbs"},
    {"binvi", shift(op_imm, 1, 0x34), "d,s,x", "zbs"},
    {"bset", r(op, 1, 0x14), "d,s,t", "zbs"},
    {"bseti", shift(op_imm, 1, 0x14), "d,s,x", "zbs"},

    // Zicond
    {"czero.eqz", r(op, 5, 0x07), "d,s,t", "zicond"},
    {"czero.nez", r(op, 7, 0x07), "d,s,t", "zicond"},

    // C, quadrant 0
    compressed("c.unimp", c(0x0000, 0xffff, L::r), "", "zca", G::system),
    compressed("c.addi4spn", c(0x0000, 0xe003, L::c_addi4spn, 0x1fe0), "d,s,i", "zca", G::integer,
               "addi"),
    compressed("c.fld", c(0x2000, 0xe003, L::c_double), "D,i(s)", "zcd", G::load),
    compressed("c.lw", c(0x4000, 0xe003, L::c_word), "d,i(s)", "zca", G::load),
    compressed("c.flw", rv32(c(0x6000, 0xe003, L::c_word)), "D,i(s)", "zcf", G::load),
    compressed("c.ld", rv64(c(0x6000, 0xe003, L::c_double)), "d,i(s)", "zca", G::load),
    compressed("c.fsd", c(0xa000, 0xe003, L::c_double), "T,i(s)", "zcd", G::store),
    compressed("c.sw", c(0xc000, 0xe003, L::c_word), "t,i(s)", "zca", G::store),
    compressed("c.fsw", rv32(c(0xe000, 0xe003, L::c_word)), "T,i(s)", "zcf", G::store),
    compressed("c.sd", rv64(c(0xe000, 0xe003, L::c_double)), "t,i(s)", "zca", G::store),

    // C, quadrant 1
    compressed("c.addi", c(0x0001, 0xe003, L::c_addi), "d,i", "zca"),
    compressed("c.jal", rv32(c(0x2001, 0xe003, L::c_jal)), "p", "zca", G::jump, "jal", Flow::jump),
    compressed("c.addiw", rv64(c(0x2001, 0xe003, L::c_addi, rd_bits)), "d,i", "zca"),
    compressed("c.li", c(0x4001, 0xe003, L::c_li), "d,i", "zca", G::integer, "addi"),
    compressed("c.addi16sp", c(0x6101, 0xef83, L::c_addi16sp, c_imm_bits), "d,i", "zca", G::integer,
               "addi"),
    compressed("c.lui", c(0x6001, 0xe003, L::c_lui, c_imm_bits), "d,u", "zca"),
    compressed("c.srli", c(0x8001, 0xec03, L::c_shift), "d,x", "zca"),
    compressed("c.srai", c(0x8401, 0xec03, L::c_shift), "d,x", "zca"),
    compressed("c.andi", c(0x8801, 0xec03, L::c_andi), "d,i", "zca"),
    compressed("c.sub", c(0x8c01, 0xfc63, L::c_arithmetic), "d,t", "zca"),
    compressed("c.xor", c(0x8c21, 0xfc63, L::c_arithmetic), "d,t", "zca"),
    compressed("c.or", c(0x8c41, 0xfc63, L::c_arithmetic), "d,t", "zca"),
    compressed("c.and", c(0x8c61, 0xfc63, L::c_arithmetic), "d,t", "zca"),
    compressed("c.subw", rv64(c(0x9c01, 0xfc63, L::c_arithmetic)), "d,t", "zca"),
    compressed("c.addw", rv64(c(0x9c21, 0xfc63, L::c_arithmetic)), "d,t", "zca"),
    compressed("c.j", c(0xa001, 0xe003, L::c_j), "p", "zca", G::jump, "jal", Flow::jump),
    compressed("c.beqz", c(0xc001, 0xe003, L::c_branch), "s,p", "zca", G::branch, "beq",
               Flow::branch),
    compressed("c.bnez", c(0xe001, 0xe003, L::c_branch), "s,p", "zca", G::branch, "bne",
               Flow::branch),

    // C, quadrant 2
    compressed("c.slli", c(0x0002, 0xe003, L::c_slli), "d,x", "zca"),
    compressed("c.fldsp", c(0x2002, 0xe003, L::c_ldsp), "D,i(s)", "zcd", G::load, "fld"),
    compressed("c.lwsp", c(0x4002, 0xe003, L::c_lwsp, rd_bits), "d,i(s)", "zca", G::load, "lw"),
    compressed("c.flwsp", rv32(c(0x6002, 0xe003, L::c_lwsp)), "D,i(s)", "zcf", G::load, "flw"),
    compressed("c.ldsp", rv64(c(0x6002, 0xe003, L::c_ldsp, rd_bits)), "d,i(s)", "zca", G::load,
               "ld"),
    compressed("c.jr", c(0x8002, 0xf07f, L::c_jr, rd_bits), "s", "zca", G::jump, "jalr",
               Flow::indirect_jump),
    compressed("c.mv", c(0x8002, 0xf003, L::c_mv, c_rs2_bits), "d,t", "zca", G::integer, "add"),
    compressed("c.ebreak", c(0x9002, 0xffff, L::r), "", "zca", G::system, "ebreak", Flow::ebreak),
    compressed("c.jalr", c(0x9002, 0xf07f, L::c_jalr), "s", "zca", G::jump, "jalr",
               Flow::indirect_jump),
    compressed("c.add", c(0x9002, 0xf003, L::c_add), "d,t", "zca"),
    compressed("c.fsdsp", c(0xa002, 0xe003, L::c_sdsp), "T,i(s)", "zcd", G::store, "fsd"),
    compressed("c.swsp", c(0xc002, 0xe003, L::c_swsp), "t,i(s)", "zca", G::store, "sw"),
    compressed("c.fswsp", rv32(c(0xe002, 0xe003, L::c_swsp)), "T,i(s)", "zcf", G::store, "fsw"),
    compressed("c.sdsp", rv64(c(0xe002, 0xe003, L::c_sdsp)), "t,i(s)", "zca", G::store, "sd"),

    // Zcb
    compressed("c.lbu", c(0x8000, 0xfc03, L::c_byte), "d,i(s)", "zcb", G::load),
    compressed("c.lhu", c(0x8400, 0xfc43, L::c_half), "d,i(s)", "zcb", G::load),
    compressed("c.lh", c(0x8440, 0xfc43, L::c_half), "d,i(s)", "zcb", G::load),
    compressed("c.sb", c(0x8800, 0xfc03, L::c_byte), "t,i(s)", "zcb", G::store),
    compressed("c.sh", c(0x8c00, 0xfc43, L::c_half), "t,i(s)", "zcb", G::store),
    compressed("c.zext.b", c(0x9c61, 0xfc7f, L::c_zext_b), "d", "zcb", G::integer, "andi"),
    compressed("c.sext.b", c(0x9c65, 0xfc7f, L::c_unary), "d", "zcb"),
    compressed("c.zext.h", c(0x9c69, 0xfc7f, L::c_unary), "d", "zcb"),
    compressed("c.sext.h", c(0x9c6d, 0xfc7f, L::c_unary), "d", "zcb"),
    compressed("c.zext.w", rv64(c(0x9c71, 0xfc7f, L::c_unary)), "d", "zcb", G::integer, "add.uw"),
    compressed("c.not", c(0x9c75, 0xfc7f, L::c_not), "d", "zcb", G::integer, "xori"),
    compressed("c.mul", c(0x9c41, 0xfc63, L::c_arithmetic), "d,t", "zcb", G::multiply),

    // Zcmp, which reserves the register lists below 4
    {"cm.push", c(0xb802, 0xff03, L::c_push, 0xc0), "l,i", "zcmp", G::store},
    {"cm.pop", c(0xba02, 0xff03, L::c_pop, 0xc0), "l,i", "zcmp", G::load},
    {"cm.popretz", c(0xbc02, 0xff03, L::c_pop, 0xc0), "l,i", "zcmp", G::jump, Flow::indirect_jump},
    {"cm.popret", c(0xbe02, 0xff03, L::c_pop, 0xc0), "l,i", "zcmp", G::jump, Flow::indirect_jump},
    {"cm.mvsa01", c(0xac22, 0xfc63, L::c_move_pair), "s,t", "zcmp"},
    {"cm.mva01s", c(0xac62, 0xfc63, L::c_move_pair), "s,t", "zcmp"},

    // Zcmt
    {"cm.jt", c(0xa002, 0xff83, L::c_table), "i", "zcmt", G::jump, Flow::indirect_jump},
    {"cm.jalt", c(0xa002, 0xfc03, L::c_table), "i", "zcmt", G::jump, Flow::indirect_jump},
});

}  // namespace

std::span<const Opcode> opcodes() {
  return table;
}

std::string_view group_name(Group group) {
  switch (group) {
    case Group::integer: return "integer";
    case Group::multiply: return "multiply";
    case Group::load: return "load";
    case Group::store: return "store";
    case Group::atomic: return "atomic";
    case Group::branch: return "branch";
    case Group::jump: return "jump";
    case Group::floating: return "float";
    case Group::csr: return "csr";
    case Group::system: break;
  }
  return "system";
}

}  // namespace hartline::isa
