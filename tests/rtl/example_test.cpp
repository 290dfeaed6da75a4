// examples/lockstep, under Verilator and by the way without DPI.

#include <gmock/gmock.h>
#include <sys/stat.h>

#include <future>

#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

class LockstepExample : public testing::Test {
 protected:
  static Words plusargs(int fault) {
    return {"+image=" HARTLINE_SIMULATIONS "/example/program.hex",
            "+fault=" + std::to_string(fault)};
  }

  static Words icarus(int fault, const std::string& trace) {
    return Words{"timeout", "60", "vvp", "-n",
                 std::string(HARTLINE_SIMULATIONS) + "/example/bench.vvp"} +
           plusargs(fault) + Words{"+hartline_record=" + trace};
  }

  [[nodiscard]] nlohmann::json by_verilator(int fault) const {
    const Result result =
        run(Words{HARTLINE_SIMULATIONS "/example/checked/Vbench"} + plusargs(fault) +
            Words{"+hartline_elf=" + elf, "+hartline_core=" + core,
                  "+hartline_json=" + folder.path("verdict.json")});
    EXPECT_EQ(result.status == 0, fault == 0) << result.out << result.err;
    return nlohmann::json::parse(contents_of(folder.path("verdict.json")));
  }

  [[nodiscard]] nlohmann::json by_icarus(int fault) const {
    const std::string pipe = folder.path("pipe" + std::to_string(fault));
    mkfifo(pipe.c_str(), 0600);
    auto simulator = std::async(std::launch::async, run, icarus(fault, pipe), "");
    const Result result =
        run_hartline({"verify", pipe, "--elf", elf, "--core", core, "--max-errors", "1", "--json"});
    simulator.get();
    EXPECT_EQ(result.status, fault == 0 ? 0 : 1) << result.err;
    return nlohmann::json::parse(result.out);
  }

  /// The steps as the core itself shows them, with no model. A faulty core may never end.
  static Words steps_of(int fault) {
    const std::string text =
        output_of(Words{"sh", "-c", R"("$@" | head -n 5000)", "sh"} + icarus(fault, "/dev/stdout"));
    Words steps;
    for (const std::string_view line : lines_of(text)) {
      if (line.starts_with("TIME")) steps.emplace_back(line);
    }
    return steps;
  }

  TemporaryFolder folder;
  std::string elf = HARTLINE_SIMULATIONS "/example/program.elf";
  std::string core = project_file("examples/lockstep/core.toml");
};

TEST_F(LockstepExample, TheGoodCorePassesWithItsInterrupts) {
  const size_t steps = steps_of(0).size();
  for (const nlohmann::json& verdict : {by_verilator(0), by_icarus(0)}) {
    EXPECT_EQ(gist_of(verdict), "pass");
    EXPECT_EQ(verdict["steps"], steps);
    EXPECT_GT(verdict["interrupts"], 5);
  }
}

TEST_F(LockstepExample, EachFaultStopsAtTheFirstStepThatDiffersFromTheGoodCores) {
  const Words good = steps_of(0);
  for (int fault = 1; fault <= 8; ++fault) {
    const Words bad = steps_of(fault);
    const auto first = std::mismatch(good.begin(), good.end(), bad.begin(), bad.end()).first;
    for (const nlohmann::json& verdict : {by_verilator(fault), by_icarus(fault)}) {
      EXPECT_EQ(verdict["mismatches"][0]["index"], first - good.begin()) << "fault " << fault;
      EXPECT_EQ(verdict["stopped_early"], true);
    }
  }
}

}  // namespace
}  // namespace hartline::test
