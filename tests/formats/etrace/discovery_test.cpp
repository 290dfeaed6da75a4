#include <fmt/core.h>
#include <gmock/gmock.h>

#include "formats/etrace/settings.h"
#include "support/errors.h"
#include "support/files.h"

namespace hartline::test {
namespace {

std::string xml_element(std::string_view name, std::string_view content) {
  return fmt::format("<ip:{0}>{1}</ip:{0}>\n", name, content);
}

std::string xml_field(std::string_view name, int offset, int width, std::string_view reset = {}) {
  return xml_element(
      "field",
      xml_element("name", name) + xml_element("bitOffset", std::to_string(offset)) +
          xml_element("bitWidth", std::to_string(width)) +
          (reset.empty()
               ? ""
               : xml_element("resets", xml_element("reset", xml_element("value", reset)))));
}

std::string xml_register(const std::string& content) {
  return xml_element("register", xml_element("name", "caps") + content);
}

std::string xml_parameter(std::string_view name, std::string_view value) {
  return fmt::format("<ip:parameter parameterId='id_{}'>{}{}</ip:parameter>", name,
                     xml_element("name", name), xml_element("value", value));
}

struct Discovered {
  explicit Discovered(const std::string& content, const std::vector<std::string>& settings = {},
                      const std::string& declaration = "<?xml version='1.0'?>\n") {
    const TemporaryFolder folder;
    apply_all(parameters,
              {folder.write("encoder", declaration + xml_element("component", content))}, settings,
              [&](const std::string& message) { warnings.push_back(message); });
    changes = differences({}, parameters);
  }

  etrace::Parameters parameters;
  std::vector<std::string> changes;
  std::vector<std::string> warnings;
};

TEST(Discovery, MapsEachAttributeToItsParameter) {  // RVET.10.14, RVET.10.15, RVET.10.16,
                                                    // RVET.10.17, RVET.10.18, RVET.10.19
  std::string fields;
  for (const char* name : {"arch",
                           "bpred_size",
                           "cache_size",
                           "call_counter_size",
                           "context_width",
                           "time_width",
                           "ecause_width",
                           "f0s_width",
                           "privilege_width",
                           "return_stack_size",
                           "comparators",
                           "filters",
                           "ecause_choice",
                           "filter_context",
                           "filter_time",
                           "filter_excint",
                           "filter_privilege",
                           "filter_tval",
                           "ctype_width",
                           "ilastsize_width",
                           "itype_width",
                           "iretire_width",
                           "retires",
                           "impdef_width",
                           "dblock_width",
                           "dsize_width",
                           "dtype_width",
                           "iaddr_lsbs_width",
                           "lrid_width",
                           "lresp_width",
                           "ldata_width",
                           "sdata_width",
                           "sijump",
                           "vendors_own"}) {
    fields += xml_field(name, 0, 8, "2");
  }
  const Discovered found(xml_register(
      fields + xml_field("iaddress_width", 0, 8, "'h27") +
      xml_field("iaddress_lsb", 0, 2, "2'b01") + xml_field("daddress_width", 0, 8, "8'd47") +
      xml_field("data_width", 0, 8, "0x3F") + xml_field("nocontext", 0, 1, "0") +
      xml_field("notime", 0, 1, "1'b0")));
  EXPECT_THAT(
      found.changes,
      testing::UnorderedElementsAre(
          "bpred_size_p=2", "cache_size_p=2", "call_counter_size_p=2", "context_width_p=3",
          "time_width_p=3", "ecause_width_p=3", "f0s_width_p=2", "privilege_width_p=3",
          "return_stack_size_p=2", "itype_width_p=3", "retires_p=3", "dtype_width_p=3",
          "iaddr_lsbs_width_p=3", "lrid_width_p=3", "iaddress_width_p=40", "iaddress_lsb_p=2",
          "daddress_width_p=48", "data_width_p=64", "nocontext_p=0", "notime_p=0"));
  EXPECT_THAT(found.warnings, testing::IsEmpty());
}

TEST(Discovery, TakesTheBitsOfARegistersResetValueThatItsMaskDefines) {
  const std::string reset =
      xml_element("reset", xml_element("value", "#53f") + xml_element("mask", "0x3ff"));
  EXPECT_THAT(Discovered(xml_register(reset + xml_field("iaddress_width", 0, 7) +
                                      xml_field("cache_size", 8, 4)))
                  .changes,
              testing::ElementsAre("iaddress_width_p=64"));
}

TEST(Discovery, TakesParametersByEitherNameAndFollowsTheirIds) {
  EXPECT_THAT(Discovered(xml_parameter("ECAUSE_WIDTH", "5") +
                         xml_parameter("iaddress_width_p", "39") + xml_parameter("depth", "'d7") +
                         xml_register(xml_field("bpred_size", 0, 4, "id_depth")))
                  .changes,
              testing::ElementsAre("iaddress_width_p=39", "ecause_width_p=6", "bpred_size_p=7"));
}

TEST(Discovery, SplitsARegisterThatWasReadFromTheHardware) {  // RVET.10.12
  const std::string layout =
      xml_register(xml_field("version", 0, 4) + xml_field("iaddress_width", 4, 7) +
                   xml_field("cache_size", 60, 4));
  // The specification's example opens like this.
  const Discovered read(layout, {"CAPS=0x90000000000003f7"}, "<?xmlversion=\"1.0\"?>\n");
  EXPECT_THAT(read.changes, testing::ElementsAre("iaddress_width_p=64", "cache_size_p=9"));
  EXPECT_THAT(read.warnings, testing::IsEmpty());
  EXPECT_THAT(Discovered(layout).warnings,
              testing::ElementsAre(testing::HasSubstr("--set caps=VALUE")));
  EXPECT_TRUE(fails([&] { Discovered(layout, {"caps=lots"}); }, ErrorCode::bad_parameter,
                    "caps must be a number"));
  EXPECT_TRUE(fails([&] { Discovered(layout, {"caps=0"}); }, ErrorCode::bad_parameter,
                    "--set caps: iaddress_width_p must be from 8"));
  EXPECT_TRUE(fails([&] { Discovered(layout, {"capz=0"}); }, ErrorCode::bad_parameter,
                    "did you mean 'caps'"));
}

TEST(Discovery, WarnsOfAFileThatIsEmpty) {
  const TemporaryFolder folder;
  etrace::Parameters parameters;
  std::string warning;
  apply_file(parameters, folder.write("encoder.xml", ""),
             [&](const std::string& message) { warning = message; });
  EXPECT_THAT(warning, testing::EndsWith("encoder.xml: the file sets nothing"));
}

TEST(Discovery, SaysWhereAFileIsWrong) {
  const auto refuses = [](const std::string& content, const char* words) {
    return fails([&] { const Discovered found(content); }, ErrorCode::bad_file, words);
  };
  EXPECT_TRUE(refuses("\n<open>", "encoder:3: not valid XML"));
  EXPECT_TRUE(refuses(xml_parameter("retires", "N-1"), "encoder:3: 'N-1' is neither a number"));
  EXPECT_TRUE(refuses(xml_parameter("retires", "id_retires"), "neither a number"));
  EXPECT_TRUE(refuses(xml_register(xml_field("retires", 62, 3)), "not within 64 bits"));
  EXPECT_TRUE(refuses(xml_register(xml_field("baud_rate", 0, 3, "1")), "no IP-XACT field"));
}

}  // namespace
}  // namespace hartline::test
