#include <gmock/gmock.h>

#include "formats/logs/recording.h"
#include "formats/spike/reader.h"
#include "formats/spike/writer.h"
#include "support/conversion.h"
#include "support/samples.h"
#include "trace/line_scanner.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<std::string> spike_events(std::string_view text, unsigned xlen = 32) {
  return recorded(spike::read, text, xlen).events;
}

std::string without_symbols(std::string log) {
  std::string kept;
  size_t done = 0;
  for (size_t mark = 0; (mark = log.find(">>>>", done)) != std::string::npos;) {
    kept.append(log, done, log.rfind('\n', mark) + 1 - done);
    done = log.find('\n', mark) + 1;
  }
  return kept + log.erase(0, done);
}

class SpikeCorpus : public CorpusTest {
 protected:
  static std::string log_of(const std::string& program) {
    return corpus_file("spike/" + program + ".log.zst");
  }
};

TEST_F(SpikeCorpus, GivesThePathBetweenTheBootRomAndTheExitLoop) {
  for (const std::string program : {"kernel32", "floats64", "jumps32", "jumps64"}) {
    const Result result = run_hartline({"convert", log_of(program), "--to", "pcs"});
    const std::string truth = "1000\n1004\n1008\n100c\n1010\n" +
                              contents_of(corpus_file("programs/" + program + ".pcs.zst"));
    EXPECT_EQ(result.err, "");
    ASSERT_TRUE(same_lines(result.out.substr(0, truth.size()), truth)) << program;
    const std::vector<std::string_view> loop =
        lines_of(std::string_view(result.out).substr(truth.size()));
    // The truth ends at the first store to `tohost`, and RV32 needs a second for its upper half.
    ASSERT_GT(loop.size(), 2U);
    for (const std::string_view pc : std::span(loop).subspan(program.ends_with("32") ? 1 : 0)) {
      ASSERT_EQ(pc, loop.back()) << program;
    }
  }
}

TEST_F(SpikeCorpus, WritesItsLogsAsSpikeDidButForSymbolLines) {
  for (const std::string program : {"kernel64", "floats32", "smp64"}) {
    const std::string seen = run_hartline({"convert", log_of(program), "--to", "spike"}).out;
    const std::string log = without_symbols(contents_of(log_of(program)));
    EXPECT_TRUE(seen == log || same_lines(seen, log)) << program;
  }
}

TEST_F(SpikeCorpus, ReadsTheDialectOfCva6) {
  const std::string log = contents_of(corpus_file("public/cva6/trace_rvfi_hart_00.dasm"));
  const std::vector<std::string> events = spike_events(log, 64);
  ASSERT_EQ(events.size(), lines_of(log).size() / 2);
  EXPECT_EQ(events[1], "h0 M 10004 1f41413 x8=0x80000000");
  EXPECT_EQ(events.back(), "h0 M 80050006 73");
  EXPECT_EQ(spike::survey(bytes_of(log)).fields & (trace::has_csr_writes | trace::has_addresses),
            0U);
}

TEST(SpikeLog, JoinsAnInstructionToItsCommitOrTrap) {
  const Recording log =
      recorded(spike::read,
               "core   0: 0x80000000 (0x0124202f) amoadd.w zero, s2, (s0)\n"
               "core   0: 1 0x80000000 (0x0124202f) mem 0x800000c0 mem 0x800000c0 0x00000001\n"
               "core   0: 0x80000004 (0x00032383) lw      t2, 0(t1)\n"
               "core   0: exception trap_load_access_fault, epc 0x80000004\n"
               "core   0:           tval 0x60000000\n"
               "core   0: exception interrupt #7, epc 0x80000100\n"
               "core   1: 3 0x80000200 (0x4505) x10 0x00000001 c768_mstatus 0x00000080\n",
               32);
  EXPECT_THAT(log.events, ElementsAre("h0 S 80000000 124202f load4@800000c0 store4@800000c0=0x1",
                                      "h0 S 80000004 32383 !load access fault tval=60000000",
                                      "h0 - 80000100 - !machine timer interrupt",
                                      "h1 M 80000200 4505 x10=0x1 mstatus=0x80"));
  EXPECT_THAT(log.lines, ElementsAre(2, 4, 6, 7));
}

