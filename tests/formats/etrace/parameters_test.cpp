#include "formats/etrace/parameters.h"

#include <gmock/gmock.h>

#include "formats/etrace/scenario.h"
#include "formats/etrace/settings.h"
#include "support/errors.h"

namespace hartline::etrace {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class ParameterFile : public testing::Test {
 protected:
  /// What the file changes.
  std::vector<std::string> read(std::string_view name, std::string_view text) {
    Parameters parameters;
    apply_file(parameters, folder.write(name, text),
               [&](const std::string& warning) { warnings.push_back(warning); });
    return differences({}, parameters);
  }

  test::TemporaryFolder folder;
  std::vector<std::string> warnings;
};

TEST(Parameters, DefaultToTheSpecifications) {  // RVET.10.4, RVET.10.14
  EXPECT_THAT(differences({}, parameters_of("bpred_size_p=0 cache_size_p=0 call_counter_size_p=0 "
                                            "context_width_p=1 time_width_p=1 ecause_width_p=4 "
                                            "f0s_width_p=0 iaddress_lsb_p=1 iaddress_width_p=32 "
                                            "nocontext_p=1 notime_p=1 privilege_width_p=2 "
                                            "return_stack_size_p=0 sijump_p=0")),
              testing::IsEmpty());
}

TEST(Parameters, AMistypedKeyGetsTheNearest) {
  EXPECT_TRUE(test::fails([] { parameters_of("iadress_lsb_p=1"); }, ErrorCode::bad_parameter,
                          "iaddress_lsb_p"));
}

TEST(Parameters, AValueOutOfRangeIsRefused) {
  for (const char* wrong : {"iaddress_width_p=65", "cache_size_p=21", "ecause_width_p=-1",
                            "notime_p=2", "iaddress_lsb_p="}) {
    EXPECT_TRUE(test::fails([&] { parameters_of(wrong); }, ErrorCode::bad_parameter, "must be"));
  }
}

TEST_F(ParameterFile, MayBeToml) {
  EXPECT_THAT(read("a.toml", "iaddress_width_p = 0x40\n[modes]\nfull_address = true\n"),
              ElementsAre("iaddress_width_p=64", "full-address=1"));
}

TEST_F(ParameterFile, MayBeTheReferenceFlowsAsWindowsSavesIt) {
  EXPECT_THAT(read("a.scf", "\xef\xbb\xbf[Required Attributes]\r\nnotime_p=0\r\narch_p=0"),
              ElementsAre("notime_p=0"));
  EXPECT_THAT(warnings, testing::IsEmpty());
}

TEST_F(ParameterFile, OfAnotherToolMayHoldItsOwnKeys) {
  EXPECT_THAT(read("a.ucf", "[codec]\nvendor-knob=3\nfull-address=TRUE\n"),
              ElementsAre("full-address=1"));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("a.ucf:2")));
}

TEST_F(ParameterFile, AnErrorNamesItsLine) {
  EXPECT_TRUE(test::fails([&] { read("a.toml", "\n\nnotime = 0\nnotim_p = 1"); },
                          ErrorCode::bad_parameter, "a.toml:"));
  EXPECT_TRUE(test::fails([&] { read("a.scf", "[x]\n\nnotime_p=maybe"); }, ErrorCode::bad_parameter,
                          "a.scf:3"));
}

}  // namespace
}  // namespace hartline::etrace
