#include <fmt/core.h>
#include <gmock/gmock.h>

#include <random>

#include "formats/rvfi/told.h"
#include "formats/rvfi/writer.h"
#include "jobs/rvfi_formats.h"
#include "support/conversion.h"
#include "support/errors.h"

namespace hartline::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// `ports` have no "rvfi_", and spaces between.
std::string rvfi_table(std::string_view ports, std::string_view rows) {
  std::string text = "rvfi_";
  for (const char letter : ports)
    text += letter == ' ' ? std::string(",rvfi_") : std::string(1, letter);
  return text + "\n" + std::string(rows);
}

std::vector<std::string> rvfi_events(std::string_view ports, std::string_view rows,
                                     uint32_t fields = usual_fields) {
  return told(rvfi_table(ports, rows), {}, fields).events;
}

class RvfiCorpus : public CorpusTest {};

TEST_F(RvfiCorpus, EachTableGivesItsCoresPath) {
  for (const std::string run :
       {"cv32e40x/mix", "cv32e40x/traps", "cv32e40x/corner", "picorv32/mix", "picorv32/irq"}) {
    EXPECT_TRUE(same_lines(
        converted_file({.path = capture(run + ".rvfi.csv")}, {.format = "pcs", .with_traps = true}),
        unpadded_pcs(run + ".pcs")))
        << run;
  }
}

TEST_F(RvfiCorpus, TrapsAreThoseThatTheCapturesNotesCount) {
  const Statistics cv32e40x = count({.path = capture("cv32e40x/traps.rvfi.csv")});
  EXPECT_EQ(cv32e40x.interrupts, 189U + 4U);
  EXPECT_EQ(cv32e40x.traps - cv32e40x.interrupts, 56U);
  EXPECT_EQ(count({.path = capture("picorv32/irq.rvfi.csv")}).interrupts, 239U);
}

TEST_F(RvfiCorpus, WritingATableAgainKeepsEveryFieldAndAttribute) {
  for (const std::string name :
       {"cv32e40x/corner.rvfi.csv", "picorv32/faulty/fault09.rvfi.csv", "picorv32/mix.vcd"}) {
    const std::string again = converted_file({.path = capture(name)}, {.format = "rvfi"});
    constexpr uint32_t fields = ~uint32_t{trace::has_time};
    EXPECT_EQ(told(again, {}, fields).events, told_file(capture(name), {}, fields).events) << name;
  }
}

TEST(Rvfi, MasksGiveAnAccessItsExactAddressAndSize) {
  EXPECT_THAT(
      rvfi_events("pc_rdata insn mem_addr mem_rmask mem_wmask mem_rdata mem_wdata",
                  "0,13,1000,0,4,0,11223344\n"
                  "4,13,1000,c,0,11223344,xxxxxxxx\n"
                  "8,13,1001,3,0,ffff8344,0\n"
                  "c,13,1002,0,c,0,11223344\n"
                  "10,13,1000,0,9,0,11223344\n"
                  "14,13,1000,f,f,5,6\n"
                  "18,13,xxxxxxxX,0,3,0,12x4\n"
                  "1c,13,1000,0,0,1,2\n"
                  "20,00b5202f,1000,0,f,0,7\n"),
      ElementsAre("0 store:1002:1=22", "4 load:1002:2=1122", "8 load:1001:2=8344",
                  "c store:1002:2=1122", "10 store:1000:1=44 store:1003:1=11",
                  "14 load:1000:4=5 store:1000:4=6", "18 store:?:2=12x4", "1c",
                  fmt::format("20 {}:1000:4=7", access_name(trace::AccessType::atomic_add))));
}

TEST(Rvfi, AnInstructionMayHaveSeveralOperationsAndWrites) {
  EXPECT_THAT(rvfi_events("pc_rdata insn rd_addr rd_wdata gpr_rmask gpr_rdata gpr_wmask gpr_wdata "
                          "mem_addr mem_rmask mem_rdata mem_err",
                          "0,ba52,2,20,4,100000000000000000,7,2000000008ffffffff,"
                          "dead000000080000000c,ff,800000009,2\n"),
              ElementsAre("0 x0?0 x0?0 x2?10 x1=8 x2=20 load:c:4=9 load:8:4=8!"));
}

TEST(Rvfi, TwoPortsThatDisagreeOnARegisterAreBothReported) {
  EXPECT_THAT(
      rvfi_events("pc_rdata insn rd_addr rd_wdata gpr_wmask gpr_wdata", "0,13,1,5,2,600000000\n"),
      ElementsAre("0 x1=5 x1=6"));
}

