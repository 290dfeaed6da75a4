#include <gmock/gmock.h>

#include "formats/etrace/scenario.h"
#include "support/process.h"

namespace hartline::test {
namespace {

Result listing_of(const etrace::Scenario& scenario, std::string_view script,
                  const Words& more = {}) {
  return run_hartline(
      Words{"decode", "-", "--framing", "reference", "--elf", scenario.code.elf()} + more,
      scenario.stream(script));
}

TEST(Listing, ShowsInstructionsTrapsPrivilegeLoopsAndGaps) {
  const etrace::Scenario s("main: li a0,1; c.jal work; idle: j idle; work: lw a1,4(a0); isr: mret");
  const Result result = listing_of(s,
                                   "sync main privilege=0; addr 0x80000002;"
                                   "trap isr ecause=4 tval=5; sync idle privilege=0; sync idle "
                                   "privilege=0; support trace_lost");
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.out, R"(--- privilege U
80000000  main                        li      a0,1
80000002  main+0x2                    jal     80000006 <work>
--- trap: load address misaligned, epc 0x80000006 <work> (lw a1,4(a0)), tval 0x5
--- privilege U -> M
80000008  isr                         mret
--- privilege M -> U
80000004  idle                        j       80000004 <idle>
80000004  idle                        j       80000004 <idle>
--- idle loop of 1 instruction at 0x80000004 <idle>, repeated an unknown number of times
--- gap at byte 27: the encoder reports that it lost trace
)");
}

TEST(Listing, AddsSourceLinesAndExactNamesOnRequest) {
  const etrace::Scenario s("a: nop\n\nb: ret");
  EXPECT_THAT(lines_of(listing_of(s, "sync a; addr b", {"--source", "--no-aliases"}).out).back(),
              testing::MatchesRegex("80000002  b +c.jr +ra +.*program.s:3"));
}

TEST(Listing, ASymbolCannotSteerTheTerminal) {
  const etrace::Scenario s("\"a\x1b[2J\": nop");
  EXPECT_THAT(listing_of(s, "sync 0x80000000").out, testing::HasSubstr(R"(a\x1b[2J)"));
}

TEST(Pcs, ListsOtherTrappingInstructionsOnlyOnRequest) {
  const etrace::Scenario s("a: nop; b: unimp; h: nop");
  const char* script = "sync a; trap h ecause=2";
  EXPECT_EQ(listing_of(s, script, {"--to", "pcs"}).out, "80000000\n80000004\n");
  EXPECT_EQ(listing_of(s, script, {"--to", "pcs", "--with-traps"}).out,
            "80000000\n80000002\n80000004\n");
}

}  // namespace
}  // namespace hartline::test
