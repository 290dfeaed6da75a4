#include "formats/spike/assembly.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/text.h"
#include "isa/disassembler.h"
#include "isa/names.h"

namespace hartline::spike {
namespace {

/// The GNU aliases that Spike has too.
constexpr auto shared_aliases =
    std::to_array<std::string_view>({"nop", "li", "mv", "not", "seqz", "snez", "sext.w", "beqz",
                                     "bnez", "bltz", "bgez", "j", "jal"});

isa::Assembly choose_spelling(const isa::Instruction& in) {
  isa::Assembly exact = isa::disassemble(in, 0, isa::Spelling::exact);
  if (in.bits == 0x8082) return {"c.ret", ""};
  if (in.bits == 0x0001) return {"c.nop", ""};
  if (in.length == 2) return exact;
  if (exact.mnemonic.starts_with("lr.")) return {std::string(in.opcode->name), exact.operands};
  if (exact.mnemonic == "jalr") {
    if (in.imm == 0 && in.rd <= 1) return isa::disassemble(in, 0);
    return {"jalr", fmt::format("{},{},{}", isa::x_register_name(in.rd),
                                isa::x_register_name(in.rs1), in.imm)};
  }
  if (in.opcode->group == isa::Group::csr) {
    if (exact.mnemonic == "csrrs" && in.rs1 == 0) {
      return {"csrr", exact.operands.substr(0, exact.operands.rfind(','))};
    }
    if (in.rd != 0) return exact;
    return {exact.mnemonic.erase(3, 1), exact.operands.substr(exact.operands.find(',') + 1)};
  }
  isa::Assembly alias = isa::disassemble(in, 0);
  const bool shared = std::find(shared_aliases.begin(), shared_aliases.end(), alias.mnemonic) !=
                      shared_aliases.end();
  return shared ? alias : exact;
}

}  // namespace

std::string assembly_of(const isa::Instruction& instruction) {
  if (instruction.bits == 0) return "c.unimp";
  if (instruction.opcode == nullptr) return "unknown";
  const isa::Assembly assembly = choose_spelling(instruction);
  if (assembly.operands.empty()) return assembly.mnemonic;

  std::vector<std::string_view> operands = split(assembly.operands, ',');
  const std::string_view syntax = instruction.opcode->syntax;
  std::string last;
  if (syntax.ends_with('p')) {
    const char sign = instruction.imm < 0 ? '-' : '+';
    const int distance = std::abs(instruction.imm);
    operands.back() = last = instruction.opcode->name == "jal"
                                 ? fmt::format("pc {} {:#x}", sign, distance)
                                 : fmt::format("pc {} {}", sign, distance);
  } else if (syntax.ends_with('x')) {
    operands.back() = last = std::to_string(instruction.imm);
  } else if (syntax.ends_with('m') || syntax.ends_with('e')) {
    operands.resize(split(syntax, ',').size());  // without the rounding mode
  }
  return fmt::format("{:<7} {}", assembly.mnemonic, join(operands, syntax == "f" ? "," : ", "));
}

}  // namespace hartline::spike
