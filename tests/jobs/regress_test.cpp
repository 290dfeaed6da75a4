// `hartline regress` on this machine.

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <pugixml.hpp>

#include "hartline/jobs.h"
#include "jobs/farm.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

TEST(Regress, GroupsFailuresByInstructionAndFieldAndWritesJunit) {
  const Farm farm;
  const json summary = farm.regress(Farm::all_runs);
  EXPECT_EQ(summary["passed"], 1);
  EXPECT_EQ(summary["groups"], json::parse(R"([
      {"instruction": "addi", "field": "rd", "jobs": ["verify runs/add1.rvvi", "verify runs/deep/add<2>.rvvi"]},
      {"instruction": "lui", "field": "rd", "jobs": ["verify runs/lui.rvvi"]}])"));
  EXPECT_EQ(json::parse(contents_of(farm.path("all.results/results.json"))), summary);

  pugi::xml_document junit;
  ASSERT_TRUE(junit.load_file(farm.path("all.results/junit.xml").c_str()));
  EXPECT_EQ(junit.select_nodes("/testsuites[@tests=4][@failures=3]/testsuite/testcase").size(), 4U);
  EXPECT_STREQ(
      junit.select_node("//testcase[@name='verify runs/deep/add<2>.rvvi']/failure/@message")
          .attribute()
          .value(),
      "step 0 at 0x100: x2 is 0x8, and should be 0x7");

  const std::string again = summary["jobs"][1]["command"];
  EXPECT_THAT(run({"env", "-C", farm.path(""), "sh", "-c", R"(hartline() { "$0" "$@"; }; )" + again,
                   HARTLINE_COMMAND})
                  .out,
              HasSubstr("wrong value written to x2"));
}

TEST(Regress, RedoesOnlyWhatIsMissingOrHasChanged) {
  const Farm farm;
  EXPECT_EQ(farm.regress(Farm::all_runs)["failed"], 3);
  farm.write("runs/lui.rvvi", "VERSION 0 1\nRET 100 000010b7 X 1 1000\n");
  for (const auto& entry : std::filesystem::directory_iterator(farm.path("all.results/jobs"))) {
    if (entry.path().filename().string().starts_with("verify-runs-add1"))
      std::filesystem::resize_file(entry, 40);
  }
  const json second = farm.regress(Farm::all_runs);
  EXPECT_EQ(second["failed"], 2);
  EXPECT_EQ(of_each_job(second, "reused"), json({{"verify runs/good.rvvi", true},
                                                 {"verify runs/deep/add<2>.rvvi", true},
                                                 {"verify runs/add1.rvvi", false},
                                                 {"verify runs/lui.rvvi", false}}));
  EXPECT_EQ(of_each_job(farm.regress(Farm::all_runs, {"--redo-failed"}),
                        "reused")["verify runs/add1.rvvi"],
            false);
  EXPECT_EQ(of_each_job(farm.regress(std::string(Farm::all_runs) + "max-errors = 1"),
                        "reused")["verify runs/good.rvvi"],
            false);
}

TEST(Regress, AnInterruptedRunKeepsWhatHadFinished) {
  const Farm farm;
  mkfifo(farm.path("runs/stuck.rvvi").c_str(), 0600);
  const std::string manifest = farm.write("all.toml", Farm::all_runs);
  const Result result = run(
      {"sh", "-c",
       R"sh("$0" regress "$1" -j1 & until [ "$(ls "$2" | wc -l)" = 4 ]; do sleep 0.1; done; kill $!; wait $!)sh",
       HARTLINE_COMMAND, manifest, farm.path("all.results/jobs")});
  EXPECT_EQ(result.status, 128 + SIGTERM);
  EXPECT_FALSE(std::filesystem::exists(farm.path("all.results/junit.xml")));

  std::filesystem::remove(farm.path("runs/stuck.rvvi"));
  farm.write("runs/stuck.rvvi", contents_of(farm.path("runs/good.rvvi")));
  EXPECT_THAT(run_hartline({"regress", manifest}).out,
              HasSubstr("3 of 5 jobs failed, with 4 saved results"));
}

