// The optional modes, from the encoder's side.

#include <gmock/gmock.h>

#include "formats/etrace/encode/stimulus.h"
#include "formats/etrace/tables.h"
#include "support/errors.h"
#include "support/files.h"

namespace hartline::etrace {
namespace {

using testing::HasSubstr;

std::string in_mode(const std::string& settings, std::string_view cycles) {
  return Stimulus(settings).run(cycles).packets();
}

constexpr const char* with_stack = "implicit-return=1 return_stack_size_p=1";
constexpr const char* with_predictor = "branch-prediction=1 bpred_size_p=4";

// RVET.3.49, RVET.3.51, RVET.3.53, RVET.3.54, RVET.3.57, RVET.3.58, RVET.7.65, RVET.7.92
TEST(Modes, AddressesAreDifferencesUnlessTheyAreFull) {
  const auto third_packet = [](const char* settings) {
    Stimulus stimulus(settings);
    return stimulus.run("100,jr 104 108").bytes.substr(stimulus.bytes.find('\x73') + 2);
  };
  EXPECT_EQ(third_packet(""), test::from_hex("01 0a"));                   // 4 / 2, and format 2
  EXPECT_EQ(third_packet("full-address=1"), test::from_hex("02 0a 02"));  // 0x104 / 2
}

// RVET.3.61, RVET.3.65, RVET.7.34
TEST(Modes, AnImplicitExceptionHasNoAddressIfItsVectorLeadsToIt) {
  const char* settings = "implicit-except=1 mtvec=0x801";
  EXPECT_EQ(in_mode(settings, "100 104,irq=7 81c"), "sync(100) irq(7,0) ended_rep");
  EXPECT_EQ(in_mode(settings, "100 104,exc=7 81c"),
            "sync(100) trap(7,104,thaddr=0) sync(81c) ended_rep");
}

// RVET.3.68, RVET.3.71 to 3.73
TEST(Modes, ASequentialJumpIsInferredOnlyIfBothInstructionsAreTraced) {
  EXPECT_EQ(in_mode("si-jump=1", "100 104,jr,si 200 204"), "sync(100) addr(204) ended_rep");
  EXPECT_EQ(in_mode("", "100 104,jr,si 200 204"), "sync(100) addr(200) addr(204) ended_rep");
  EXPECT_EQ(in_mode("si-jump=1 inst-tracing=0", "100 104,jr,si,on 200 204"),
            "sync(104) addr(200) addr(204) ended_rep");
}

// RVET.3.76, RVET.3.80, RVET.3.81, RVET.7.84
TEST(Modes, AReturnIsImplicitWhileItsCallIsRemembered) {
  EXPECT_EQ(in_mode("implicit-return=1 call_counter_size_p=1",
                    "100,call 200,call 300,call 400,ret 304,ret 204,ret 104,n 108"),
            "sync(100) addr(104,n) addr(108) ended_rep");
  EXPECT_EQ(in_mode(with_stack, "100,call 200 204,irq=7 800,ret 104 108"),
            "sync(100) addr(200) irq(7,800) addr(104) addr(108) ended_rep");
}

// RVET.3.85, RVET.3.87, RVET.7.85, RVET.7.107
TEST(Modes, AReturnThatGoesElsewhereIsReportedWithTheDepth) {
  EXPECT_EQ(in_mode(with_stack, "100,call 200,call 300,ret 500,n 504"),
            "sync(100) addr(500,n,ir=2) addr(504) ended_rep");
}

// RVET.3.83
TEST(Modes, ACallCounterIsHelpedPastAReturnThatItCannotSee) {
  Stimulus stimulus("implicit-return=1 call_counter_size_p=4");
  EXPECT_EQ(stimulus.run("100,call 200,ret 500 504").packets(),
            "sync(100) addr(500,ir=1) addr(504) ended_rep");
  EXPECT_THAT(stimulus.messages, testing::ElementsAre(testing::HasSubstr("call counter")));
}

// RVET.7.86 to 7.89
TEST(Modes, TheDepthIsReportedBeforeATrapIfAReturnCouldMislead) {
  const std::string calls = "100,call 200,call 300,ret ";
  EXPECT_EQ(in_mode(with_stack, calls + "204 208,irq=7 800"),
            "sync(100) addr(204,ir=1) irq(7,800) ended_rep");
  EXPECT_EQ(in_mode(with_stack, calls + "204,n 208 20c,irq=7 800"),
            "sync(100) addr(208,n) irq(7,800) ended_rep");
  EXPECT_EQ(in_mode(with_stack, calls + "204,call 400 404,irq=7 800"),
            "sync(100) addr(400) irq(7,800) ended_rep");
}

TEST(Modes, TwoCallsAtOneDepthAreToldApartByAPacketOrByIrets) {
  const char* twice = "100,call 200 204,ret 104,call 200 204,irq=7 800";
  EXPECT_EQ(in_mode(with_stack, twice),
            "sync(100) addr(200,notify,ir=1) addr(200,ir=1) irq(7,800) ended_rep");
  EXPECT_EQ(in_mode(std::string(with_stack) + " irets=1", twice),
            "sync(100) addr(200,ir=1) irq(7,800) ended_rep");
}

TEST(Modes, IretsReportsTheReturnAfter255ImplicitOnes) {
  EXPECT_EQ(in_mode("implicit-return=1 call_counter_size_p=9 irets=1",
                    "100,call 200,call*300 200,j 204,ret*301 104,n 108"),
            "sync(100) addr(204,ir=255) addr(108,n) ended_rep");
}

// RVET.3.90, RVET.3.94 to 3.99
TEST(Modes, ThePredictorChangesItsMindAfterTwoFailures) {
  Predictor predictor({1, 3});
  std::string predictions;
  for (const char outcome : std::string("tntnnntttn")) {  // from state 01
    predictions += predictor.predict(0x102) == 0 ? 't' : 'n';
    predictor.learn(0x10a, outcome == 't' ? 0 : 1);
    EXPECT_EQ(predictor.predict(0x104), 1U);
  }
  EXPECT_EQ(predictions, "nttttnnntt");
}

// RVET.3.91, RVET.7.109 to 7.112, RVET.7.127 to 7.132, RVET.9.16
TEST(Modes, PredictedBranchesAreCountedFrom31) {
  const auto after_a_map = [](const std::string& cycles) {
    const std::string all = in_mode(with_predictor, "fc 100,t*31 " + cycles);
    return all.substr(std::string_view("sync(fc) map(31) ").size());
  };
  EXPECT_EQ(after_a_map("100,t*40 100,n 104"), "count(40+failed) addr(104) ended_rep");
  EXPECT_EQ(after_a_map("100,t*30 100,n 104"), "map(31) addr(104) ended_rep");
  EXPECT_EQ(after_a_map("100,t*40 f8,jr 208,n 20c"), "count(208,41) addr(20c) ended_rep");
  EXPECT_EQ(after_a_map("100,t*40 f8,jr 208,t 20c"), "count(208,40+failed) addr(20c) ended_rep");
}

// RVET.3.103, RVET.3.104, RVET.3.107, RVET.3.109 to 3.114, RVET.7.113, RVET.7.114, RVET.9.17
TEST(Modes, ACachedTargetIsSentAsItsIndexUnlessThatIsLonger) {
  const char* cache = "jump-target-cache=1 cache_size_p=3";
  EXPECT_THAT(in_mode(cache, "100,jr 8006,jr 100,jr 8006 800a"),
              HasSubstr("addr(8006) addr(100) index(3)"));
  EXPECT_THAT(in_mode(cache, "100,jr 8006,jr 106,jr 8006 800a"), HasSubstr("addr(106) addr(8006)"));
  EXPECT_THAT(in_mode(cache, "100,jr 8006 800a,irq=7 100,jr 8006"),
              HasSubstr("irq(7,100) addr(8006)"));
  EXPECT_THAT(in_mode("jump-target-cache=1 cache_size_p=8", "100,jr 1fe,jr 1fe,jr 1fe"),
              HasSubstr("addr(1fe) addr(1fe)"));
}

// RVET.7.134, RVET.7.136, RVET.7.137
TEST(Modes, AFailedReturnMayBeSentAsAnIndex) {
  EXPECT_THAT(in_mode(std::string(with_stack) + " jump-target-cache=1 cache_size_p=3",
                      "100,jr 800006,jr 100,call 200,ret 800006 80000a"),
              HasSubstr("index(3,ir=1)"));
}

// RVET.7.120 to 7.125, RVET.10.7, RVET.10.8
TEST(Modes, NeedTheirTablesAndASubformatIfThereAreTwo) {
  for (const auto& [settings, words] :
       {std::pair{"implicit-return=1", "call_counter_size_p"},
        {"implicit-return=1 call_counter_size_p=2 itype_width_p=3", "itype_width_p=4"},
        {"branch-prediction=1", "bpred_size_p"},
        {"jump-target-cache=1", "cache_size_p"},
        {"branch-prediction=1 jump-target-cache=1 bpred_size_p=1 cache_size_p=1", "f0s_width_p"}}) {
    EXPECT_TRUE(
        test::fails([text = settings] { Stimulus{text}; }, ErrorCode::bad_parameter, words));
  }
}

// RVET.2.12, RVET.7.53, RVET.7.54
TEST(Modes, AreAnnouncedInTheVendorsLayout) {
  const std::string modes =
      " trTeInstEnImplicitReturn=1 trTeInstEnSequentialJump=1 call_counter_size_p=3";
  EXPECT_EQ(Stimulus("ioptions=reference" + modes).bytes, test::from_hex("02 1f 01"));
  EXPECT_EQ(Stimulus("ioptions=pulp" + modes).bytes, test::from_hex("02 1f 4c"));
  EXPECT_EQ(Stimulus("ioptions=-,si-jump,full-address" + modes).bytes, test::from_hex("02 1f 02"));
  // From bit 9: sijump, implicit_return; from bit 25, call_counter_size.
  EXPECT_EQ(Stimulus("ioptions=standard" + modes).bytes, test::from_hex("04 1f 06 00 06"));
}

}  // namespace
}  // namespace hartline::etrace
