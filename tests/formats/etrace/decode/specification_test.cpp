// The worked examples of the E-Trace specification, under its section numbers.

#include <gtest/gtest.h>

#include "formats/etrace/scenario.h"

namespace hartline::etrace {
namespace {

/// A loop that is entered by falling in and closed by an indirect jump (RVET.7.74).
class Section762 : public testing::Test {
 protected:
  Scenario s{"a: nop; loop: nop; c: nop; jump: jr a0; out: nop; h: nop"};
};

TEST_F(Section762, Case1AnotherAddressPacketMeansTheSecondPass) {
  EXPECT_EQ(s.path("sync a; addr loop; addr out"), "a loop c jump loop c jump out");
}

TEST_F(Section762, Case2UpdisconMeansTheSecondPass) {
  EXPECT_EQ(s.path("sync a; addr loop updiscon; trap h ecause=2"),
            "a loop c jump loop trap(2,c) h");
  EXPECT_EQ(s.path("sync a; addr loop updiscon; sync c"), "a loop c jump loop c");
}

TEST_F(Section762, Case3AFormat3PacketMeansTheFirstPass) {
  EXPECT_EQ(s.path("sync a; addr loop; trap h ecause=2"), "a loop trap(2,c) h");
  EXPECT_EQ(s.path("sync a; addr loop; sync c"), "a loop c");
}

TEST_F(Section762, Case4NotifyMeansTheFirstPass) {
  EXPECT_EQ(s.path("sync a; addr loop notify; addr out"), "a loop c jump out");
  EXPECT_EQ(s.path("sync a; addr loop notify; addr loop; addr out"),
            "a loop c jump loop c jump out");
}

TEST_F(Section762, AtTheEndOfTraceTheQualificationStatusTellsThePass) {  // RVET.7.61
  EXPECT_EQ(s.path("sync a; addr loop; support ended_rep"), "a loop");
  EXPECT_EQ(s.path("sync a; addr loop; support ended_ntr"), "a loop c jump loop");
}

TEST_F(Section762, EachFurtherPassHasItsPacket) {
  EXPECT_EQ(s.path("sync a; addr loop; addr loop; addr loop; addr out"),
            "a loop c jump loop c jump loop c jump loop c jump out");
}

/// The control flow of the chapter's five fragments, at their addresses. All else is `nop`.
class Chapter12 : public testing::Test {
 protected:
  /// The path, less the instructions that have no label.
  std::string landmarks(std::string_view script) {
    std::istringstream words(s.path(script));
    std::string kept;
    for (std::string word; words >> word;) {
      if (!word.starts_with("0x")) kept += word + ' ';
    }
    return kept;
  }

  Scenario s{R"(
    .macro at address; .fill (\address - 0x1000 - (. - _origin)) / 2, 2, 1; .endm
    .macro wide instruction:vararg; .option push; .option norvc; \instruction; .option pop; .endm
    _origin:
    at 0x10dc; blez: wide blez a0,epilogue
    at 0x10ec; epilogue: at 0x10f6; ret2: ret
    func3: at 0x10fe; ret3: ret
    proc6: at 0x110c; call3: wide jal func3
    back6: c.beqz a0,epilogue
    at 0x1116; beq1: wide beq s0,a5,epilogue
    beq2: c.beqz s0,epilogue
    at 0x111e; beq3: wide beq s0,a4,leave6
    at 0x115e; leave6: at 0x1168; ret6: ret
    at 0x1178; printf: at 0x118a; ret1: ret
    at 0x121e; beq5: c.beqz a5,on1
    at 0x124a; on1: at 0x1254; call6: wide jal proc6
    back1: at 0x1a84; call1: wide jal printf
    back: at 0x1b8a; main: nop)",
             "", "rv64ic", 0x80001000};
};

TEST_F(Chapter12, ACallNeedsNoPacketAndItsReturnNeedsOne) {  // RVET.12.3, RVET.12.4
  EXPECT_EQ(landmarks("sync 0x80001a80; addr 0x80001a88"), "call1 printf ret1 back ");
}

TEST_F(Chapter12, ATakenBranchGoesWithTheReturnAfterIt) {  // RVET.12.5
  EXPECT_EQ(landmarks("sync 0x800010da; addr 0x80001b8a branch_map=0 branches=1"),
            "blez epilogue ret2 main ");
}

TEST_F(Chapter12, ThreeBranchesGoWithTheReturnAfterThem) {  // RVET.12.6
  EXPECT_EQ(landmarks("sync 0x80001112; addr 0x80001258 branch_map=3 branches=3"),
            "beq1 beq2 beq3 leave6 ret6 back1 ");
}

TEST_F(Chapter12, AReturnToABranchCarriesThatBranchToo) {  // RVET.12.7
  EXPECT_EQ(landmarks("sync 0x8000121c; addr 0x80001110 branch_map=2 branches=2"),
            "beq5 on1 call6 proc6 call3 func3 ret3 back6 ");
}

}  // namespace
}  // namespace hartline::etrace