TEST(SpikeLog, ExpandsTheCountOfALoopWhenThereAreNoCommits) {
  EXPECT_EQ(converted("core   0: 0x80000000 (0x0000a001) c.j     pc + 0\n"
                      "core   0: Executed 3 times\n"
                      "core   0: 0x80000100 (0x00000013) nop\n",
                      "pcs")
                .text,
            "80000000\n80000000\n80000000\n80000100\n");
}

TEST(SpikeLog, ReadsOlderSpellingsAndTellsRv32ByItsValues) {
  EXPECT_EQ(converted("core   0: 0xffffffff80000000 (0x00100293) li      t0, 1\n"
                      "3 0xffffffff80000000 (0x00100293) x 5 0x00000001\n",
                      "spike", {.settings = {"spike-log=commits"}})
                .text,
            "core   0: 3 0x80000000 (0x00100293) x5  0x00000001\n");
}

TEST(SpikeLog, KeepsVectorWritesAndTheirSettings) {
  const std::string log =
      "core   0: 3 0x80000000 (0x5e003057) e8 mf2 l4 v0  0x0123456789abcdef00000000000000ff\n";
  EXPECT_THAT(spike_events(log),
              ElementsAre("h0 M 80000000 5e003057 v0=0x123456789abcdef00000000000000ff "
                          "vsew:0x8 vlmul_divisor:0x2 vl:0x4"));
  EXPECT_EQ(converted(log, "spike").text, log);
}

TEST(SpikeLog, MarksDamageAndCountsConsoleOutput) {
  const Recording log = recorded(spike::read,
                                 "bbl loader\n"
                                 "core   0: 3 0x80000000 (0x4505) x32 0x00000001\n"
                                 "okcore   0: 3 0X8000000A (0x4505) x10 0x00000001\r\n"
                                 "core   0: 0x8000000c (0x00004505) c.li    a0, 1\n"
                                 "core   0: 3 0x8000000e (0x4505) x10 0x00000001\n"
                                 "core   0: 3 0x80000010 (0x4505) x10 0x0000",
                                 32);
  EXPECT_THAT(log.events,
              ElementsAre(HasSubstr("gap line 2 column 34: expected a register's number"),
                          "h0 M 8000000a 4505 x10=0x1", HasSubstr("gap line 4"),
                          "h0 M 8000000e 4505 x10=0x1", HasSubstr("gap line 6")));
  EXPECT_THAT(log.warnings, ElementsAre(HasSubstr("'bbl loader', which is no record, and 1 more")));
}

TEST(SpikeLog, TellsAHartsPrefixFromConsoleOutputThatLooksLikeOne) {
  const Recording log =
      recorded(spike::read, "core 0: ready\ncore1024: 3 0x80000000 (0x0001)\n", 32);
  EXPECT_THAT(log.events, ElementsAre("h1024 M 80000000 1"));
  EXPECT_THAT(log.warnings, ElementsAre(HasSubstr("'core 0: ready'")));
}

TEST(SpikeLog, ReadsBackTheRandomStepsThatItWrote) {
  for (const unsigned xlen : {32U, 64U}) {
    for (const bool instructions : {false, true}) {
      MemorySink output;
      const auto writer =
          spike::make_writer(output, {instructions, true, xlen}, [](const std::string&) {});
      Recording written;
      RandomSteps steps(xlen, xlen);
      for (int count = 0; count < 1000; ++count) {
        const trace::Step step = steps.next();
        writer->take(step);
        written.take(step);
      }
      writer->finish();
      EXPECT_EQ(spike_events(output.bytes(), xlen), written.events);
    }
  }
}

TEST(LineScanner, TakesEightDigitsAtOnceOnlyIfEachIsADigit) {
  for (size_t place = 0; place < 8; ++place) {
    for (int code = 0; code < 256; ++code) {
      std::string text = "12aB56fF";
      text[place] = static_cast<char>(code);
      uint64_t number = 0;
      const bool whole = trace::LineScanner(text).hex(number) == 8;
      ASSERT_EQ(whole, std::isxdigit(code) != 0) << text;
      if (whole) {
        ASSERT_EQ(number, std::stoull(text, nullptr, 16));
      }
    }
  }
}

}  // namespace
}  // namespace hartline::test
