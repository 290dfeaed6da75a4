#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "base/text.h"
#include "formats/cv32e40x/log_line.h"
#include "formats/cv32e40x/writer.h"
#include "formats/rvfi/told.h"
#include "jobs/rvfi_formats.h"
#include "support/conversion.h"
#include "support/errors.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// With the fields that the core leaves junk in, those whose mask is zero, blanked.
std::string log_without_junk(const std::string& log) {
  std::string text;
  for (const std::string_view line : lines_of(log)) {
    std::vector<std::string_view> fields = split(line, '|');
    const bool no_read = fields.size() > 8 && fields[5] == " 0x0000 ";
    const bool no_write = fields.size() > 8 && fields[7] == " 0x0000 ";
    if (no_read) fields[6] = "";
    if (no_write) fields[8] = "";
    if (no_read && no_write) fields[4] = "";
    text += join(fields, "|") + "\n";
  }
  return text;
}

cv32e40x::InstructionTable table_in(std::string_view text) {
  MemorySource source(bytes_of(text));
  return cv32e40x::read_itb(source, "table",
                            [](const std::string& message) { ADD_FAILURE() << message; });
}

class Cv32e40xCorpus : public CorpusTest {};

TEST_F(Cv32e40xCorpus, EachLogGivesItsPathWithNoProgram) {
  for (const std::string run : {"cv32e40x/mix", "cv32e40x/traps", "cv32e40x/corner"}) {
    EXPECT_TRUE(same_lines(
        converted_file({.path = capture(run + ".log")}, {.format = "pcs", .with_traps = true}),
        unpadded_pcs(run + ".pcs")))
        << run;
  }
}

TEST_F(Cv32e40xCorpus, TheWriterReproducesEachLogFromItsRvfi) {
  for (const std::string run : {"cv32e40x/mix", "cv32e40x/traps", "cv32e40x/corner"}) {
    EXPECT_TRUE(same_lines(log_without_junk(converted_file({.path = capture(run + ".rvfi.csv")},
                                                           {.format = "cv32e40x"})),
                           log_without_junk(contents_of(capture(run + ".log")))))
        << run;
  }
}

TEST_F(Cv32e40xCorpus, TheWriterTakesAssemblyTextFromAnItbFile) {
  const std::string log =
      converted_file({.path = capture("cv32e40x/mix.rvfi.csv")},
                     {.format = "cv32e40x", .settings = {"itb=" + capture("cv32e40x/mix.itb")}});
  EXPECT_TRUE(same_lines(log_without_junk(log),
                         log_without_junk(contents_of(capture("cv32e40x/mix.itb.log")))));
}

TEST_F(Cv32e40xCorpus, WithOpcodesALogHasAllTheWritesThatRvfiHas) {
  const auto compare = [](const std::string& run, const TraceOptions& options, uint32_t fields) {
    EXPECT_EQ(told_file(capture(run + ".log"), options, fields).events,
              told_file(capture(run + ".rvfi.csv"), {}, fields).events)
        << run;
  };
  compare("cv32e40x/mix", {.settings = {"itb=" + capture("cv32e40x/mix.itb")}},
          jobs::cv32e40x_fields | trace::has_instruction);
  compare("cv32e40x/corner", {.programs = {{capture("cv32e40x/corner.elf")}}},
          jobs::cv32e40x_fields);
}

TEST_F(Cv32e40xCorpus, AnItbFromAnElfHasWhatObjdumpGives) {
  MemorySink file;
  cv32e40x::write_itb(program::Program({program::elf_image(capture("cv32e40x/mix.elf"))}), file);
  const cv32e40x::InstructionTable ours = table_in(file.bytes());
  const cv32e40x::InstructionTable objdumps = table_in(contents_of(capture("cv32e40x/mix.itb")));
  EXPECT_EQ(ours.size(), objdumps.size());
  for (const auto& [address, entry] : objdumps) {
    ASSERT_TRUE(ours.contains(address)) << address;
    EXPECT_EQ(ours.at(address).bits, entry.bits) << address;
    // That objdump knows neither Zcb nor Zcmp.
    if (!entry.assembly.starts_with(".2byte")) {
      EXPECT_EQ(ours.at(address).assembly, entry.assembly) << address;
    }
  }
  EXPECT_THAT(file.bytes(), HasSubstr("\n128 _start start.S 6 4085 2 c.li x1,1\n"));
}

/// Spaced as the manual prints them.
std::string loose_log_line(std::string_view pc,
                           std::string_view memory = "0x0 | 0x0000 | 0x0 | 0x0000 | 0x0") {
  return fmt::format(
      "{} | x3 (0x00013080) | x0 (0x00000000) | x3 (0x00013610) | {} || addi x3,x3,1424\n", pc,
      memory);
}

TEST(Cv32e40x, ALogSpacedAsInTheManualIsRead) {
  const Told result = told(
      "pc | rs1 ( data ) | rs2 ( data ) | rd ( data ) | memaddr | rmask | rdata | wmask | wdata || "
      "Assembly\n" +
      loose_log_line("0x00000084", "0x00013610 | 0x0000 | 0x00000000 | 0x0000 | 0x00000000"));
  EXPECT_EQ(result.format, "cv32e40x");
  EXPECT_THAT(result.events, ElementsAre("84 x3?13080 x3=13610"));
  EXPECT_THAT(result.messages, testing::IsEmpty());
}

