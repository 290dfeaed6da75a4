// The disassembler against GNU objdump. What that cannot judge is in newer_extensions_test.cpp.
#include "isa/disassembler.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>
#include <map>
#include <random>
#include <set>
#include <tuple>

#include "base/bits.h"
#include "isa/objdump.h"

namespace hartline::isa {
namespace {

/// The CSRs that came after objdump 2.40: from the privileged manual, and the CLIC specification.
const std::map<uint32_t, std::string_view> newer_csrs = {
    {0x011, "ssp"},       {0x017, "jvt"},         {0x120, "scountinhibit"}, {0x152, "sireg2"},
    {0x153, "sireg3"},    {0x155, "sireg4"},      {0x156, "sireg5"},        {0x157, "sireg6"},
    {0x181, "srmcfg"},    {0x252, "vsireg2"},     {0x253, "vsireg3"},       {0x255, "vsireg4"},
    {0x256, "vsireg5"},   {0x257, "vsireg6"},     {0x307, "mtvt"},          {0x312, "medelegh"},
    {0x321, "mcyclecfg"}, {0x322, "minstretcfg"}, {0x345, "mnxti"},         {0x347, "mintthresh"},
    {0x352, "mireg2"},    {0x353, "mireg3"},      {0x355, "mireg4"},        {0x356, "mireg5"},
    {0x357, "mireg6"},    {0x612, "hedelegh"},    {0x721, "mcyclecfgh"},    {0x722, "minstretcfgh"},
    {0x740, "mnscratch"}, {0x741, "mnepc"},       {0x742, "mncause"},       {0x744, "mnstatus"},
    {0xfb1, "mintstatus"}};

void name_newer_csr(std::string& text, uint32_t bits) {
  if (!text.starts_with("csr")) return;
  const auto csr = newer_csrs.find(bits >> 20);
  if (csr == newer_csrs.end()) return;
  const std::string number = fmt::format("{:#x}", csr->first);
  const size_t at = text.find(number);
  if (at != std::string::npos) text.replace(at, number.size(), csr->second);
}

/// Legal instructions that objdump 2.40 does not know.
bool is_beyond_objdump(const Instruction& instruction) {
  const Opcode& opcode = *instruction.opcode;
  const uint32_t bits = instruction.bits;
  if (opcode.name == "fence") return (bits & 0xf00f8f80) != 0;  // fields that a hart must ignore
  if (opcode.name == "fence.i") return bits != 0x100f;
  if (opcode.name == "fcvt.d.s" || opcode.name == "fcvt.d.w" || opcode.name == "fcvt.d.wu") {
    return field(bits, 14, 12) != 0;  // a rounding mode, though these never round
  }
  return opcode.extension == "zcb" || opcode.extension == "zicond" || opcode.name == "mnret";
}

class Disassembler : public testing::TestWithParam<std::tuple<unsigned, Spelling>> {
 protected:
  static void expect_as_objdump(const std::vector<uint32_t>& instructions) {
    const auto [xlen, spelling] = GetParam();
    const Decoder decoder(Isa::general(xlen));
    std::vector<std::string> expected = objdump_texts(instructions, xlen, spelling);
    uint64_t pc = objdump_origin;
    int failures = 0;
    for (size_t index = 0; index < instructions.size() && failures < 20; ++index) {
      const Instruction instruction = decoder.decode(instructions[index]);
      const std::string seen = text_of(instruction, pc, spelling);
      pc += instruction.length;
      name_newer_csr(expected[index], instruction.bits);
      if (seen == expected[index]) continue;
      if (expected[index].empty() && is_beyond_objdump(instruction)) continue;
      ++failures;
      ADD_FAILURE() << fmt::format("{:#x} is '{}' and should be '{}'", instruction.bits, seen,
                                   expected[index]);
    }
  }

  uint32_t random_word() { return static_cast<uint32_t>(random_()); }

  /// As often as not, one of the values that aliases turn on.
  uint32_t random_register() {
    constexpr std::array<uint32_t, 4> special = {0, 0, 1, 2};
    return random_word() % 2 == 0 ? special.at(random_word() % 4) : random_word() % 32;
  }

