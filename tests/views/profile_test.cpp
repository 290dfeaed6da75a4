// `hartline profile` on real programs, and in the formats of other tools.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <sstream>

#include "base/text.h"
#include "views/profiles.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;
using ProfileCorpus = CorpusTest;

/// From Spike's path and binutils' symbol table alone.
Counts self_counts_of(const std::string& program) {
  std::map<uint64_t, std::string> symbols;
  std::istringstream table(output_of(
      {"riscv64-unknown-elf-readelf", "-sW", corpus_file("programs/" + program + ".elf")}));
  for (std::string line; std::getline(table, line);) {
    std::istringstream cells(line);
    const Words words(std::istream_iterator<std::string>(cells), {});
    if (words.size() != 8 || (words[3] != "FUNC" && words[3] != "NOTYPE") || words[6] == "ABS" ||
        words[7].starts_with('$'))
      continue;
    std::string& name = symbols[std::stoull(words[1], nullptr, 16)];
    if (name.empty() || words[7] < name) name = words[7];
  }
  Counts counts;
  const std::string pcs = contents_of(corpus_file("programs/" + program + ".pcs.zst"));
  for (const std::string_view pc : lines_of(pcs))
    ++counts[std::prev(symbols.upper_bound(std::stoull(std::string(pc), nullptr, 16) & 0xbfffffff))
                 ->second];
  return counts;
}

Words sparse_stream(const std::string& program) {
  return Words{corpus_file("etrace/sparse/" + program + ".te_inst_raw")} +
         corpus_setup("sparse", program);
}

TEST_F(ProfileCorpus, SelfCountsAreThoseOfSpikesPath) {
  for (const std::string& program : corpus_programs())
    EXPECT_EQ(profile_column(sparse_stream(program), "self"), self_counts_of(program)) << program;
}

TEST_F(ProfileCorpus, StacksStayRightThroughJumps) {
  for (const std::string program : {"jumps32", "jumps64"}) {
    size_t deepest = 0;
    for (const auto& [stack, count] : folded_stacks(sparse_stream(program))) {
      const std::vector<std::string_view> names = split(stack, ';');
      const auto depth = static_cast<size_t>(std::count(names.begin(), names.end(), "descend"));
      deepest = std::max(deepest, depth);
      EXPECT_TRUE(names.back() != "longjmp" || depth == 10);
      // These come after the longjmp, or after the co-routine.
      for (const char* name : {"ping_pong", "reenter", "long_loop", "report"}) {
        if (!names.back().starts_with(name)) continue;
        EXPECT_EQ(stack, fmt::format("_cstart;main;{}", names.back()));
      }
    }
    EXPECT_EQ(deepest, 601U);
    Counts calls = profile_column(sparse_stream(program), "calls");
    EXPECT_EQ(calls["descend"], 601U + 10);
    EXPECT_EQ(calls["interpret"], 6U);
  }
}

TEST_F(ProfileCorpus, StacksStayRightThroughAKernelsTraps) {
  const std::string elf = corpus_file("programs/kernel64.elf");
  for (const Words& trace : {sparse_stream("kernel32"), sparse_stream("kernel64"),
                             Words{corpus_file("spike/kernel64.log.zst")} + elf_arguments(elf)}) {
    for (const auto& [stack, count] : folded_stacks(trace)) {
      if (stack.find("_entry") == std::string::npos) continue;
      EXPECT_THAT(stack, testing::MatchesRegex(
                             "(_cstart;main|user)(;fold|;next_random)?(;s_vector|;s_entry(;s_trap(;"
                             "map.*)?)?)?(;m_entry(;m_trap(;[^ms].*|;strnlen)?)?)?"))
          << trace[0];
    }
  }
  Counts calls = profile_column(sparse_stream("kernel64"), "calls");
  EXPECT_EQ(calls["m_trap"] + calls["s_trap"], 784U);
}

TEST_F(ProfileCorpus, TheResultDoesNotDependOnTheThreads) {
  const Words stream = Words{corpus_file("etrace/long/jumps32-long.te_inst_raw")} +
                       corpus_setup("long", "jumps32-long");
  for (const Words& view :
       {Words{"profile", "--to", "callgrind"}, Words{"coverage", "--to", "lcov"}}) {
    EXPECT_TRUE(same_lines(output_of(Words{HARTLINE_COMMAND} + view + stream + Words{"-j4"}),
                           output_of(Words{HARTLINE_COMMAND} + view + stream + Words{"-j1"})));
  }
}

TEST(Profile, CallgrindAnnotateFindsTheSameSelfAndTotalCounts) {
  const TemporaryFolder folder;
  view_of("profile", sample("jumps32") + Words{"--to", "callgrind", "-o", folder.path("out")});
  for (const std::string column : {"self", "total"}) {
    const Result result =
        run({"callgrind_annotate", "--threshold=100", "--auto=no", "--show-percs=no",
             column == "total" ? "--inclusive=yes" : "--inclusive=no", folder.path("out")});
    EXPECT_EQ(result.err, "");
    for (const auto& [name, count] : profile_column(sample("jumps32"), column))
      EXPECT_THAT(result.out, testing::ContainsRegex(
                                  fmt::format("\n *{} +[^ ]+:{}\n", with_commas(count), name)));
  }
}

TEST(Profile, AnnotationHasCountsLinesAndBranchRatios) {
  const TracedProgram run(
      "main: li a0, 4\n1: addi a0, a0, -1\nbnez a0, 1b\nj 2f\nnop\n2: nop\nend: j end");
  const std::string text = view_of("profile", run.arguments() + Words{"--annotate", "main"});
  EXPECT_THAT(text,
              testing::ContainsRegex(
                  "program.s:3\n +4 +36.4% +80000004 +bnez a0,80000002 +taken 75.0% \\(3 of 4\\)"));
  EXPECT_THAT(text, testing::ContainsRegex("- +80000008 +nop"));
  EXPECT_THAT(run_hartline(Words{"profile", "--annotate", "mian"} + run.arguments()).err,
              HasSubstr("did you mean 'main'"));
}

TEST(Profile, ABarePathNeedsItsProgram) {
  const Result result = run_hartline({"profile", project_file("examples/jumps32.pcs.zst")});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("--elf"));
}

}  // namespace
}  // namespace hartline::test
