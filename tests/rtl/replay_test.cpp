// hartline_rvvi_player driving hartline_rvvi_checker.

#include <gmock/gmock.h>

#include "rtl/simulation.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

class Replay : public CorpusTest {
 protected:
  Simulation play_dual(const std::string& lines, const Words& plusargs = {}) {
    const std::string head =
        "VERSION 0 1\nPARAMS 6 ILEN 32 XLEN 64 FLEN 0 VLEN 0 NHART 2 RETIRE 2\n";
    return simulate("dual", Words{"trace=" + folder.write("run.rvvi", head + lines)} + plusargs);
  }

  TemporaryFolder folder;
};

TEST_F(Replay, SpikesLogsPassThroughTheSignals) {
  for (const std::string name : {"floats64", "smp64"}) {
    const std::string log = corpus_file("spike/" + name + ".log.zst");
    const Simulation run =
        simulate(name == "smp64" ? "dual" : "single",
                 {"trace=" + log, "core=spike", "elf=" + corpus_file("programs/" + name + ".elf")});
    EXPECT_EQ(run.status, 0) << run.out;
    EXPECT_GT(run.verdict["steps"].get<double>(), 0.99 * verdict_of({log})["steps"].get<double>());
  }
}

TEST_F(Replay, FlutesTrapsAndPagingPassThroughTheSignals) {
  for (const std::string name : {"bluespec/flute_traps", "bluespec/flute_paged"}) {
    const Simulation run = simulate("single", {"trace=" + corpus_file(name + ".tv.zst"),
                                               "core=flute", "elf=" + corpus_file(name + ".elf")});
    EXPECT_EQ(run.status, 0) << run.out;
  }
}

TEST_F(Replay, AnUnmarkedInterruptMayFollowAnExceptionOfUnknownCause) {
  // Spike's log has no CSR writes of traps. At step 344,851 a page fault goes to S mode, and an
  // interrupt at once to M mode.
  const std::string log = folder.path("kernel.spike");
  output_of({HARTLINE_COMMAND, "convert", corpus_file("spike/kernel64.log.zst"), "--steps",
             ":344900", "-o", log});
  const Simulation run = simulate(
      "single", {"trace=" + log, "core=spike", "elf=" + corpus_file("programs/kernel64.elf")});
  EXPECT_EQ(run.status, 0) << run.out;
  EXPECT_EQ(run.verdict["inferred"]["interrupts"], 3);
}

TEST_F(Replay, VectorRegistersArriveWhole) {
  const std::string trace = corpus_file("public/rvvi-text/vectors.rvvi");
  const Simulation run = simulate("single", {"trace=" + trace, "record=" + folder.path("a.rvvi")});
  EXPECT_EQ(run.status, 0) << run.out;
  EXPECT_THAT(output_of({HARTLINE_COMMAND, "diff", trace, folder.path("a.rvvi")}),
              HasSubstr("The traces agree"));
  EXPECT_THAT(contents_of(folder.path("a.rvvi")), HasSubstr(" V "));
}

TEST_F(Replay, SlotsAreTakenByOrderAndAWrongValueFails) {
  // addi x2, x1, 1 is in the first slot, but follows li x1, 5.
  const auto lines = [](const std::string& sum) {
    return "HART 1 ISSUE 0 ORDER 2 RET 80000004 00108113 X 2 " + sum +
           " ISSUE 1 ORDER 1 RET 80000000 00500093 X 1 5\n";
  };
  EXPECT_EQ(gist_of(play_dual(lines("6")).verdict), "pass");
  const Simulation wrong = play_dual(lines("7"));
  EXPECT_NE(wrong.status, 0);
  EXPECT_EQ(gist_of(wrong.verdict), "1 x2");
  EXPECT_EQ(wrong.verdict["mismatches"][0]["hart"], 1);
}

TEST_F(Replay, NetsKeepTheirPlaceAmongTheEvents) {
  play_dual("RET 80000000 00000013\nNET MExternalInterrupt 1\nRET 80000004 00000013\n",
            {"record=" + folder.path("a.rvvi")});
  EXPECT_THAT(contents_of(folder.path("a.rvvi")),
              testing::ContainsRegex("80000000.*NET MExternalInterrupt 0*1.*80000004"));
}

TEST_F(Replay, ATraceWithOtherParamsIsRefused) {
  const Simulation run =
      simulate("single", {"trace=" + corpus_file("public/rvvi-text/traps.rvvi")});
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("XLEN is 32 in the trace and 64 in the player; VLEN is 0"));
}

TEST_F(Replay, ADamagedOrEmptyTraceFails) {
  const Simulation damaged = play_dual("RET 80000000 00000013\nRET zebra\n");
  EXPECT_NE(damaged.status, 0);
  EXPECT_THAT(damaged.out, HasSubstr("the trace is damaged"));
  EXPECT_NE(play_dual("").status, 0);
}

}  // namespace
}  // namespace hartline::test
