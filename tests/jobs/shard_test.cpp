// --shard and `hartline merge`.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "views/profiles.h"

namespace hartline::test {
namespace {

class Shards : public CorpusTest {
 protected:
  /// Returns how many shards had any instruction.
  int expect_exact_sums(const Words& trace, int count) const {
    Words statistics;
    Words coverage;
    std::string pcs;
    int busy = 0;
    for (int number = 1; number <= count; ++number) {
      const Words shard = trace + Words{"--shard", fmt::format("{}/{}", number, count)};
      statistics.push_back(folder.write(fmt::format("{}.json", number),
                                        run_hartline(Words{"stats", "--json"} + shard).out));
      coverage.push_back(
          folder.write(fmt::format("{}.counts", number),
                       run_hartline(Words{"coverage", "--to", "counts"} + shard).out));
      const std::string part = run_hartline(Words{"decode", "--to", "pcs"} + shard).out;
      pcs += part;
      busy += part.empty() ? 0 : 1;
    }
    EXPECT_EQ(run_hartline(Words{"merge", "--json"} + statistics).out,
              run_hartline(Words{"stats", "--json"} + trace).out);
    const Result merged = run_hartline(Words{"merge", "--to", "counts"} + coverage);
    const Result whole = run_hartline(Words{"coverage", "--to", "counts"} + trace);
    EXPECT_TRUE(merged.out == whole.out);
    EXPECT_EQ(merged.status, whole.status);
    EXPECT_TRUE(same_lines(pcs, run_hartline(Words{"decode", "--to", "pcs"} + trace).out));
    return busy;
  }

  static Words stream(const std::string& kind, const std::string& program) {
    return Words{corpus_file("etrace/" + kind + "/" + program + ".te_inst_raw")} +
           corpus_setup(kind, program);
  }

  TemporaryFolder folder;
};

TEST_F(Shards, AddUpToExactlyTheWhole) {
  EXPECT_EQ(expect_exact_sums(stream("delta", "kernel32"), 7), 7);
  EXPECT_EQ(expect_exact_sums(stream("sparse", "kernel64"), 3), 3);
  EXPECT_EQ(expect_exact_sums(stream("full", "words64"), 5), 5);
}

TEST_F(Shards, AStreamWithOneSyncPacketIsAllInTheFirst) {
  EXPECT_EQ(expect_exact_sums(stream("all", "words32"), 3), 1);
}

TEST_F(Shards, DamageAtACutIsCountedOnce) {
  std::string bytes = contents_of(corpus_file("etrace/delta/words32.te_inst_raw"));
  bytes.replace(bytes.size() / 2 - 20, 40, 40, '\x5f');
  EXPECT_EQ(expect_exact_sums(
                Words{folder.write("a.te_inst_raw", bytes)} + corpus_setup("delta", "words32"), 2),
            2);
}

TEST_F(Shards, WhatCannotBeCutOrAddedIsRefused) {
  const auto expect_refusal = [](const Words& command, const std::string& words) {
    const Result result = run_hartline(command);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, testing::HasSubstr(words));
  };
  expect_refusal(Words{"stats", "--shard", "0/4"} + sample("jumps32"), "from 1 to N");
  expect_refusal({"stats", "--shard", "1/2", project_file("examples/jumps32.pcs.zst")},
                 "only E-Trace");
  const std::string packed =
      folder.write("a.te_inst_raw.zst", output_of({"zstd", "-c", sample_trace("jumps32")}));
  expect_refusal(Words{"stats", "--shard", "1/2", packed} + sample_setup("jumps32"),
                 "not compressed");
  for (const char* option : {"--last=5", "--since=main", "--sweep"})
    expect_refusal(Words{"stats", "--shard", "1/2", option} + sample("jumps32"), "cannot go with");
  expect_refusal({"merge", project_file("README.md")}, "not a whole result");

  const TracedProgram run("nop; end: j end");
  const std::string counts =
      folder.write("a.counts", view_of("coverage", run.arguments() + Words{"--to", "counts"}));
  output_of({"cp", project_file("examples/jumps32.elf"), run.program.elf()});
  expect_refusal({"merge", counts}, "has changed since it was traced");
}

TEST_F(Shards, OnlyWholeTracesAreMerged) {
  for (const Words& job : {Words{"stats", "--json"}, Words{"coverage", "--to", "counts"}}) {
    const auto error_of = [&](const Words& shards) {
      Words command{"merge"};
      for (const std::string& shard : shards) {
        command.push_back(
            folder.write(std::to_string(command.size()),
                         run_hartline(job + sample("jumps32") + Words{"--shard", shard}).out));
      }
      return run_hartline(command).err;
    };
    EXPECT_EQ(error_of({"2/2", "1/2"}), "");
    EXPECT_THAT(error_of({"1/3", "3/3"}),
                testing::ContainsRegex("shard 2/3 of jumps32.* is missing"));
    EXPECT_THAT(error_of({"1/2", "1/2", "2/2"}), testing::ContainsRegex("shard 1/2 .* too often"));
    EXPECT_THAT(error_of({"1/2", "3/4", "4/4"}), testing::HasSubstr("is missing"));
  }
}

TEST_F(Shards, MergeOpensAProgramOfAnyNameAndDoesNotOverwriteIt) {
  const std::string bytes = contents_of(project_file("examples/jumps32.elf"));
  const std::string elf = folder.write("caf\xe9\n.elf", bytes);
  const std::string counts =
      folder.write("a.counts", view_of("coverage", {project_file("examples/jumps32.pcs.zst"),
                                                    "--elf", elf, "--to", "counts"}));
  EXPECT_THAT(view_of("merge", {counts}), testing::HasSubstr("src/jumps.c"));
  EXPECT_EQ(run_hartline({"merge", counts, "-o", elf}).status, 2);
  EXPECT_TRUE(contents_of(elf) == bytes);
}

}  // namespace
}  // namespace hartline::test
