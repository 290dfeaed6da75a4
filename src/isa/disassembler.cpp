#include "isa/disassembler.h"

#include <fmt/core.h>

#include <array>
#include <optional>

#include "base/bits.h"
#include "isa/names.h"

namespace hartline::isa {
namespace {

/// The operand values that an alias stands for. Those left out are free.
struct Pattern {
  std::optional<uint8_t> rd = {};
  std::optional<uint8_t> rs1 = {};
  std::optional<uint8_t> rs2 = {};
  std::optional<int32_t> imm = {};
  std::optional<uint8_t> xlen = {};
  bool same_sources = false;
};

struct Alias {
  std::string_view of;
  Pattern when;
  std::string_view name;
  std::string_view syntax;
};

// The first that fits is used. A compressed instruction may have its own, before its expansion's.
constexpr auto aliases = std::to_array<Alias>({
    // A compressed HINT is not written as the move or the load of a constant that it looks like.
    {"c.addi", {.rd = 0, .imm = 0}, "nop", ""},
    {"c.addi", {.rd = 0}, "c.nop", "i"},
    {"c.addi", {.imm = 0}, "addi", "d,s,i"},
    {"c.li", {.rd = 0}, "c.li", "d,i"},
    {"c.lui", {.rd = 0}, "c.lui", "d,u"},
    {"c.slli", {.rd = 0}, "c.slli", "d,x"},
    {"c.add", {.rd = 0}, "c.add", "d,t"},
    {"c.mv", {.rd = 0}, "c.mv", "d,t"},

    {"c.mv", {}, "mv", "d,t"},
    {"addi", {.rd = 0, .rs1 = 0, .imm = 0}, "nop", ""},
    {"addi", {.rs1 = 0}, "li", "d,i"},
    {"addi", {.imm = 0}, "mv", "d,s"},
    {"addiw", {.imm = 0}, "sext.w", "d,s"},
    {"andi", {.imm = 0xff}, "zext.b", "d,s"},
    {"add.uw", {.rs2 = 0}, "zext.w", "d,s"},
    {"xori", {.imm = -1}, "not", "d,s"},
    {"sub", {.rs1 = 0}, "neg", "d,t"},
    {"subw", {.rs1 = 0}, "negw", "d,t"},
    {"sltiu", {.imm = 1}, "seqz", "d,s"},
    {"sltu", {.rs1 = 0}, "snez", "d,t"},
    {"slt", {.rs2 = 0}, "sltz", "d,s"},
    {"slt", {.rs1 = 0}, "sgtz", "d,t"},
    {"beq", {.rs2 = 0}, "beqz", "s,p"},
    {"bne", {.rs2 = 0}, "bnez", "s,p"},
    {"bge", {.rs1 = 0}, "blez", "t,p"},
    {"bge", {.rs2 = 0}, "bgez", "s,p"},
    {"blt", {.rs2 = 0}, "bltz", "s,p"},
    {"blt", {.rs1 = 0}, "bgtz", "t,p"},
    {"jal", {.rd = 0}, "j", "p"},
    {"jal", {.rd = 1}, "jal", "p"},
    {"jalr", {.rd = 0, .rs1 = 1, .imm = 0}, "ret", ""},
    {"jalr", {.rd = 0, .imm = 0}, "jr", "s"},
    {"jalr", {.rd = 0}, "jr", "i(s)"},
    {"jalr", {.rd = 1, .imm = 0}, "jalr", "s"},
    {"jalr", {.rd = 1}, "jalr", "i(s)"},
    {"jalr", {.imm = 0}, "jalr", "d,s"},
    {"fence", {.imm = 0xff}, "fence", ""},
    {"sfence.vma", {.rs1 = 0, .rs2 = 0}, "sfence.vma", ""},
    {"sfence.vma", {.rs2 = 0}, "sfence.vma", "s"},
    {"hfence.vvma", {.rs1 = 0, .rs2 = 0}, "hfence.vvma", ""},
    {"hfence.vvma", {.rs2 = 0}, "hfence.vvma", "s"},
    {"hfence.gvma", {.rs1 = 0, .rs2 = 0}, "hfence.gvma", ""},
    {"hfence.gvma", {.rs2 = 0}, "hfence.gvma", "s"},
    {"csrrs", {.rs1 = 0, .imm = 0xc00}, "rdcycle", "d"},
    {"csrrs", {.rs1 = 0, .imm = 0xc01}, "rdtime", "d"},
    {"csrrs", {.rs1 = 0, .imm = 0xc02}, "rdinstret", "d"},
    {"csrrs", {.rs1 = 0, .imm = 0xc80, .xlen = 32}, "rdcycleh", "d"},
    {"csrrs", {.rs1 = 0, .imm = 0xc81, .xlen = 32}, "rdtimeh", "d"},
    {"csrrs", {.rs1 = 0, .imm = 0xc82, .xlen = 32}, "rdinstreth", "d"},
    {"csrrs", {.rs1 = 0, .imm = 1}, "frflags", "d"},
    {"csrrs", {.rs1 = 0, .imm = 2}, "frrm", "d"},
    {"csrrs", {.rs1 = 0, .imm = 3}, "frcsr", "d"},
    {"csrrw", {.rd = 0, .imm = 1}, "fsflags", "s"},
    {"csrrw", {.rd = 0, .imm = 2}, "fsrm", "s"},
    {"csrrw", {.rd = 0, .imm = 3}, "fscsr", "s"},
    {"csrrw", {.imm = 1}, "fsflags", "d,s"},
    {"csrrw", {.imm = 2}, "fsrm", "d,s"},
    {"csrrw", {.imm = 3}, "fscsr", "d,s"},
    {"csrrwi", {.imm = 1}, "fsflagsi", "d,z"},
    {"csrrwi", {.imm = 2}, "fsrmi", "d,z"},
    {"csrrs", {.rs1 = 0}, "csrr", "d,c"},
    {"csrrw", {.rd = 0}, "csrw", "c,s"},
    {"csrrs", {.rd = 0}, "csrs", "c,s"},
    {"csrrc", {.rd = 0}, "csrc", "c,s"},
    {"csrrwi", {.rd = 0}, "csrwi", "c,z"},
    {"csrrsi", {.rd = 0}, "csrsi", "c,z"},
    {"csrrci", {.rd = 0}, "csrci", "c,z"},
    {"fsgnj.s", {.same_sources = true}, "fmv.s", "D,S"},
    {"fsgnjn.s", {.same_sources = true}, "fneg.s", "D,S"},
    {"fsgnjx.s", {.same_sources = true}, "fabs.s", "D,S"},
    {"fsgnj.d", {.same_sources = true}, "fmv.d", "D,S"},
    {"fsgnjn.d", {.same_sources = true}, "fneg.d", "D,S"},
    {"fsgnjx.d", {.same_sources = true}, "fabs.d", "D,S"},
});

const Alias* find_alias(const Instruction& in) {
  for (const Alias& alias : aliases) {
    const Pattern& when = alias.when;
    if ((alias.of == in.base->name || alias.of == in.opcode->name) &&
        when.rd.value_or(in.rd) == in.rd && when.rs1.value_or(in.rs1) == in.rs1 &&
        when.rs2.value_or(in.rs2) == in.rs2 && when.imm.value_or(in.imm) == in.imm &&
        when.xlen.value_or(in.xlen) == in.xlen && (!when.same_sources || in.rs1 == in.rs2)) {
      return &alias;
    }
  }
  return nullptr;
}

std::string fence_set(uint32_t set) {
  std::string text;
  for (unsigned index = 0; index < 4; ++index) {
    if (bit(set, 3 - index)) text += "iorw"[index];
  }
  return text.empty() ? "0" : text;
}

/// With its comma, unless it is the mode that assemblers assume.
std::string rounding_mode(uint32_t bits, uint32_t assumed) {
  constexpr std::array<std::string_view, 8> names = {"rne", "rtz", "rdn", "rup",
                                                     "rmm", "",    "",    "dyn"};
  const uint32_t mode = field(bits, 14, 12);
  return mode == assumed ? "" : fmt::format(",{}", names.at(mode));
}

std::string register_list(uint32_t list) {
  if (list == 4) return "{ra}";
  if (list == 5) return "{ra,s0}";
  return fmt::format("{{ra,s0-s{}}}", list == 15 ? 11 : list - 5);
}

std::string write_operand(char letter, const Instruction& in, uint64_t pc) {
  const auto imm = static_cast<uint32_t>(in.imm);
  switch (letter) {
    case 'd': return std::string(x_register_name(in.rd));
    case 's': return std::string(x_register_name(in.rs1));
    case 't': return std::string(x_register_name(in.rs2));
    case 'D': return std::string(f_register_name(in.rd));
    case 'S': return std::string(f_register_name(in.rs1));
    case 'T': return std::string(f_register_name(in.rs2));
    case 'R': return std::string(f_register_name(field(in.bits, 31, 27)));
    case 'i': return std::to_string(in.imm);
    case 'x': return fmt::format("{:#x}", imm);  // a shift amount
    case 'u': return fmt::format("{:#x}", imm >> 12);
    case 'p': return fmt::format("{:x}", target_of(in, pc));
    case 'c': return csr_name(imm);
    case 'z': return std::to_string(in.rs1);
    case 'f': return fmt::format("{},{}", fence_set(field(imm, 7, 4)), fence_set(field(imm, 3, 0)));
    case 'm': return rounding_mode(in.bits, 7);
    case 'e': return rounding_mode(in.bits, 0);  // of a conversion that is always exact
    case 'l': return register_list(field(in.bits, 7, 4));
    default: return {letter};
  }
}

}  // namespace

Assembly disassemble(const Instruction& instruction, uint64_t pc, Spelling spelling) {
  if (instruction.opcode == nullptr) {
    return {".insn", fmt::format("0x{:0{}x}{}", instruction.bits, instruction.length == 2 ? 4 : 8,
                                 instruction.length > 4 ? "..." : "")};
  }
  const bool exact = spelling == Spelling::exact;
  const Opcode& opcode = exact ? *instruction.opcode : *instruction.base;
  const Alias* alias = exact ? nullptr : find_alias(instruction);

  Assembly assembly{std::string(alias != nullptr ? alias->name : opcode.name), {}};
  if (opcode.group == Group::atomic) {
    constexpr std::array<std::string_view, 4> orderings = {"", ".rl", ".aq", ".aqrl"};
    assembly.mnemonic += orderings.at(field(instruction.bits, 26, 25));
  }
  for (const char letter : alias != nullptr ? alias->syntax : opcode.syntax) {
    assembly.operands += write_operand(letter, instruction, pc);
  }
  return assembly;
}

}  // namespace hartline::isa
