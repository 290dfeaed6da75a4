// Traps, privilege, context and time.

#include <gtest/gtest.h>

#include "formats/etrace/scenario.h"

namespace hartline::etrace {
namespace {

TEST(Trap, TheEpcFollowsTheLastInstructionRetired) {
  const Scenario s("a: nop; b: nop; c: lw a0,0(a1); h: nop");
  EXPECT_EQ(s.path("sync a; addr b; trap h ecause=5"), "a b trap(5,c) h");
}

TEST(Trap, TheEpcAfterABranchDependsOnItsOutcome) {
  const Scenario s("a: nop; b: beqz a0,d; c: nop; d: nop; h: nop");
  EXPECT_EQ(s.path("sync a; addr b t; trap h ecause=7 interrupt=1"), "a b irq(7,d) h");
  EXPECT_EQ(s.path("sync a; addr b n; trap h ecause=7 interrupt=1"), "a b irq(7,c) h");
}

TEST(Trap, AnEcallCountsOnceWhetherOrNotItRetired) {
  const Scenario s("a: nop; b: nop; c: ecall; d: nop; h: nop");
  EXPECT_EQ(s.path("sync a; addr c; trap h ecause=11"), "a b c trap(11,c) h");
  EXPECT_EQ(s.path("sync a; addr b; trap h ecause=11"), "a b c trap(11,c) h");
}

TEST(Trap, AnInterruptAtAnEcallDoesNotRunIt) {
  const Scenario s("a: nop; b: ecall; h: nop");
  EXPECT_EQ(s.path("sync a; trap h ecause=11 interrupt=1"), "a irq(11,b) h");
}

TEST(Trap, AtTheTargetOfAJumpThePacketGivesTheEpc) {
  const Scenario s("a: nop; b: ret; c: unimp; h: nop");
  EXPECT_EQ(s.path("sync a; addr b; trap c ecause=2 thaddr=0; sync h"), "a b trap(2,c) h");
}

TEST(Trap, AFetchFaultOutsideTheImagesIsNoGap) {
  const Scenario s("a: ret; h: nop");
  EXPECT_EQ(s.path("sync a; trap 0x40 ecause=1 thaddr=0; sync h"), "a trap(1,0x40) h");
}

TEST(Trap, OneThatFollowsAnotherAtOnceHasAnUnknownEpc) {
  const Scenario s("a: nop; b: lw a0,0(a1); h: nop; i: nop");
  EXPECT_EQ(s.path("sync a; trap h ecause=5 thaddr=0; trap i ecause=7 interrupt=1"),
            "a trap(5,b) irq(7,?) i");
}

TEST(Trap, MayOpenTheTrace) {
  const Scenario s("a: unimp; h: nop");
  EXPECT_EQ(s.path("support; trap a ecause=2 thaddr=0; sync h"), "trap(2,a) h");
  EXPECT_EQ(s.path("support; trap h ecause=2"), "trap(2,?) h");
}

TEST(Privilege, ChangesOnlyAtATrapReturnThoughTheAddressComesSooner) {
  const Scenario s("a: nop; b: nop; c: mret");
  EXPECT_EQ(s.path("sync a; sync b privilege=0"), "a b c [U] b");
}

TEST(Privilege, ThreeBitsNameTheVirtualAndDebugModes) {
  const Scenario s("a: mret; b: sret; c: nop; d: nop; rom: dret", "privilege_width_p=3");
  EXPECT_EQ(s.path("sync a; sync b privilege=6; sync c privilege=5; sync rom privilege=4;"
                   "sync d privilege=5"),
            "a [VS] b [VU] c [D] rom [VU] d");
}

TEST(Time, ComesWithSyncAndContextPackets) {  // RVET.7.49
  const Scenario s("a: nop; b: ret; c: nop", "notime_p=0 time_width_p=64");
  EXPECT_EQ(s.path("sync a time=5; context time=0x8000000000000009; addr c"),
            "[time=5] a b [time=9223372036854775817] c");
}

class Context : public testing::Test {
 protected:
  Context() {
    s.images.push_back(program::raw_image("one", {0x01, 0x00, 0x82, 0x80}, 0x100));  // nop; ret
    s.images.back().context = 1;
    s.images.push_back(program::raw_image("two", {0x82, 0x80}, 0x100));  // ret
    s.images.back().context = 2;
  }

  Scenario s{"a: ret; b: ret; c: nop", "nocontext_p=0 context_width_p=8"};
};

TEST_F(Context, ChoosesAmongImagesAtOneAddress) {
  EXPECT_EQ(s.path("sync a; sync 0x100 context=1; addr b; sync 0x100 context=2; addr c"),
            "[context=0] a [context=1] 0x100 0x102 b [context=2] 0x100 c");
}

TEST_F(Context, ReportedImpreciselyAppliesFromTheNextAddress) {
  EXPECT_EQ(s.path("sync a; context context=2; addr 0x100; addr c"),
            "[context=0] a [context=2] 0x100 c");
}

TEST_F(Context, WithNoImageIsAGap) {
  EXPECT_EQ(s.path("sync a; sync 0x100 context=3; sync b context=3; addr c"),
            "[context=0] a [context=3] gap(no-image) b c");
}

}  // namespace
}  // namespace hartline::etrace