TEST(Rvfi, TrapStructuresMeanWhatTheManualsTableSays) {
  EXPECT_THAT(
      rvfi_events(
          "pc_rdata insn trap dbg",
          "0,13,b,0\n4,ffffffff,13,0\n8,100073,1b,0\nc,2003,102b,0\n10,73,5b,0\n14,13,40c3,0\n"
          "18,100073,205,0\n1c,13,405,0\n20,13,805,0\n24,73,85f,0\n",
          trace::trap_fields | trace::has_instruction | trace::has_annotations),
      ElementsAre("0 exception:1", "4 ffffffff exception:2", "8 00100073 exception:3",
                  "c 00002003 exception:5 rvfi_trap:102b", "10 00000073 exception:11",
                  "14 exception:24 rvfi_trap:40c3", "18 00100073 exception:3 rvfi_trap:205",
                  "1c 00000013 exception:3 rvfi_trap:405", "20 00000013 rvfi_trap:805",
                  "24 00000073 exception:11 rvfi_trap:85f"));
}

TEST(Rvfi, AHandlerIsAnInterruptsUnlessAnExceptionLedToIt) {
  constexpr uint32_t fields = trace::trap_fields | trace::has_next_pc;
  EXPECT_THAT(rvfi_events("pc_rdata pc_wdata insn trap intr",
                          "0,4,13,0,0\n80,80,73,1,1\n80,84,13,0,1\n", fields),
              ElementsAre("0 >4", "4 interrupt >80", "80 exception >80", "80 >84"));
  EXPECT_THAT(rvfi_events("pc_rdata pc_wdata insn trap intr nmip",
                          "0,80,73,5b,0,0\nbc,c0,13,0,2005,0\n", fields),
              ElementsAre("0 exception:11 >80", "80 interrupt:1024 >bc", "bc >c0"));
}

TEST(Rvfi, StandardPortsGiveACauseAndTvalByTheirCsrs) {
  EXPECT_THAT(rvfi_events("pc_rdata insn trap intr csr_mcause_rdata csr_mcause_wmask "
                          "csr_mcause_wdata csr_mtval_wmask csr_mtval_wdata",
                          "0,2003,1,0,0,ffffffff,4,ffffffff,1001\n80,13,0,1,4,0,0,0,0\n80,13,0,1,"
                          "80000007,0,0,0,0\n",
                          trace::trap_fields),
              ElementsAre("0 exception:4:1001", "80", "? interrupt:7", "80"));
}

TEST(Rvfi, ACsrIsKnownWhereItsMasksSay) {
  EXPECT_THAT(rvfi_events("pc_rdata insn csr_mie_rmask csr_mie_rdata csr_mie_wmask csr_mie_wdata",
                          "0,13,ffffffff,800,f,ff8\n4,13,0,5,ff,888\n8,13,0,1,0,2\n"),
              ElementsAre("0 mie?800 mie=808", "4 mie=xxxxxx88", "8"));
}

TEST(Rvfi, CsrVectorsAndWideCountersAreSplit) {
  EXPECT_THAT(
      rvfi_events(
          "pc_rdata insn ixl csr_tdata_wmask csr_tdata_wdata csr_mhpmcounterh_wmask "
          "csr_mhpmcounterh_wdata csr_mcycle_rmask csr_mcycle_rdata",
          "0,13,1,ffffffff0000000000000000,70000000600000005,ffffffff000000000000000000000000,"
          "9000000000000000000000000,ffffffffffffffff,200000001\n"),
      ElementsAre("0 mcycle?1 mcycleh?2 mhpmcounter3h=9 tdata2=7"));
}

TEST(Rvfi, WhatIsWrittenToMnxtiGoesToMstatus) {
  EXPECT_THAT(
      rvfi_events("pc_rdata insn csr_mnxti_rmask csr_mnxti_rdata csr_mnxti_wmask csr_mnxti_wdata",
                  "0,13,ffffffff,4000,ffffffff,1808\n"),
      ElementsAre("0 mnxti?4000 mstatus=1808"));
}

TEST(Rvfi, ChannelsRetireByTheirOrder) {
  EXPECT_THAT(
      rvfi_events(
          "valid order insn pc_rdata trap rd_addr rd_wdata mem_addr mem_wmask mem_wdata",
          "x,x,x,x,x,x,x,x,x,x\n"
          "1,0,1300000013,0,0,41,200000001,ffffffff00000000,f0,0\n"
          "0,0,0,0,0,0,0,0,0,0\n"
          "3,10000000000000002,1300000013,400000008,1,60,700000000,10000000000,10,5500000000\n",
          usual_fields | trace::has_order | trace::has_annotations),
      ElementsAre("0 #0 x1=1", "4 #1 x3=7 store:100:1=55", "8 #2 exception slot1"));
}

