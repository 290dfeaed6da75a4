#include "isa/objdump.h"

#include <fmt/core.h>

#include <set>
#include <stdexcept>

#include "base/bits.h"
#include "support/assembled.h"
#include "support/process.h"

namespace hartline::isa {
namespace {

/// Encodings that the ISA manual reserves, and that objdump 2.40 disassembles all the same.
bool objdump_is_lenient(uint32_t bits, unsigned xlen, std::string_view text) {
  if (bits == 0x6101) return true;                         // c.addi16sp by nothing
  if (text == "hret" || text == "sfence.vm") return true;  // withdrawn before ratification
  if (field(bits, 6, 5) == 2 && text.ends_with(",unknown")) return true;  // rounding modes 5 and 6
  if (xlen == 64) return false;
  // Shifts by 32 and more: c.slli, then c.srli and c.srai, then the full-size ones.
  return (bits & 0xf003) == 0x1002 || (bits & 0xf803) == 0x9001 ||
         (bits & 0x0200307f) == 0x02001013;
}

/// With aliases, objdump 2.40 writes `add a0,a0,1` for `addi a0,a0,1`, and so on.
void restore_immediate_form(std::string& mnemonic, std::string_view operands) {
  static const std::set<std::string_view> register_forms = {
      "add",  "addw", "and",  "or",   "xor",   "sll",   "srl",  "sra",
      "sllw", "srlw", "sraw", "ror",  "rorw",  "bclr",  "bext", "binv",
      "bset", "csrw", "csrs", "csrc", "csrrw", "csrrs", "csrrc"};
  if (operands.empty() || operands[operands.rfind(',') + 1] >= 'a') return;
  if (!register_forms.contains(mnemonic)) return;
  const bool word = mnemonic.ends_with('w') && !mnemonic.starts_with("csr");
  mnemonic.insert(mnemonic.size() - (word ? 1 : 0), "i");
}

/// objdump 2.40 gives a compressed shift by 0, which is a HINT, its name from the draft of RV128.
void restore_shift_by_zero(std::string& mnemonic, std::string& operands, Spelling spelling) {
  if (!mnemonic.ends_with("i64")) return;
  mnemonic.resize(mnemonic.size() - 2);
  if (spelling == Spelling::aliases && operands != "zero") {
    mnemonic.erase(0, 2);
    operands += ',' + operands;
  }
  operands += ",0x0";
}

/// `line` is what follows the address.
std::string corrected(std::string_view line, uint32_t bits, unsigned xlen, Spelling spelling) {
  if (line.starts_with('.')) return {};
  const size_t tab = line.find('\t');
  std::string mnemonic(line.substr(0, tab));
  std::string operands;
  if (tab != std::string_view::npos) {
    operands = line.substr(tab + 1, line.find(' ') - tab - 1);  // with no symbol or comment
  }
  if (spelling == Spelling::aliases) restore_immediate_form(mnemonic, operands);
  restore_shift_by_zero(mnemonic, operands, spelling);
  if (mnemonic == "fence") {  // An empty set is legal, and objdump has no word for it.
    for (size_t at = 0; (at = operands.find("unknown")) != std::string::npos;) {
      operands.replace(at, 7, "0");
    }
  }
  std::string text = operands.empty() ? mnemonic : mnemonic + ' ' + operands;
  return objdump_is_lenient(bits, xlen, text) ? "" : text;
}

}  // namespace

std::vector<std::string> objdump_texts(std::span<const uint32_t> instructions, unsigned xlen,
                                       Spelling spelling) {
  std::string bytes;
  for (const uint32_t& bits : instructions) {
    bytes.append(reinterpret_cast<const char*>(&bits), (bits & 3) == 3 ? 4 : 2);
  }
  test::TemporaryFolder folder;
  const test::Assembled program(fmt::format(".incbin \"{}\"", folder.write("code", bytes)),
                                fmt::format("rv{}gch_zihintpause_zba_zbb_zbc_zbs_svinval", xlen),
                                objdump_origin);
  test::Words command = {"riscv64-unknown-elf-objdump", "-D",         "-z", "-j", ".text",
                         "--no-show-raw-insn",          program.elf()};
  if (spelling == Spelling::exact) command.emplace_back("-Mno-aliases");
  const std::string listing = test::output_of(command);

  std::vector<std::string> texts;
  texts.reserve(instructions.size());
  for (const std::string_view line : test::lines_of(listing)) {
    const size_t colon = line.find(":\t");
    if (colon == std::string_view::npos || texts.size() == instructions.size()) continue;
    texts.push_back(corrected(line.substr(colon + 2), instructions[texts.size()], xlen, spelling));
  }
  if (texts.size() != instructions.size()) throw std::runtime_error("objdump left some out");
  return texts;
}

std::string text_of(const Instruction& instruction, uint64_t pc, Spelling spelling) {
  if (instruction.opcode == nullptr) return {};
  const Assembly assembly = disassemble(instruction, pc, spelling);
  return assembly.operands.empty() ? assembly.mnemonic
                                   : assembly.mnemonic + ' ' + assembly.operands;
}

}  // namespace hartline::isa