TEST(Cv32e40x, OnlyLinesThatGoDownThroughMemoryAreOneInstruction) {
  EXPECT_THAT(told(loose_log_line("0x10") + loose_log_line("0x10") +
                       loose_log_line("0x20", "0x1c | 0x0000 | 0x0 | 0x1111 | 0x1") +
                       loose_log_line("0x20", "0x18 | 0x0000 | 0x0 | 0x1111 | 0x2") +
                       loose_log_line("0x20", "0x18 | 0x0011 | 0xffff8xx1 | 0x0000 | 0x2"),
                   {}, trace::access_fields)
                  .events,
              ElementsAre("10", "10", "20 store:1c:4=1 store:18:4=2", "20 load:18:2=8xx1"));
}

TEST(Cv32e40x, ADamagedLineIsAGapWithItsColumnAndOtherTextIsCounted) {
  const Told result = told("Booting\n" + loose_log_line("0x10") + loose_log_line("0x1g") +
                               loose_log_line("0x18", "0x0 | 0x0021 | 0x0 | 0x0000 | 0x0") +
                               loose_log_line("0x1c") + "0x00000020 | x3 (0x",
                           {}, 0);
  EXPECT_THAT(result.events,
              ElementsAre("10", "gap 3: column 1: pc is not a 32-bit hexadecimal number",
                          "gap 4: column 68: rmask is not a mask of four bytes", "1c",
                          HasSubstr("gap 6: column")));
  EXPECT_THAT(result.messages, testing::Contains(HasSubstr("skipped 'Booting'")));
}

TEST(Cv32e40x, TheFastParserAcceptsNothingThatThePlainOneReadsOtherwise) {
  std::mt19937 random(1);
  const cv32e40x::LogLine line{
      0x1234abcd, {{{9, trace::Value::of(0xfedc0189)}, {27}, {31}}}, trace::Value::of(0x10), 3};
  size_t accepted = 0;
  for (int round = 0; round < 20000; ++round) {
    std::string text(cv32e40x::log_line_width, ' ');
    write_log_line(line, text.data());
    text[random() % text.size()] = static_cast<char>(random());
    cv32e40x::LogLine fast;
    cv32e40x::LogLine plain;
    if (!parse_exact_line(text, fast)) continue;
    ++accepted;
    ASSERT_EQ(parse_log_line(text, plain), "") << text;
    ASSERT_EQ(fast, plain) << text;
  }
  EXPECT_GT(accepted, 500U);
}

TEST(Cv32e40x, RandomStepsComeBackAsTheyWereWritten) {
  using namespace trace;
  std::mt19937 random(2);
  MemorySink file;
  const auto writer =
      cv32e40x::make_writer(file, jobs::cv32e40x_fields, {},
                            [](const std::string& message) { ADD_FAILURE() << message; });
  const auto any_register = [&] {
    const uint64_t unknown = random() % 8 == 0 ? 0xf0 : 0;
    return Register{.index = static_cast<uint16_t>(1 + random() % 31),
                    .value = {random() & ~unknown, ~unknown}};
  };
  std::vector<std::string> written;
  for (int round = 0; round < 2000; ++round) {
    std::vector<Register> reads(random() % 3);
    std::vector<Register> writes(random() % 2);
    std::ranges::generate(reads, any_register);
    std::ranges::generate(writes, any_register);
    std::vector<Access> accesses(random() % 2 == 0 ? random() % 2 : random() % 14);
    uint64_t address = random() | 0x100;
    for (Access& access : accesses) {
      const auto size = static_cast<uint8_t>(1 << random() % 3);
      access = {.type = random() % 2 == 0 ? AccessType::load : AccessType::store,
                .size = size,
                .address = address -= 4,
                .data = Value::of(random() >> (32 - 8 * size))};
    }
    const Step step{.pc = random(), .accesses = accesses, .reads = reads, .writes = writes};
    writer->take(step);
    written.push_back(tell(step, usual_fields));
  }
  writer->finish();
  EXPECT_EQ(told(file.bytes()).events, written);
}

TEST(Cv32e40x, TheWriterRefusesRv64) {
  EXPECT_TRUE(fails([] { converted("rvfi_pc_rdata,rvfi_insn,rvfi_ixl\n0,13,2\n", "cv32e40x"); },
                    ErrorCode::unsupported, "RV64"));
}

TEST(Cv32e40x, AnItbEntryKeepsFiveWordsBeforeAnyComment) {
  const cv32e40x::InstructionTable table =
      table_in("# title\n16 f a.c 1 13 6 a b c d e f\n20 f a.c 2 4085 4 a b # c\n");
  EXPECT_EQ(table.at(16).assembly, "a b c d e");
  EXPECT_EQ(table.at(20).assembly, "a b");
  EXPECT_EQ(table.at(20).bits, 0x4085U);
  EXPECT_TRUE(
      fails([] { table_in("16 f a.c 1 13 1 nop\n20 f a.c\n"); }, ErrorCode::bad_file, "table:2"));
}

}  // namespace
}  // namespace hartline::test
