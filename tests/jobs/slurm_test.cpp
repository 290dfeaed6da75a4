// `hartline regress --slurm`, against real daemons.

#include <gmock/gmock.h>

#include "jobs/farm.h"
#include "support/loopback.h"

namespace hartline::test {
namespace {

Words with_slurm() {
  const LoopbackPort controller;
  const LoopbackPort node;
  return {project_file("tests/jobs/with-slurm"), std::to_string(controller.number),
          std::to_string(node.number)};
}

TEST(Slurm, AJobArrayGivesTheResultsOfThisMachine) {
  const Farm farm;
  const nlohmann::json remote =
      farm.regress(Farm::all_runs, {"--slurm", "--sbatch=--partition=test"}, with_slurm());
  const nlohmann::json local = farm.regress(Farm::all_runs, {"--results", farm.path("local")});
  EXPECT_EQ(remote["passed"], 1);
  EXPECT_EQ(remote["groups"], local["groups"]);
  const auto is_log = [](const auto& entry) { return entry.path().extension() == ".log"; };
  EXPECT_EQ(std::count_if(std::filesystem::directory_iterator(farm.path("all.results/slurm")), {},
                          is_log),
            4);
}

TEST(Slurm, ARefusedArrayIsAnErrorAndAnElementThatNeverRunsIsAFailure) {
  const Farm farm;
  const Result result = run(
      with_slurm() +
      Words{
          "sh", "-c",
          R"("$0" regress "$1" --slurm --sbatch=--partition=nowhere; "$0" regress "$1" --slurm --sbatch=--output=/nowhere/log)",
          HARTLINE_COMMAND, farm.write("all.toml", Farm::all_runs)});
  EXPECT_THAT(result.err, testing::ContainsRegex("Slurm refused the jobs: .*nowhere"));
  EXPECT_THAT(result.out, testing::HasSubstr("lost: 4 jobs"));
  EXPECT_EQ(result.status, 1);
}

}  // namespace
}  // namespace hartline::test
