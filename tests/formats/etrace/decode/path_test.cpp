// Following the path through branches, jumps, and the start and end of tracing.

#include <gtest/gtest.h>

#include "formats/etrace/scenario.h"

namespace hartline::etrace {
namespace {

TEST(Path, SequentialCodeAndInferableJumpsNeedNoPacket) {
  const Scenario s("a: nop; b: j d; c: nop; d: jal f; e: nop; f: addi a0,a0,100; g: nop");
  EXPECT_EQ(s.path("sync a; addr g; support ended_rep"), "a b d f g");
}

TEST(Path, AJalrFromX0IsInferable) {
  const Scenario s("a: jalr zero,0x120(zero); .org 0x20; b: nop; c: nop", "", "rv32i", 0x100);
  EXPECT_EQ(s.path("sync a; addr c; support ended_rep"), "a b c");
}

TEST(Path, TheOldestBranchIsBit0AndZeroIsTaken) {
  const Scenario s("a: nop; b: beqz a0,d; c: nop; d: beqz a1,f; e: ret; f: ret; g: nop");
  EXPECT_EQ(s.path("sync a; addr g tn"), "a b d e g");
  EXPECT_EQ(s.path("sync a; addr g nt"), "a b c d f g");
}

TEST(Path, ASyncGivesTheOutcomeOfItsOwnBranch) {
  const Scenario s("a: beqz a0,c; b: nop; c: ret; d: nop");
  EXPECT_EQ(s.path("sync a branch=0; addr d"), "a c d");
  EXPECT_EQ(s.path("sync a branch=1; addr d"), "a b c d");
}

TEST(Path, AJumpTargetThatIsABranchHasItsOutcomeInTheSamePacket) {
  const Scenario s("a: ret; b: beqz a0,d; c: nop; d: ret; e: nop");
  EXPECT_EQ(s.path("sync a; addr b t; addr e"), "a b d e");
  EXPECT_EQ(s.path("sync a; addr b n; addr e"), "a b c d e");
}

TEST(Path, AFullMapNeedsNoAddress) {
  const Scenario s("a: nop; b: bnez a0,b; c: ret; d: nop");
  std::string turns;
  for (int turn = 0; turn < 33; ++turn) turns += "b ";
  EXPECT_EQ(s.path("sync a; map " + std::string(31, 't') + "; addr d tn"), "a " + turns + "c d");
}

TEST(Path, AResyncIsPassedThroughWithNoGap) {
  const Scenario s("a: nop; b: beqz a0,d; c: nop; d: nop; e: nop; f: ret; g: nop");
  EXPECT_EQ(s.path("sync a; addr d t; sync e; addr g"), "a b d e f g");
  EXPECT_EQ(s.path("sync a; addr f n; sync g"), "a b c d e f g");
}

TEST(Path, AddressesWrapAtTheirWidth) {
  Scenario s("a: ret; b: nop", "", "rv32ic", 0xfffffff0);
  s.images.push_back(program::raw_image("low", {0x82, 0x80}, 0x10));
  EXPECT_EQ(s.path("sync a; addr 0x10; addr b"), "a 0x10 b");
}

TEST(Path, NarrowAddressesReachAKernelAtTheTopOfMemory) {
  const Scenario s("a: ret; b: nop", "iaddress_width_p=39", "rv64ic", 0xffffffff80000000);
  EXPECT_EQ(s.path("sync a; addr b"), "a b");
}

TEST(Path, ASupportPacketChangesTheAddressModeInMidStream) {
  const Scenario s("a: ret; b: ret; c: ret; d: ret; e: nop");
  EXPECT_EQ(s.path("sync a; addr b; support ioptions=4; addr c; addr d; support; addr e"),
            "a b c d e");
}

TEST(Path, UnknownInstructionsAreSequentialWithTheirOwnLength) {
  const Scenario s(
      "a: .4byte 0x0000000b; b: .2byte 0x001f,0,0; c: .2byte 0x003f,0,0,0; d: .2byte 0x8000;"
      "e: nop");
  EXPECT_EQ(s.path("sync a; addr e; support ended_rep"), "a b c d e");
}

TEST(Path, DataAmongTheCodeDoesNoHarm) {
  const Scenario s("a: j b; .2byte 0xffff; b: nop; c: nop");
  EXPECT_EQ(s.path("sync a; addr c; support ended_rep"), "a b c");
}

TEST(Path, PopretAndTableJumpsAreUninferable) {
  // cm.push, cm.popret, cm.popretz, cm.jt, cm.jalt
  const Scenario s(
      "a: .2byte 0xb842; b: .2byte 0xbe42; nop; c: .2byte 0xbc42; nop; d: .2byte 0xa002; nop;"
      "e: .2byte 0xa082; nop; f: nop");
  EXPECT_EQ(s.path("sync a; addr c; addr d; addr e; addr f"), "a b c d e f");
}

TEST(Path, TheSameBitsAreAStoreWhereTheProgramHasD) {
  const Scenario s("a: .2byte 0xbe42; b: nop; c: nop", "", "rv32imafdc");
  EXPECT_EQ(s.path("sync a; addr c; support ended_rep"), "a b c");
}

TEST(Path, TracingThatStopsAndStartsLeavesAGap) {
  const Scenario s("a: nop; b: nop; c: nop; d: nop; e: nop");
  EXPECT_EQ(s.path("support; sync a; addr b; support ended_rep; sync d; addr e; support ended_rep"),
            "a b gap(stopped) d e");
}

TEST(Path, LostTraceIsAGap) {
  const Scenario s("a: ret; b: nop; c: nop; d: ret; e: nop");
  EXPECT_EQ(s.path("sync a; addr b; support trace_lost; sync d; addr e"), "a b gap(lost) d e");
}

TEST(Path, ALastAddressThatIsSentTwiceCountsOnce) {
  const Scenario s("a: ret; b: nop; c: ret");
  EXPECT_EQ(s.path("sync a; addr b; addr b; support ended_rep"), "a b");
  EXPECT_EQ(s.path("sync b; addr b; support ended_rep"), "b");
}

TEST(IdleLoop, ShowsOneTurnAndGoesOnAtTheInterrupt) {
  const Scenario s("a: nop; b: j b; h: nop");
  EXPECT_EQ(s.path("sync a; addr b; trap h ecause=7 interrupt=1"), "a b idle irq(7,b) h");
}

TEST(IdleLoop, MayHaveSeveralInstructions) {
  const Scenario s("a: nop; b: wfi; c: j b; h: nop");
  EXPECT_EQ(s.path("sync a; addr c; trap h ecause=7 interrupt=1"), "a b c idle irq(7,b) h");
  EXPECT_EQ(s.path("sync a; addr c; support ended_rep"), "a b c idle");
}

TEST(IdleLoop, IsNoFaultWhenSyncsComeByTheClock) {
  const Scenario s("a: nop; b: j b");
  EXPECT_EQ(s.path("sync a; sync b; sync b"), "a b idle b idle");
}

TEST(IdleLoop, DoesNotHangTheDecoderWhenAPacketCannotBeReached) {
  const Scenario s("a: nop; b: j b; c: ret; d: nop");
  EXPECT_EQ(s.path("sync a; addr d; sync c; addr d"), "gap(damaged) c d");
}

}  // namespace
}  // namespace hartline::etrace
