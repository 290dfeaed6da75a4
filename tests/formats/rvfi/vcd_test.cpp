#include <fmt/core.h>
#include <gmock/gmock.h>

#include "formats/rvfi/told.h"
#include "support/errors.h"
#include "support/files.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string vcd_scope(std::string_view name, std::string_view body) {
  return fmt::format("$scope module {} $end\n{}$upscope $end\n", name, body);
}

/// The codes are v, p and i, each followed by `tag`.
std::string vcd_port(std::string_view tag = "") {
  return fmt::format(
      "$var wire 1 v{0} rvfi_valid $end\n$var wire 32 p{0} rvfi_pc_rdata [31:0] $end\n"
      "$var wire 32 i{0} rvfi_insn [31:0] $end\n",
      tag);
}

const std::string vcd_clock = "$var wire 1 c clk $end\n";

std::string waveform(std::string_view scopes, std::string_view changes) {
  return fmt::format("$timescale 1ns $end\n{}$enddefinitions $end\n{}", scopes, changes);
}

std::vector<std::string> sampled(std::string_view changes) {
  return told(waveform(vcd_scope("tb", vcd_clock + vcd_port()), changes), {}, trace::has_time)
      .events;
}

class VcdCorpus : public CorpusTest {};

TEST_F(VcdCorpus, TheRvfiPortsGiveTheStartOfTheSameRunsTable) {
  constexpr uint32_t fields = ~uint32_t{trace::has_time | trace::has_csr_reads};
  std::vector<std::string> table = told_file(capture("picorv32/mix.rvfi.csv"), {}, fields).events;
  table.resize(3000);
  EXPECT_EQ(told_file(capture("picorv32/mix.vcd"), {}, fields).events, table);
}

TEST_F(VcdCorpus, EitherPortGivesTheCoresPath) {
  const std::string path = unpadded_pcs("picorv32/mix.pcs");
  for (const std::string port : {"rvfi", "picorv32"}) {
    const std::string seen = converted_file({.path = capture("picorv32/mix.vcd"),
                                             .programs = {{capture("picorv32/mix.elf")}},
                                             .settings = {"port=" + port}},
                                            {.format = "pcs", .with_traps = true});
    EXPECT_EQ(lines_of(seen).size(), 3000U) << port;
    EXPECT_TRUE(same_lines(seen, path.substr(0, seen.size()))) << port;
  }
}

TEST_F(VcdCorpus, TheTracePortAsksForTheProgram) {
  EXPECT_TRUE(fails([] { told_file(capture("picorv32/mix.vcd"), {.settings = {"port=picorv32"}}); },
                    ErrorCode::usage, "--elf"));
}

TEST(Vcd, AnEdgeSeesTheValuesFromBeforeItsTimeInWhateverOrderTheyAreWritten) {
  const std::string changes =
      "#0\n$dumpvars\n0c\nxv\nbx p\nb10011 i\n$end\n#5\n1c\n#10\n0c\n"
      "#15\n1v\nb100 p\n1c\n#20\n0c\n#25\nb1000 p\n1c\n#30\n0c\n#35\n1c\nb1100 "
      "p\n0v\n#40\n0c\n#45\n1c\n#50\n0c\n";
  EXPECT_THAT(sampled(changes), ElementsAre("4 @25", "8 @35"));

  std::string one_line = changes;
  std::ranges::replace(one_line, '\n', ' ');
  EXPECT_THAT(sampled(one_line + "\n"), ElementsAre("4 @25", "8 @35"));
}

TEST(Vcd, TimesOfAnyLengthAreRead) {
  EXPECT_THAT(
      sampled("#0\n0c\n1v\nb0 p\nb0 i\n#1234567\n1c\n#1234568\n0c\n#90817263\n1c\n#90817264\n0c\n"
              "#1234567890123456789\n1c\n#18446744073709551614\n0c\n#18446744073709551615\n1c\n"),
      ElementsAre("0 @1234567", "0 @90817263", "0 @1234567890123456789",
                  "0 @18446744073709551615"));
}

TEST(Vcd, ALeadingXIsExtendedAndALeadingOneIsNot) {
  const std::string scope =
      vcd_scope("tb", vcd_clock + vcd_port() +
                          "$var wire 5 a rvfi_rd_addr $end\n$var wire 32 d rvfi_rd_wdata $end\n");
  EXPECT_THAT(
      told(waveform(scope, "#0 0c 1v b0 p b10011 i b1 a bx0001 d #1 1c b1zzzz d #2 0c #3 1c\n"))
          .events,
      ElementsAre("0 x1=xxxxxxx1", "0 x1=1x"));
}

