// The optional modes, from packets that are spelt out here and not made by the encoder.

#include <gmock/gmock.h>

#include "formats/etrace/scenario.h"
#include "support/process.h"

namespace hartline::etrace {
namespace {

TEST(ImplicitReturn, FollowsTheStackAndReportsWhatItHasLost) {
  const Scenario s("a: jal f; b: nop; f: jal g; c: ret; g: jal h; d: ret; h: ret",
                   "implicit-return=1 return_stack_size_p=1");
  EXPECT_EQ(s.path("sync a; addr b; support ended_ntr ioptions=1"), "a f g h d c b");
}

TEST(ImplicitReturn, TheDepthSinglesOutAReturnThatFailedOrAPlaceBeforeATrap) {
  const Scenario s("a: jal f; b: nop; f: jal g; c: ret; g: ret; x: ret; h: nop",
                   "implicit-return=1 return_stack_size_p=2");
  EXPECT_EQ(s.path("sync a; addr x irdepth=2 updiscon; trap h ecause=7 interrupt=1"),
            "a f g x irq(7,c) h");
  EXPECT_EQ(s.path("sync a; addr c irdepth=1; trap h ecause=7 interrupt=1"), "a f g c irq(7,b) h");
  EXPECT_EQ(s.path("sync a; addr x irdepth=1; trap h ecause=7 interrupt=1"),
            "a f g c x irq(7,b) h");
}

TEST(ImplicitReturn, ALoopThatOnlyCallsIsIdle) {
  const Scenario s("a: nop; b: jal f; c: j b; f: ret; h: nop",
                   "implicit-return=1 call_counter_size_p=2");
  EXPECT_EQ(s.path("sync a; addr c; trap h ecause=7 interrupt=1"), "a b f c idle irq(7,b) h");
}

TEST(ImplicitReturn, EndlessRecursionDoesNotHangTheDecoder) {
  const Scenario s("a: jal a; b: ret; c: nop", "implicit-return=1 call_counter_size_p=12");
  EXPECT_EQ(s.path("sync a; addr c; addr b; sync b; addr c"), "gap(damaged) b c");
}

TEST(SequentialJump, NeedsItsLoadJustBeforeIt) {
  const Scenario s("a: auipc t1,0; b: jr 12(t1); c: nop; d: j b; e: nop", "si-jump=1", "rv32i");
  EXPECT_EQ(s.path("sync a; addr e"), "a b d b e");
  EXPECT_EQ(s.path("sync b; addr e"), "b e");
}

TEST(ImplicitException, GoesByTheVectorOfTheNewPrivilege) {
  Scenario s("base: nop; one: nop; a: nop; b: nop", "implicit-except=1 mtvec=0x101", "rv32i",
             0x100);
  EXPECT_EQ(s.path("sync a; trap 0x0 ecause=1 interrupt=1"), "a irq(1,b) one");
  EXPECT_EQ(s.path("sync a; trap 0x0 ecause=1"), "a trap(1,b) base");
  EXPECT_EQ(s.path("sync a; trap 0x0 ecause=1 privilege=1; sync b"), "a trap(1,b) gap(no-image) b");
}

TEST(JumpTargetCache, AnIndexStandsForAnEarlierTargetUntilASync) {
  const Scenario s("a: ret; b: ret; c: ret", "jump-target-cache=1 cache_size_p=4");
  EXPECT_EQ(s.path("sync a; addr b; addr c; index b; addr a"), "a b c b a");
  EXPECT_EQ(s.path("sync a; addr b updiscon; sync c; index b"), "a b gap(damaged)");
}

TEST(BranchPrediction, ACountOfMillionsIsFollowedOnAnyThreads) {
  const Scenario s("a: bnez a0,a; b: nop", "branch-prediction=1 bpred_size_p=2");
  const test::Result result = test::run_hartline(
      {"stats", "-", "--json", "--framing", "reference", "--set", "bpred_size_p=2", "--elf",
       s.code.elf()},
      s.stream("support ioptions=16; sync a branch=0; count branch_count=2000000; addr b"));
  // The sync's own, 2,000,031 predicted, one that failed, and the instruction after.
  EXPECT_THAT(result.out, testing::HasSubstr(R"("instructions": 2000034,)"));
  EXPECT_EQ(result.status, 0);
}

TEST(StandardSupportPacket, GivesTheSizesOfTheTables) {
  const Scenario s("a: jal f; b: nop; f: ret", "ioptions=standard");
  EXPECT_EQ(s.path("raw 44 1f 06 00 06; sync a; addr b notify"), "a f b");
}

TEST(Modes, ThatLackTheirSizesAreNamedAtOnce) {
  const Scenario s("a: nop");
  const test::Result result =
      test::run_hartline({"decode", "-", "--framing", "reference", "--elf", s.code.elf()},
                         s.stream("support ioptions=8; sync a"));
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, testing::HasSubstr("needs cache_size_p"));
}

}  // namespace
}  // namespace hartline::etrace
