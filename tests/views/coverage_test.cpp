// `hartline coverage`.

#include <gmock/gmock.h>

#include <filesystem>
#include <set>

#include "base/text.h"
#include "views/profiles.h"

namespace hartline::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using CoverageCorpus = CorpusTest;

/// addr2line 2.40 takes the first file that a DWARF 5 unit includes for the unit's own. The C
/// library has three such; SourceLookup's tests check file names against objdump.
std::string file_and_line(std::string_view path, std::string_view line) {
  std::string name = std::filesystem::path(path).filename();
  if (name == "ultoa_invert.c") name = "vfprintf.c";
  if (name == "strtoi.h") name = "strtoul.c";
  if (name.starts_with("nano-malloc")) name = "nano-mallocr.c";
  return name + ':' + std::string(line);
}

TEST_F(CoverageCorpus, TheLinesThatRanAreThoseThatAddr2lineGives) {
  for (const std::string& program : corpus_programs()) {
    const std::string pcs = contents_of(corpus_file("programs/" + program + ".pcs.zst"));
    const std::vector<std::string_view> path = lines_of(pcs);
    std::string addresses;
    for (const std::string_view pc : std::set(path.begin(), path.end()))
      addresses += '8' + std::string(pc.substr(1)) + '\n';  // The kernel's alias is at c0000000.
    const std::string places = output_of(
        {"riscv64-unknown-elf-addr2line", "-e", corpus_file("programs/" + program + ".elf")},
        addresses);
    std::set<std::string> expected;
    for (std::string_view place : lines_of(places)) {
      const std::vector<std::string_view> parts = split(place.substr(0, place.find(" (")), ':');
      if (parse_number(parts[1]) > 0U) expected.insert(file_and_line(parts[0], parts[1]));
    }

    const std::string lcov =
        view_of("coverage",
                Words{corpus_file("etrace/sparse/" + program + ".te_inst_raw"), "--to", "lcov"} +
                    corpus_setup("sparse", program));
    std::set<std::string> seen;
    std::string_view file;
    for (const std::string_view line : lines_of(lcov)) {
      if (line.starts_with("SF:")) file = line.substr(3);
      if (line.starts_with("DA:") && !line.ends_with(",0"))
        seen.insert(file_and_line(file, split(line.substr(3), ',')[0]));
    }
    EXPECT_EQ(seen, expected) << program;
  }
}

TEST(Coverage, RunsAndStepsGiveTheSame) {
  const Words steps{project_file("examples/jumps32.pcs.zst"), "--elf",
                    project_file("examples/jumps32.elf")};
  EXPECT_TRUE(same_lines(view_of("coverage", sample("jumps32") + Words{"--to", "lcov"}),
                         view_of("coverage", steps + Words{"--to", "lcov"})));
}

constexpr std::string_view two_ways = R"(.type main, @function; main: li a0, 3
1: addi a0, a0, -1
bnez a0, 1b
csrr a1, mscratch; end: j end; .size main, . - main
.type unused, @function; unused: beqz a0, unused
ret; .size unused, . - unused)";

TEST(Coverage, LcovHasLinesFunctionsAndDirectionsAndTracesMerge) {
  const TracedProgram run(two_ways);
  const std::string lcov =
      view_of("coverage", Words{run.path} + run.arguments() + Words{"--to", "lcov"});
  EXPECT_THAT(lcov,
              HasSubstr("BRDA:3,0,0,4\nBRDA:3,0,1,2\nBRDA:5,0,0,-\nBRDA:5,0,1,-\nBRF:4\nBRH:2\n"
                        "DA:1,2\nDA:2,6\nDA:3,6\nDA:4,2\nDA:5,0\nDA:6,0\nLF:6\nLH:4\n"));
  EXPECT_THAT(
      view_of("coverage", sample("jumps32") + Words{"--to", "lcov", "--include", "jumps.c"}),
      testing::AllOf(HasSubstr("FN:18,interpret\n"), HasSubstr("FNDA:611,descend\n"),
                     testing::Not(HasSubstr("board.c"))));
}

TEST_F(CoverageCorpus, GenhtmlReadsItAndFindsTheSameTotals) {
  const TemporaryFolder folder;
  const Words ours = sample("kernel64") + Words{"--include", "src/"};
  view_of("coverage", ours + Words{"-o", folder.path("a.info")});
  const Result result = run({"env", "-C", corpus_file("programs"), "genhtml", "--branch-coverage",
                             "-o", folder.path("html"), folder.path("a.info")});
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.err, "");
  const nlohmann::json json = nlohmann::json::parse(view_of("coverage", ours + Words{"--json"}));
  for (const std::string kind : {"lines", "functions", "branches"})
    EXPECT_THAT(result.out, HasSubstr(json[kind]["hit"].dump() + " of " +
                                      json[kind]["total"].dump() + ' ' + kind));
}

TEST(Coverage, TheIsaListsWhatWasExercisedAndWhatWasNot) {
  const TracedProgram run(two_ways);
  const nlohmann::json json = nlohmann::json::parse(
      view_of("coverage", run.arguments() + Words{"--json", "--isa", "rv32ic_zicsr"}));
  EXPECT_EQ(json["instructions"]["counts"],
            nlohmann::json({{"c.li", 1}, {"c.addi", 3}, {"c.bnez", 3}, {"csrrs", 1}, {"c.j", 1}}));
  EXPECT_THAT(json["instructions"]["missed"], Contains("xor"));
  for (const char* absent : {"mul", "addw", "fadd.s"})
    EXPECT_THAT(json["instructions"]["missed"], testing::Not(Contains(absent)));
  EXPECT_EQ(json["csrs"]["counts"], nlohmann::json({{"mscratch", 1}}));
  EXPECT_THAT(json["csrs"]["missed"], Contains("mepc"));

  const nlohmann::json causes =
      nlohmann::json::parse(view_of("coverage", sample("kernel64") + Words{"--json"}))["causes"];
  EXPECT_EQ(causes["counts"], nlohmann::json::parse(view_of(
                                  "stats", sample("kernel64") + Words{"--json"}))["causes"]);
  EXPECT_THAT(causes["missed"], Contains("machine external interrupt"));
  EXPECT_THAT(view_of("coverage", sample("kernel64")), HasSubstr("mhpmevent3-31,"));
}

TEST_F(CoverageCorpus, AnotherProgramThanTheOneThatRanGetsAWarning) {
  for (const char* command : {"coverage", "profile"}) {
    for (const char* trace : {"spike/floats32.log.zst", "programs/floats32.pcs.zst"}) {
      const auto warnings = [&](const std::string& program) {
        return run_hartline({command, corpus_file(trace), "--elf", corpus_file(program)}).err;
      };
      EXPECT_THAT(warnings("programs/jumps32.elf"), HasSubstr("is it the one that ran?"));
      EXPECT_EQ(warnings("programs/floats32.elf"), "");
    }
  }
  EXPECT_THAT(run_hartline({"coverage", corpus_file("programs/floats32.pcs.zst")}).err,
              HasSubstr("--elf"));
}

}  // namespace
}  // namespace hartline::test