TEST(Vcd, PortsDumpedByElementsOrBitsAreJoined) {
  const std::string scope = vcd_scope(
      "tb", vcd_clock +
                "$var wire 1 v0 rvfi_valid_o [0] $end\n$var wire 1 v1 rvfi_valid_o [1] $end\n"
                "$var wire 64 p0 rvfi_pc_rdata_o[0] [63:0] $end\n$var wire 64 long "
                "rvfi_pc_rdata_o[1] [63:0] $end\n"
                "$var wire 64 i rvfi_insn_o[63:0] $end\n");
  const Told result = told(
      waveform(
          scope,
          "#0\n0c\n1v0\n1v1\nb100 p0\nb1000 long\nb0 i\nr1.5 q\n#1\n1c\n0v0\n#2\n0c\n#3\n1c\n"),
      {}, trace::has_annotations);
  EXPECT_THAT(result.events, ElementsAre("4", "8 slot1", "8"));
  EXPECT_EQ(result.description.xlen, 64U);
  EXPECT_EQ(result.description.slots, 2U);
}

TEST(Vcd, APortThatPassesThroughSeveralScopesIsOneCore) {
  const std::string scopes =
      vcd_scope("tb", vcd_clock + "$var wire 1 e clk_en $end\n" + vcd_port() +
                          vcd_scope("core", vcd_port("1")) + vcd_scope("monitor", vcd_port("1")));
  EXPECT_THAT(told(waveform(scopes, "#0 0c 1v 1v1 b100 p b100 p1 b0 i b0 i1 #1 1c\n")).events,
              ElementsAre("4"));
}

TEST(Vcd, SeveralCoresNeedAScope) {
  const std::string text = waveform(vcd_scope("tb", vcd_clock + vcd_scope("left", vcd_port("0")) +
                                                        vcd_scope("right", vcd_port("1"))),
                                    "#0 0c 1v0 1v1 b100 p0 b1000 p1 b0 i0 b0 i1 #1 1c\n");
  EXPECT_TRUE(fails([&] { told(text); }, ErrorCode::usage, "--set scope=PATH: tb.left, tb.right"));
  EXPECT_TRUE(fails([&] { told(text, {.settings = {"scope=middle"}}); }, ErrorCode::usage,
                    "tb.left, tb.right"));
  EXPECT_THAT(told(text, {.settings = {"scope=right"}}).events, ElementsAre("8"));
}

TEST(Vcd, SeveralClocksNeedAChoice) {
  const std::string text = waveform(
      vcd_scope(
          "tb",
          "$var wire 1 a bus_clk $end\n$var wire 1 b core_clk $end\n$var wire 1 t tick $end\n" +
              vcd_port()),
      "#0 0a 0b 0t 1v b0 p b0 i #1 1a #2 1b #3 1t\n");
  EXPECT_TRUE(
      fails([&] { told(text); }, ErrorCode::usage, "--set clock=PATH: tb.bus_clk, tb.core_clk"));
  EXPECT_THAT(told(text, {.settings = {"clock=tb.core_clk"}}, trace::has_time).events,
              ElementsAre("0 @2"));
  EXPECT_THAT(told(text, {.settings = {"clock=tick"}}, trace::has_time).events,
              ElementsAre("0 @3"));
}

TEST(Vcd, AWaveformThatLacksThePortTheClockOrItsEndIsRefused) {
  EXPECT_TRUE(fails([] { told(waveform(vcd_scope("tb", vcd_clock), "")); }, ErrorCode::bad_file,
                    "rvfi_valid"));
  EXPECT_TRUE(fails([] { told(waveform(vcd_scope("tb", vcd_port()), "")); }, ErrorCode::usage,
                    "--set clock="));
  EXPECT_TRUE(
      fails([] { told(vcd_scope("tb", vcd_port())); }, ErrorCode::bad_file, "$enddefinitions"));
}

TEST(Vcd, ASuspendedDumpAndADamagedValueAreGaps) {
  EXPECT_THAT(sampled("#0 0c 1v b0 p b0 i #1 1c\n#2 $dumpoff xc xv bx p bx i $end\n#8 $dumpon 0c "
                      "1v b100 p b0 i $end #9 1c\n"
                      "#10 0c b102 p\n#11 b1000 p #12 1c\n"),
              ElementsAre("0 @1", "gap 10: $dumpoff suspends the waveform", "4 @9",
                          "gap 12: column 8: '102' is not a value of 32 bits", "8 @12"));
}

TEST(Vcd, OtherTextAmongTheChangesIsCounted) {
  const Told result =
      told(waveform(vcd_scope("tb", vcd_clock + vcd_port()),
                    "#0 0c 1v b0 p b0 i\nWARNING: hello 1c\n$comment 1c $end\n#1\n#2 1c\n"),
           {}, trace::has_time);
  EXPECT_THAT(result.events, ElementsAre("0 @2"));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("skipped 'WARNING: hello 1c'")));
}

}  // namespace
}  // namespace hartline::test