 private:
  std::mt19937 random_{std::get<0>(GetParam())};
};

TEST_P(Disassembler, AgreesWithObjdumpOnEvery16BitEncoding) {
  std::vector<uint32_t> instructions;
  for (uint32_t bits = 0; bits <= 0xffff; ++bits) {
    if ((bits & 3) != 3) instructions.push_back(bits);
  }
  expect_as_objdump(instructions);
}

// The rows of the other XLEN are here too, and must come out as unknown.
TEST_P(Disassembler, AgreesWithObjdumpOnEveryRowOfTheTable) {
  // Bits 31:20, as a register, an immediate, a fence's sets or a CSR.
  constexpr auto tops =
      std::to_array<uint32_t>({0, 1, 2, 3, 0xff, 0xfff, 0xc00, 0xc01, 0xc02, 0xc80, 0xc81, 0xc82});
  std::vector<uint32_t> instructions;
  for (const Opcode& opcode : opcodes()) {
    const Encoding& encoding = opcode.encoding;
    if ((encoding.match & 3) != 3) continue;
    std::set<uint32_t> variants;
    const auto add = [&](uint32_t bits) {
      variants.insert(encoding.match | (bits & ~encoding.mask));
    };
    for (const uint32_t top : tops) {
      for (const uint32_t rd : {0U, 1U, 10U}) {
        for (const uint32_t rs1 : {0U, 1U, 2U}) add(top << 20 | rs1 << 15 | rd << 7);
      }
    }
    for (unsigned index = 0; index < 32; ++index) add(1U << index);
    for (int count = 0; count < 16; ++count) add(random_word());
    instructions.insert(instructions.end(), variants.begin(), variants.end());
  }
  expect_as_objdump(instructions);
}

// This owes nothing to the table, so it shows an instruction that the table lacks.
TEST_P(Disassembler, AgreesWithObjdumpOnEveryFunctionCodeOfEveryMajorOpcode) {
  std::vector<uint32_t> instructions;
  for (uint32_t major = 0x03; major < 0x80; major += 4) {
    if ((major & 0x1f) == 0x1f) continue;  // longer than 32 bits
    const bool has_funct7 = major == 0x13 || major == 0x1b || major == 0x2f || major == 0x33 ||
                            major == 0x3b || major == 0x53 || major == 0x73;
    for (uint32_t funct3 = 0; funct3 < 8; ++funct3) {
      for (uint32_t turn = 0; turn < (has_funct7 ? 128 : 16); ++turn) {
        const uint32_t funct7 = has_funct7 ? turn : random_word() % 128;
        const uint32_t rs2 = random_register();
        const uint32_t rs1 = random_register();
        const uint32_t rd = random_register();
        instructions.push_back(funct7 << 25 | rs2 << 20 | rs1 << 15 | funct3 << 12 | rd << 7 |
                               major);
      }
    }
  }
  expect_as_objdump(instructions);
}

// These are the spaces in which the rs2 field, too, can be part of an opcode.
TEST_P(Disassembler, AgreesWithObjdumpOnEveryInstructionOfOneOperandOrNone) {
  std::vector<uint32_t> instructions;
  for (const Opcode& opcode : opcodes()) {
    const Encoding& encoding = opcode.encoding;
    if (field(encoding.mask, 24, 20) != 0x1f) continue;
    for (uint32_t rs2 = 0; rs2 < 32; ++rs2) {
      instructions.push_back((encoding.match & ~0x01f00000U) | rs2 << 20);
    }
  }
  expect_as_objdump(instructions);
}

TEST_P(Disassembler, AgreesWithObjdumpOnTheNameOfEveryCsr) {
  std::vector<uint32_t> instructions;
  for (uint32_t csr = 0; csr < 4096; ++csr) instructions.push_back(csr << 20 | 0x2573);  // csrr a0
  expect_as_objdump(instructions);
}

INSTANTIATE_TEST_SUITE_P(, Disassembler,
                         testing::Combine(testing::Values(32U, 64U),
                                          testing::Values(Spelling::exact, Spelling::aliases)),
                         [](const auto& named) {
                           return fmt::format(
                               "Rv{}{}", std::get<0>(named.param),
                               std::get<1>(named.param) == Spelling::exact ? "Exact" : "Aliases");
                         });

TEST(Disassembly, ShowsTheBitsOfAnUnknownInstruction) {
  const Decoder decoder(Isa::general(32));
  EXPECT_EQ(disassemble(decoder.decode(0x0000000b), 0).mnemonic, ".insn");
  EXPECT_EQ(disassemble(decoder.decode(0x0000000b), 0).operands, "0x0000000b");
  EXPECT_EQ(disassemble(decoder.decode(0x12340004), 0).operands, "0x0004");
  EXPECT_EQ(disassemble(decoder.decode(0x1234001f), 0).operands, "0x1234001f...");
}

}  // namespace
}  // namespace hartline::isa