TEST(Rvfi, XlenComesFromIxlOrTheWidthOfThePc) {
  EXPECT_EQ(told(rvfi_table("pc_rdata insn ixl", "0,13,2\n")).description.xlen, 64U);
  EXPECT_EQ(told(rvfi_table("pc_rdata insn", "0000000080000000,13\n")).description.xlen, 64U);
  EXPECT_EQ(told(rvfi_table("pc_rdata insn", "80000000,13\n")).description.xlen, 32U);
}

TEST(Rvfi, TheDescriptionHasOnlyWhatHasColumns) {
  EXPECT_EQ(told(rvfi_table("pc_rdata insn mode", "")).description.fields,
            trace::has_instruction | trace::has_trapping_pcs | trace::has_privilege);
}

TEST(Rvfi, ATableAsASpreadsheetSavesItReadsTheSame) {
  const Told result = told(
      "\xef\xbb\xbfRun 7\r\nnote;\"RVFI_RD_WDATA\";rvfi_insn;rvfi_pc_rdata;rvfi_rd_addr\r\n\r\n"
      "\"a;b\"; 0xBEEF ;13;32'h80;A\r\nhello from the core\r\n;1;13;84;1");
  EXPECT_THAT(result.events, ElementsAre("80 x10=beef", "84 x1=1"));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("and 1 more such line")));
}

TEST(Rvfi, AMalformedRowIsAGapAndReadingGoesOn) {
  EXPECT_THAT(
      told(
          rvfi_table(
              "pc_rdata insn rd_addr rd_wdata",
              "0,13,1,g\n4,13\nxxxx,13,0,0\n8,13,20,0\nc,13,1,1,1\n10,13,1,100000000\n14,13,1,2\n"),
          {.isa = "rv32i"})
          .events,
      ElementsAre("gap 2: column 4 (rvfi_rd_wdata): 'g' is not a hexadecimal number",
                  "gap 3: column 3 (rvfi_rd_addr): the row ends before it",
                  "gap 4: rvfi_pc_rdata has x or z", "gap 5: rvfi_rd_addr has more than 5 bits",
                  "gap 6: column 5: the header has only 4",
                  HasSubstr("gap 7: rvfi_rd_wdata has more than 32 bits"), "14 x1=2"));
}

TEST(Rvfi, APaddedTableThatIsCutInItsLastCellEndsInAGap) {
  std::string rows;
  for (int row = 0; row < 20; ++row) rows += "00000013,80000000\n";
  EXPECT_EQ(rvfi_events("insn pc_rdata", rows + "00000013,80000004").back(), "80000004");
  EXPECT_EQ(rvfi_events("insn pc_rdata", rows + "00000013,8000").back(),
            "gap 22: column 2: the file ends within it");
}

TEST(Rvfi, ATableThatLacksARequiredColumnIsToldSo) {
  EXPECT_TRUE(fails([] { told(rvfi_table("pc_rdata rd_addr rd_wdata", "0,0,0\n")); },
                    ErrorCode::bad_file, "rvfi_insn"));
}

TEST(Rvfi, ARepeatedColumnOrABadSettingIsRefused) {
  EXPECT_TRUE(fails([] { told(rvfi_table("pc_rdata insn mode mode", "")); }, ErrorCode::bad_file,
                    "columns 3 and 4"));
  EXPECT_TRUE(fails([] { told(rvfi_table("pc_rdata insn", ""), {.settings = {"nret=0"}}); },
                    ErrorCode::bad_parameter, "from 1 to 64"));
}

TEST(Rvfi, BareDigitsOfAnyLengthReadAsTheyDoInQuotes) {
  std::mt19937_64 random(1);
  std::string bare;
  std::string quoted;
  for (size_t length = 1; length <= 260; ++length) {
    std::string digits;
    while (digits.size() < length) digits += "0123456789abcdefABCDEF"[random() % 22];
    bare += fmt::format("0,13,1,ffffffff,{}\n", digits);
    quoted += fmt::format("0,13,1,ffffffff,\"{}\"\n", digits);
  }
  constexpr std::string_view ports = "pc_rdata insn ixl gpr_wmask gpr_wdata";
  EXPECT_EQ(rvfi_events(ports, bare), rvfi_events(ports, quoted));
  EXPECT_EQ(rvfi_events(ports, bare).size(), 260U);
}