TEST(Regress, ATimeoutAMissingTraceAndAnEmptyPatternAreFailures) {
  const Farm farm;
  mkfifo(farm.path("stuck").c_str(), 0600);
  const json summary = farm.regress(
      "[[verify]]\ntrace = 'stuck'\ntimeout = 1\n[[stats]]\ntrace = ['gone', '*.none']");
  EXPECT_EQ(
      of_each_job(summary, "status"),
      json({{"verify stuck", "timeout"}, {"stats gone", "error"}, {"stats *.none", "error"}}));
  EXPECT_THAT(summary["jobs"][1]["reason"].get<std::string>(), HasSubstr("gone: cannot open"));
}

TEST(Regress, ACrashOrASilentExitIsNoPass) {
  for (const auto& [script, status] : {std::pair{"kill -SEGV $$", "crash"}, {"exit 0", "error"}}) {
    const Farm farm;
    const std::string command = farm.write("broken", std::string("#!/bin/sh\n") + script);
    chmod(command.c_str(), 0700);
    EXPECT_EQ(regress({.manifest = farm.write("all.toml", Farm::all_runs), .command = command},
                      {.path = farm.path("out.json")})
                  .faults,
              4U);
    EXPECT_EQ(json::parse(contents_of(farm.path("out.json")))["jobs"][0]["status"], status);
  }
}

TEST(Regress, MergesTheCoverageOfShardsAndOfSeveralPrograms) {
  const TemporaryFolder folder;
  output_of({HARTLINE_COMMAND, "regress", project_file("examples/regress.toml"), "--results",
             folder.path()});
  const std::string merged = contents_of(folder.path("coverage.info"));
  for (const auto& [program, file] : {std::pair{"jumps32", "jumps.c"}, {"kernel64", "kernel.c"}})
    EXPECT_THAT(
        merged,
        HasSubstr(output_of(Words{HARTLINE_COMMAND, "coverage", "--to", "lcov", "--include", file} +
                            sample(program))));
  EXPECT_THAT(merged, HasSubstr("FNDA:" + std::to_string(3104 + 2158) + ",next_random"));
}

TEST(Regress, AFaultInTheManifestIsNamedWithItsLine) {
  const Farm farm;
  const auto error_of = [&](std::string_view manifest) {
    const Result result = run_hartline({"regress", farm.write("all.toml", manifest)});
    EXPECT_EQ(result.status, 2);
    return result.err;
  };
  EXPECT_THAT(error_of("[[verify]]\ntrace = 'a'\ntimout = 1"),
              testing::ContainsRegex("all.toml:3: .*'timeout'"));
  EXPECT_THAT(error_of("[[verfy]]\ntrace = 'a'"), HasSubstr("'verify'"));
  EXPECT_THAT(error_of("[[diff]]\ntrace = 'a'"), HasSubstr("expected"));
  EXPECT_THAT(error_of("[[verify]]\ntrace = 'a'\nshards = 2"), HasSubstr("not for a verify job"));
  EXPECT_THAT(error_of("[[stats]]\ntrace = 'a'\n[[stats]]\nelf = 'a'"), HasSubstr("has no trace"));
  EXPECT_THAT(error_of(""), HasSubstr("there is no job"));
}

TEST(Regress, ATableOfOnlyDefaultsIsAJobAndATraceCountsOnceInIt) {
  const Farm farm;
  EXPECT_EQ(
      farm.regress(
          "[defaults]\nisa = 'rv32i'\ntrace = ['runs/**', './runs/lui.rvvi']\n[[verify]]")["total"],
      4);
}

TEST(Regress, AFolderThatCannotBeSearchedIsAnError) {
  const Farm farm;
  std::filesystem::create_symlink("loop", farm.path("runs/loop"));
  const Result result =
      run_hartline({"regress", farm.write("all.toml", "[[verify]]\ntrace = 'runs/*/*.rvvi'")});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("runs/loop: cannot be searched"));
}

