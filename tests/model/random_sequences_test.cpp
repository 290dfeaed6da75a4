// Random sequences of every computing instruction, on the model and on QEMU.

#include <fmt/core.h>

#include <random>

#include "base/bits.h"
#include "base/text.h"
#include "isa/disassembler.h"
#include "model/bare_program.h"
#include "support/seeds.h"

namespace hartline::model {
namespace {

/// Each instruction takes what those before it left, or fresh values that are often at an edge.
class SequenceMaker {
 public:
  SequenceMaker(unsigned xlen, uint64_t seed)
      : xlen_(xlen), dice_(seed), decoder_(isa::Isa::general(xlen)) {}

  std::string make(unsigned rounds) {
    text_ = "j 1f; .balign 4\n2: csrr t0, mtval; show t0; finish\n1: la t0, 2b; csrw mtvec, t0\n";
    text_ += "li t0, 1 << 13; csrs mstatus, t0\n";
    for (unsigned index = 1; index < 32; ++index)
      text_ += fmt::format("li x{0}, {0}; fcvt.d.w f{0}, x{0}\n", index);
    text_ += "fcvt.d.w f0, x0\n";
    for (unsigned round = 0; round < rounds; ++round) {
      for (const isa::Opcode& opcode : isa::opcodes()) {
        if (const std::optional<isa::Instruction> instruction = random_instance(opcode))
          add(*instruction);
      }
    }
    return text_ + ".pushsection .data; .balign 8\nscratch: .dword 0\n" + data_ + ".popsection\n";
  }

  /// For each line that the program prints.
  [[nodiscard]] const std::vector<std::string>& sources() const { return sources_; }

 private:
  static constexpr unsigned free_registers = 28;

  std::optional<isa::Instruction> random_instance(const isa::Opcode& opcode) {
    using isa::Group;
    const bool qemu_lacks = opcode.extension.starts_with("zcm") || opcode.extension == "zcb" ||
                            opcode.extension == "zicond" || opcode.extension == "h";
    if (qemu_lacks || opcode.group == Group::jump || opcode.group == Group::csr ||
        opcode.group == Group::system)
      return {};
    for (int attempt = 0; attempt < 100; ++attempt) {
      const uint32_t bits =
          opcode.encoding.match | (static_cast<uint32_t>(dice_()) & ~opcode.encoding.mask);
      const isa::Instruction instruction = decoder_.decode(bits);
      if (instruction.opcode != &opcode) continue;
      const auto has = [&](char letter) { return uses(instruction, letter); };
      const uint32_t mode = bits >> 12 & 7;
      const bool has_base = is_access(instruction);
      if ((has('d') && instruction.rd >= free_registers) ||
          (has('s') && instruction.rs1 >= free_registers) ||
          (has('t') && instruction.rs2 >= free_registers) || (has_base && instruction.rs1 == 0) ||
          ((has('m') || has('e')) && (mode == 5 || mode == 6))) {
        continue;
      }
      return instruction;
    }
    return {};
  }

  static bool uses(const isa::Instruction& instruction, char letter) {
    return instruction.base->syntax.find(letter) != std::string_view::npos;
  }

  static bool is_access(const isa::Instruction& instruction) {
    const isa::Group group = instruction.base->group;
    return group == isa::Group::load || group == isa::Group::store || group == isa::Group::atomic;
  }

  uint64_t random_value() {
    const std::array<uint64_t, 8> kinds = {0,
                                           dice_() % 70,
                                           dice_(),
                                           dice_() >> dice_() % 64,
                                           uint64_t{1} << dice_() % 64,
                                           low_mask(static_cast<unsigned>(dice_() % 64)),
                                           uint64_t{1} << 31,
                                           uint64_t{1} << 63};
    return kinds.at(dice_() % kinds.size()) ^ (dice_() % 3 == 0 ? UINT64_MAX : 0);
  }

  uint64_t random_float(bool single) {
    const unsigned fraction = single ? 23 : 52;
    const uint64_t top = single ? 255 : 2047;
    const std::array<uint64_t, 6> exponents = {
        0, top, top - 1, top / 2, top / 2 + dice_() % 66, dice_() % top};
    const uint64_t number = (dice_() % 2 * (top + 1) + exponents.at(dice_() % 6)) << fraction |
                            (random_value() & low_mask(fraction));
    return single && dice_() % 16 != 0 ? number | ~low_mask(32) : number;
  }

