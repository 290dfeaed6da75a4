// Which packets the encoder sends, with no optional mode on.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "formats/etrace/encode/stimulus.h"
#include "support/errors.h"
#include "support/files.h"

namespace hartline::etrace {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string packets_for(std::string_view settings, std::string_view cycles) {
  return Stimulus(settings).run(cycles).packets();
}

// RVET.1.9, RVET.1.10, RVET.3.14 to 3.16, RVET.3.19, RVET.3.21, RVET.3.25, RVET.3.26, RVET.7.64,
// RVET.7.91, RVET.9.3 to 9.8, RVET.9.13, RVET.9.18, RVET.9.19
TEST(Encoder, ReportsOnlyOutcomesAndTheTargetsOfUninferableJumps) {
  EXPECT_EQ(packets_for("", "100 104,j 200 204,t 300,n 304,jr 400 404,ret 500 504"),
            "sync(100) addr(400,tn) addr(500) addr(504) ended_rep");
}

// RVET.3.38, RVET.7.25, RVET.7.26, RVET.7.29
TEST(Encoder, OpensWithASyncThatHasItsOwnBranch) {
  EXPECT_EQ(packets_for("", "100,t 200"), "sync(100,t) addr(200) ended_rep");
}

// RVET.7.98 to 7.100, RVET.9.14, RVET.9.15
TEST(Encoder, SendsAFullMapWithAnAddressOnlyAfterAJump) {
  EXPECT_EQ(packets_for("", "fc 100,t*32 100,n 104"), "sync(fc) map(31) addr(104,tn) ended_rep");
  EXPECT_EQ(packets_for("", "fc 100,t*29 100,n 104,jr 200,n 204"),
            "sync(fc) addr(200,31) addr(204) ended_rep");
}

// RVET.1.13, RVET.3.31 to 3.33, RVET.3.35, RVET.3.64, RVET.7.33, RVET.7.39, RVET.7.40
TEST(Encoder, ReportsTheLastInstructionBeforeATrapAndItsHandler) {
  EXPECT_EQ(packets_for("", "100 104 108,irq=7 800"), "sync(100) addr(104) irq(7,800) ended_rep");
  EXPECT_EQ(packets_for("", "100 104,exc=11,retires 800"),
            "sync(100) addr(104) trap(11,800) ended_rep");
}

// RVET.7.37
TEST(Encoder, GivesTheEpcOfATrapAtTheTargetOfAJump) {
  EXPECT_EQ(packets_for("", "100 104,jr 200,exc=2 800"),
            "sync(100) addr(104) trap(2,200,thaddr=0) sync(800) ended_rep");
}

// RVET.7.41, RVET.7.42, RVET.9.34, RVET.9.35
TEST(Encoder, ReportsEachOfSeveralTrapsInARowOnce) {
  EXPECT_EQ(packets_for("", "100 104,exc=5 800,irq=7 900,exc=1 a00"),
            "sync(100) trap(5,800,thaddr=0) irq(7,900,thaddr=0) trap(1,a00) ended_rep");
  EXPECT_EQ(packets_for("", "100,mret 200,exc=2,priv=0 800,irq=7,priv=3 900"),
            "sync(100) trap(2,200,thaddr=0) irq(7,900) ended_rep");
}

// RVET.7.72, RVET.7.73
TEST(Encoder, SetsUpdisconWhenFormat3FollowsAJumpTarget) {
  EXPECT_EQ(packets_for("", "100 104 108,jr 104 108,exc=2 800"),
            "sync(100) addr(104,updiscon) trap(2,800) ended_rep");
}

// RVET.3.43, RVET.7.56, RVET.7.57, RVET.7.61, RVET.7.62
TEST(Encoder, SaysWhetherTheLastPacketWouldHaveBeenSentAnyway) {
  EXPECT_EQ(packets_for("", "100 104"), "sync(100) addr(104) ended_rep");
  EXPECT_EQ(packets_for("", "100 104 108,jr 104"), "sync(100) addr(104) ended_ntr");
}

// RVET.3.41, RVET.4.70, RVET.4.72, RVET.9.11
TEST(Encoder, StopsForAHaltOrAResetAndStartsWithASync) {
  for (const std::string signal : {"halted", "reset"}) {
    EXPECT_EQ(packets_for("", fmt::format("100 104 -,{0} -,{0} - 200 204", signal)),
              "sync(100) addr(104) ended_rep sync(200) addr(204) ended_rep");
  }
}

// RVET.4.75 to 4.81
TEST(Encoder, TracesFromTheCycleOfTraceOnToThatOfTraceOff) {
  const char* cycles = "100 104,on 108 10c,off 110 114,on,off 118";
  EXPECT_EQ(packets_for("trTeInstTracing=0", cycles),
            "sync(104) addr(10c) ended_rep sync(114) ended_rep");
  EXPECT_EQ(packets_for("trTeInstTrigEnable=0", cycles), "sync(100) addr(118) ended_rep");
}

// RVET.4.82, RVET.7.70
TEST(Encoder, ReportsAnInstructionThatATriggerNotifies) {
  EXPECT_EQ(packets_for("", "100 104,notify 108,jr 104,notify 108"),
            "sync(100) addr(104,notify) addr(104) addr(108) ended_rep");
}

// RVET.4.56, RVET.4.71, RVET.7.48
TEST(Encoder, ReportsAContextAsItsTypeAsks) {
  const auto by = [](const std::string& ctype) {
    return packets_for("nocontext_p=0 context_width_p=8",
                       "100 104 108,ctx=5,ctype=" + ctype + " 10c");
  };
  EXPECT_EQ(by("0"), "sync(100) addr(10c) ended_rep");
  EXPECT_EQ(by("1"), "sync(100) context(5) addr(10c) ended_rep");
  EXPECT_EQ(by("2"), "sync(100) sync(108) addr(10c) ended_rep");
  EXPECT_EQ(by("3"), "sync(100) addr(104) sync(108) addr(10c) ended_rep");
}

TEST(Encoder, ReportsPendingOutcomesBeforeAChangeOfPrivilege) {
  EXPECT_EQ(packets_for("", "100 104,mret 200,priv=0"), "sync(100) sync(200) ended_rep");
  EXPECT_EQ(packets_for("", "fc 100,n 104,mret 200,priv=0"),
            "sync(fc) addr(104,n) sync(200) ended_rep");
}

// RVET.9.21 to 9.25
TEST(Encoder, ResynchronisesByPacketsCyclesOrHalfWords) {
  EXPECT_THAT(packets_for("resync-max=0", "100,jr*19"),
              testing::EndsWith("addr(100) addr(100,updiscon) sync(100) ended_rep"));
  const char* line = "100 104 108 10c 110 -*9 114 118,n 11c 120 124";
  EXPECT_EQ(packets_for("resync-max=0 resync-mode=cycles", line),
            "sync(100) addr(118,n) sync(11c) addr(124) ended_rep");
  EXPECT_EQ(packets_for("resync-max=0 trTeInstSyncMode=3", line),
            "sync(100) addr(11c,n) sync(120) addr(124) ended_rep");
  EXPECT_EQ(packets_for("resync-max=0 resync-mode=off", line), "sync(100) addr(124,n) ended_rep");
}

// RVET.3.46 to 3.48, RVET.7.52, RVET.9.9, RVET.9.10
TEST(Encoder, AnnouncesAChangeOfSettings) {
  Stimulus stimulus("trTeEnable=0");
  stimulus.run("100 104");
  EXPECT_EQ(stimulus.bytes, "");
  stimulus.encoder.reconfigure({"trTeEnable=1", "trTeInstNoAddrDiff=1"});
  EXPECT_EQ(stimulus.bytes, test::from_hex("02 1f 04"));
  stimulus.encoder.reconfigure({"trTeActive=0"});
  EXPECT_EQ(stimulus.bytes, test::from_hex("02 1f 04 02 0f 04"));
  EXPECT_TRUE(test::fails([&] { stimulus.encoder.reconfigure({"flow=1"}); },
                          ErrorCode::bad_parameter, "transport"));
}

// RVET.9.36
TEST(Encoder, LosesTraceWhenItsBufferIsFullAndSaysSo) {
  Stimulus stimulus("buffer-size=64 drain-cycles=100");
  const std::string packets = stimulus.run("100,jr*40 200 -*4000 204").packets();
  EXPECT_THAT(packets, testing::EndsWith("addr(100) trace_lost sync(200) addr(204) ended_rep"));
  EXPECT_EQ(stimulus.encoder.totals().overflows, 1U);
}

// RVET.4.73, RVET.9.32, RVET.9.33
TEST(Encoder, StallsTheHartInsteadIfItMay) {
  Stimulus stimulus("buffer-size=64 drain-cycles=4 trTeInstStallEn=1");
  EXPECT_EQ(stimulus.run("100,jr*100").packets(), packets_for("", "100,jr*100"));
  // All but a bufferful has drained, at a byte in four cycles, by the time the last goes in.
  const EncoderTotals totals = stimulus.encoder.totals();
  EXPECT_NEAR(static_cast<double>(totals.cycles + totals.stall_cycles),
              4.0 * static_cast<double>(totals.bytes - 64), 16);
}

TEST(Encoder, WarnsOnceOfALoopThatItCannotCount) {
  Stimulus stimulus;
  EXPECT_EQ(stimulus.run("100 104,j*50 104,irq=7 800 804,j*9").packets(),
            "sync(100) addr(104) irq(7,800) addr(804) ended_rep");
  EXPECT_THAT(stimulus.messages, ElementsAre(HasSubstr("loop at 0x104")));
  EXPECT_EQ(stimulus.encoder.totals().faults, 0U);
}

TEST(Encoder, CountsAFaultForWhatItsFieldsCannotHold) {
  Stimulus stimulus("iaddress_lsb_p=2");
  stimulus.run("102 106,exc=24 100000800").packets();
  EXPECT_THAT(stimulus.messages,
              ElementsAre(HasSubstr("iaddress_lsb_p"), HasSubstr("iaddress_width_p"),
                          HasSubstr("ecause_width_p=4")));
  EXPECT_EQ(stimulus.encoder.totals().faults, 3U);
}

// RVET.4.96, RVET.4.105
TEST(Encoder, TakesTheRepeatsOfAPushForOneInstruction) {
  const char* data = "data-tracing=1";
  EXPECT_EQ(packets_for(data, "100,jr 200,short,store=8*3 202"),
            "sync(100) data data data addr(200) addr(202) ended_rep");
  EXPECT_EQ(packets_for(data, "100 104 108,short,store=8*2 108,exc=7 800"),
            "sync(100) addr(104) data data trap(7,800) ended_rep");
}

}  // namespace
}  // namespace hartline::etrace