TEST(Regress, NoEarlierVerdictOutlivesARunThatGivesNoneAndNoInputIsRemoved) {
  const Farm farm;
  const Words junit{"--junit", farm.path("j.xml")};
  EXPECT_EQ(farm.regress(Farm::all_runs, junit)["total"], 4);
  EXPECT_EQ(run_hartline(Words{"regress", farm.write("all.toml", "[[oops]]")} + junit).status, 2);
  EXPECT_FALSE(std::filesystem::exists(farm.path("j.xml")));
  EXPECT_FALSE(std::filesystem::exists(farm.path("all.results/results.json")));

  const std::string input = farm.write("coverage.txt", "100\n");
  EXPECT_THAT(run_hartline({"regress", farm.write("all.toml", "[[stats]]\ntrace = 'coverage.txt'"),
                            "--results", farm.path("")})
                  .err,
              HasSubstr("also an input"));
  EXPECT_EQ(contents_of(input), "100\n");
}

TEST(Regress, ALinkThatLeadsElsewhereIsAChange) {
  const Farm farm;
  const std::string manifest = "[[verify]]\ntrace = 'latest'\nisa = 'rv32i'";
  last_write_time(std::filesystem::path(farm.path("runs/add1.rvvi")),
                  std::filesystem::last_write_time(farm.path("runs/good.rvvi")));
  for (const auto& [target, result] :
       {std::pair{"runs/good.rvvi", "pass"}, {"runs/add1.rvvi", "fail"}}) {
    std::filesystem::remove(farm.path("latest"));
    std::filesystem::create_symlink(target, farm.path("latest"));
    EXPECT_EQ(farm.regress(manifest)["result"], result);
  }
}

TEST(Regress, AProgramThatGoesMissingFailsOnlyItsJob) {
  const Farm farm;
  farm.write("a.elf", contents_of(project_file("examples/jumps32.elf")));
  farm.write("a.pcs", "80000000\n");
  const std::string command =
      farm.write("wrapped", "#!/bin/sh\n'" HARTLINE_COMMAND "' \"$@\" && rm a.elf");
  chmod(command.c_str(), 0700);
  EXPECT_EQ(
      regress({.manifest = farm.write("all.toml", "[[coverage]]\ntrace = 'a.pcs'\nelf = 'a.elf'"),
               .command = command},
              {.path = farm.path("out")})
          .faults,
      1U);
  EXPECT_THAT(contents_of(farm.path("out")), HasSubstr("a.elf: cannot open"));
}

TEST(Regress, ATraceThatEndsBeforeItsProgramIsCountedAndCanBeFailed) {
  const Farm farm;
  farm.write("a.elf", contents_of(project_file("examples/jumps32.elf")));
  output_of({HARTLINE_COMMAND, "run", farm.path("a.elf"), "--max-steps", "100", "-o",
             farm.path("a.rvvi")});
  const std::string manifest = "[[verify]]\ntrace = 'a.rvvi'\nelf = 'a.elf'\n";
  const json summary = farm.regress(manifest);
  EXPECT_EQ(summary["result"], "pass");
  EXPECT_EQ(summary["jobs"][0]["ends_before_exit"], true);
  EXPECT_EQ(farm.regress(manifest + "must-exit = true")["result"], "fail");
}

TEST(Regress, AFailureStandsThoughNobodyReadsIt) {
  const Farm farm;
  const std::string good = farm.path("runs/good.rvvi");
  const std::string bad = farm.path("runs/add1.rvvi");
  for (const Words& command : {Words{"regress", farm.write("all.toml", Farm::all_runs)},
                               {"verify", bad},
                               {"diff", good, bad}}) {
    EXPECT_EQ(run(Words{"bash", "-c", R"(exec 3> >(:); wait $!; "$@" >&3)", "-", HARTLINE_COMMAND} +
                  command)
                  .status,
              1);
  }
}

}  // namespace
}  // namespace hartline::test