  void load(std::string_view mnemonic, char file, unsigned index, uint64_t value) {
    if (dice_() % 4 == 0) return;
    text_ += fmt::format("la x30, value{0}; {1} {2}{3}, 0(x30)\n", values_, mnemonic, file, index);
    data_ += fmt::format("value{}: .dword {:#x}\n", values_++, value);
  }

  void show(const std::string& preparation, const std::string& source) {
    text_ += preparation + "; show x30\n";
    sources_.push_back(source);
  }

  void show_scratch(const std::string& source) {
    for (unsigned at = 0; at < 8; at += xlen_ / 8)
      show(fmt::format("la x30, scratch; lx x30, {}(x30)", at), source);
  }

  void add(const isa::Instruction& in) {
    const isa::Assembly assembly = isa::disassemble(in, 0, isa::Spelling::exact);
    const std::string source = assembly.mnemonic + ' ' + assembly.operands;
    const std::string_view name = in.base->name;
    const bool single = name.ends_with(".s") || name.ends_with("w");
    if (uses(in, 's')) load("lx", 'x', in.rs1, random_value());
    if (uses(in, 't')) load("lx", 'x', in.rs2, random_value());
    if (uses(in, 'S')) load("fld", 'f', in.rs1, random_float(single));
    if (uses(in, 'T')) load("fld", 'f', in.rs2, random_float(single));
    if (uses(in, 'R')) load("fld", 'f', in.bits >> 27, random_float(single));
    if (in.base->group == isa::Group::branch) {
      return show(
          fmt::format("li x30, 1; {} x{}, x{}, 1f; li x30, 0\n1: nop", name, in.rs1, in.rs2),
          source);
    }

    // QEMU 7.2 counts on into the upper half.
    if (name == "ctzw") text_ += fmt::format("zext.w x{0}, x{0}\n", in.rs1);
    const bool floating = in.base->group == isa::Group::floating;
    if (floating) text_ += fmt::format("li x30, {}; fscsr x30\n", dice_() % 5 << 5);
    if (is_access(in)) {
      text_ += fmt::format("la x{}, scratch - ({})\n", in.rs1,
                           in.base->group == isa::Group::atomic ? 0 : in.imm);
    }
    text_ += fmt::format(".insn {}, {:#x}\n", in.length, in.bits);
    if (uses(in, 'd')) show(fmt::format("mv x30, x{}", in.rd), source);
    if (floating) show("frflags x30", source + ", flags");
    if (uses(in, 'D')) text_ += fmt::format("la x30, scratch; fsd f{}, 0(x30)\n", in.rd);
    if (uses(in, 'D') || is_access(in)) show_scratch(source);
    // Whether a reservation outlives other stores is open.
    if (name.starts_with("lr")) text_ += "la x30, scratch; sc.w x0, x0, (x30)\n";
  }

  unsigned xlen_;
  std::mt19937_64 dice_;
  isa::Decoder decoder_;
  std::string text_;
  std::string data_;
  unsigned values_ = 0;
  std::vector<std::string> sources_;
};

class RandomSequences : public testing::TestWithParam<unsigned> {};

TEST_P(RandomSequences, GiveWhatQemuGivesWithOrWithoutATrace) {
  const test::Seeds seeds = test::seeds_or(0, 1);
  for (uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    SequenceMaker maker(GetParam(), seed);
    const test::BareProgram program(GetParam(), maker.make(12));
    const std::string expected = program.printed_by_qemu();
    const std::vector<std::string_view> lines = test::lines_of(expected);
    ASSERT_EQ(lines.size(), maker.sources().size())
        << "a trap at " << maker.sources().at(lines.size() - 1);
    ASSERT_GT(lines.size(), 3000);
    for (const test::Words& options :
         {test::Words{}, test::Words{"--to", "pcs", "-o", "/dev/null"}}) {
      const std::string printed = program.printed_by_model(options);
      const std::vector<std::string_view> seen = test::lines_of(printed);
      ASSERT_EQ(seen.size(), lines.size());
      for (size_t line = 0; line < lines.size(); ++line) {
        ASSERT_EQ(seen[line], lines[line]) << maker.sources()[line] << ", seed " << seed;
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Xlen, RandomSequences, testing::Values(32, 64));

}  // namespace
}  // namespace hartline::model
