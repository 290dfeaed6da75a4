// Comparators and filters (chapter 5).

#include <gmock/gmock.h>

#include "formats/etrace/encode/stimulus.h"
#include "support/errors.h"

namespace hartline::etrace {
namespace {

std::string filtered(const std::vector<std::string>& rules, std::string_view cycles,
                     std::string_view settings = {}) {
  Stimulus stimulus("trTeEnable=0 " + std::string(settings));
  stimulus.encoder.reconfigure(rules);
  stimulus.encoder.reconfigure({"trTeEnable=1"});
  return stimulus.run(cycles).packets();
}

std::string compared(const std::string& comparator) {
  return filtered({"comparator2=" + comparator, "filter0=comparator=2"},
                  "100 104 108,ctx=7 10c 110,ctx=0,time=9 114");
}

// RVET.5.3 to 5.6
TEST(Filter, AComparatorMatchesARangeItsOutsideAMaskOrFromOnePlaceToAnother) {
  EXPECT_EQ(compared("iaddr >= 0x104 and iaddr < 0x110"), "sync(104) addr(10c) ended_rep");
  EXPECT_EQ(compared("iaddr > 0x100 nand iaddr <= 0x110"),
            "sync(100) ended_rep sync(114) ended_rep");
  EXPECT_EQ(compared("iaddr & 0xf8 == 0x08"), "sync(108) addr(10c) ended_rep");
  EXPECT_EQ(compared("iaddr == 0x104 until iaddr == 0x110"), "sync(104) addr(110) ended_rep");
  EXPECT_EQ(compared("context != 0"), "sync(108) addr(10c) ended_rep");
  EXPECT_EQ(compared("time>=9"), "sync(110) addr(114) ended_rep");
}

TEST(Filter, AComparatorMayBeAWatchpointAndNothingElse) {
  EXPECT_EQ(filtered({"comparator0=iaddr == 0x104 notify"}, "100 104 108"),
            "sync(100) addr(104,notify) addr(108) ended_rep");
}

// RVET.2.14, RVET.5.7 to 5.9
TEST(Filter, AllTermsOfAnyChosenFilterMustMatch) {
  const char* cycles = "100,priv=0 104,impdef=5 108,impdef=4 10c,mret 200,priv=1 204,impdef=1";
  const std::vector<std::string> rules = {"filter0=privilege=0,3 impdef=1/3",
                                          "filter1=privilege=1"};
  EXPECT_EQ(filtered(rules, cycles), "sync(104) ended_rep sync(200) addr(204) ended_rep");
  EXPECT_EQ(filtered({rules[0], rules[1], "trTeInstFilters=1"}, cycles), "sync(104) ended_rep");
}

TEST(Filter, ByCauseTracesAHandlerUntilItReturnsThroughNestedTraps) {
  const char* cycles =
      "100 104,exc=5 800,mret 104,exc=2,tval=3 800 804,irq=7 900,mret 804,mret 108 10c";
  const char* handler = "trap(2,800) irq(7,900) addr(804) ended_ntr";
  EXPECT_EQ(filtered({"filter0=ecause=2 interrupt=0"}, cycles), handler);
  EXPECT_EQ(filtered({"comparator0=tval == 3", "filter0=interrupt=0 comparator=0"}, cycles),
            handler);
}

TEST(Filter, ChoosesAccessesByAddressTypeAndSize) {
  EXPECT_EQ(filtered({"comparator0=daddr == 8", "filter3=comparator=0 dtype=1 dsize=2",
                      "trTeDataFilters=8"},
                     "100,load=8 104,store=4 108,store=8 10c", "data-tracing=1"),
            "sync(100) data addr(10c) ended_rep");
}

TEST(Filter, AMistakeInARuleIsNamed) {
  const auto refuses = [](const std::string& rule, const char* words) {
    return test::fails([&] { filtered({rule}, ""); }, ErrorCode::bad_parameter, words);
  };
  EXPECT_TRUE(refuses("comparator0=pc == 4", "not 'pc'"));
  EXPECT_TRUE(refuses("comparator0=iaddr == 4 and", "at the end"));
  EXPECT_TRUE(refuses("filter0=privilege=9", "from 0 to 7"));
  EXPECT_TRUE(refuses("filter0=comparator=1", "comparator1 is used, and is not set"));
}

}  // namespace
}  // namespace hartline::etrace