/// Gives the writer random steps, and returns what they are.
std::vector<std::string> write_random_rvfi(uint64_t seed, unsigned xlen, trace::Sink& writer) {
  using namespace trace;
  std::mt19937_64 random(seed);
  const isa::Decoder decoder(isa::Isa::general(xlen));
  const auto word = [&] { return random() >> (64 - xlen) >> random() % xlen; };
  const auto value = [&] {
    const uint64_t unknown = random() % 8 == 0 ? uint64_t{15} << 4 * (random() % (xlen / 4)) : 0;
    return Value{word() & ~unknown, ~unknown};
  };
  const auto index = [&] { return static_cast<uint16_t>(1 + random() % 31); };
  std::vector<std::string> events;
  const auto give = [&](const Step& step) {
    writer.take(step);
    events.push_back(tell(step, jobs::rvfi_fields));
  };
  for (uint64_t order = 0, pc = word(); order < 300; ++order) {
    std::vector<Register> reads;
    for (uint64_t left = random() % 3; left > 0; --left)
      reads.push_back({.index = index(), .value = value()});
    std::vector<Register> writes;
    for (uint16_t each = index(); each < 32; each += index())
      writes.push_back({.index = each, .value = value()});
    if (random() % 4 == 0) writes.push_back({RegisterFile::csr, 0x340, value()});
    std::vector<Access> accesses(random() % 4);
    for (Access& access : accesses) {
      const auto size = static_cast<uint8_t>(1 << random() % (xlen == 32 ? 3 : 4));
      access = {.type = random() % 2 == 0 ? AccessType::load : AccessType::store,
                .size = size,
                .address = word(),
                .data = Value::of(random() >> (64 - 8 * size)),
                .error = random() % 9 == 0};
    }
    Step step{.scope = {.privilege = isa::Privilege::machine},
              .pc = pc,
              .instruction = decoder.decode(static_cast<uint32_t>(random() << 7 | 0x13)),
              .accesses = accesses,
              .reads = reads,
              .writes = writes,
              .next_pc = pc = word(),
              .order = order,
              .debug_mode = random() % 2 == 0};
    if (random() % 8 == 0) step.trap = {.cause = 2 + random() % 10};
    give(step);
    if (!step.trap && order < 299 && random() % 8 == 0) {
      give({.scope = step.scope,
            .pc = pc,
            .trap = Trap{random() % 2048, true},
            .next_pc = pc = word()});
    }
  }
  writer.finish();
  return events;
}

TEST(Rvfi, RandomStepsComeBackAsTheyWereWritten) {
  for (uint64_t seed = 0; seed < 8; ++seed) {
    const unsigned xlen = seed % 2 == 0 ? 32 : 64;
    MemorySink file;
    const auto writer =
        rvfi::make_writer(file, {xlen, jobs::rvfi_fields, {0x340}},
                          [](const std::string& message) { ADD_FAILURE() << message; });
    const std::vector<std::string> written = write_random_rvfi(seed, xlen, *writer);
    EXPECT_EQ(told(file.bytes(), {}, jobs::rvfi_fields).events, written) << "seed " << seed;
  }
}

TEST(Rvfi, TheWriterTakesTheNextPcFromTheNextStepAndSaysWhatItInvents) {
  const Converted result = converted(rvfi_table("pc_rdata insn", "0,13\n40,13\n"), "rvfi");
  EXPECT_EQ(result.text,
            rvfi_table("order insn halt ixl pc_rdata pc_wdata",
                       "0,00000013,0,1,00000000,00000040\n1,00000013,0,1,00000040,xxxxxxxx\n"));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("rvfi_order counts its rows")));
}

TEST(Rvfi, TheWriterNamesACsrThatHasNoColumn) {
  const std::string table =
      rvfi_table("order pc_rdata insn csr_mie_wmask csr_mie_wdata", "0,0,13,f,8\n");
  EXPECT_THAT(converted(table, "rvfi").messages, IsEmpty());
  EXPECT_THAT(converted(table, "rvfi", {.settings = {"csrs=mepc,0x7c0"}}).messages,
              Contains(HasSubstr("mie has no column")));
}

TEST(Rvfi, TheWriterSaysWhichInterruptsItCannotShow) {
  MemorySink file;
  std::vector<std::string> messages;
  const auto writer =
      rvfi::make_writer(file, {.fields = jobs::rvfi_fields},
                        [&](const std::string& message) { messages.push_back(message); });
  const trace::Step interrupt{.pc = 4, .trap = trace::Trap{.interrupt = true}};
  writer->take(trace::Step{.pc = 0, .trap = trace::Trap{.cause = 2}, .order = 0});
  writer->take(interrupt);
  writer->take(interrupt);
  EXPECT_THAT(messages, ElementsAre(HasSubstr("straight after an exception"),
                                    HasSubstr("runs no instruction")));
}

TEST(Rvfi, TheWriterRefusesASecondHart) {
  MemorySink file;
  const auto writer =
      rvfi::make_writer(file, {.fields = trace::has_instruction}, [](const std::string&) {});
  writer->take(trace::Step{.pc = 0});
  EXPECT_TRUE(fails([&] { writer->take(trace::Step{.scope = {.hart = 1}, .pc = 0}); },
                    ErrorCode::usage, "--hart"));
}

}  // namespace
}  // namespace hartline::test
