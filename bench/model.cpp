// The reference model on one thread: verifying long traces, and running without one.

#include <fmt/core.h>
#include <unistd.h>

#include <filesystem>

#include "bench.h"
#include "hartline/jobs.h"
#include "measure.h"

namespace hartline::bench {
namespace {

void print_row(std::string_view job, std::string_view program, uint64_t steps, const Work& work,
               const Plan& plan) {
  const double seconds = median_seconds({&work, 1}, plan.runs).front();
  fmt::print("| {} | {} | {:.1f} | {:.1f} |\n", job, program, static_cast<double>(steps) / 1e6,
             static_cast<double>(steps) / 1e6 / seconds);
  std::fflush(stdout);
}

}  // namespace

void measure_model(const Plan& plan) {
  fmt::print("| Job | Program | M steps | M steps/s |\n|---|---|--:|--:|\n");
  for (const std::string name : {"words64-long", "jumps32-long"}) {
    const std::string elf = fmt::format("{}/programs/{}.elf", plan.corpus, name);
    const TraceOptions machine{.programs = {{.path = elf}}, .core = "spike"};
    const uint64_t steps = run_program(machine, {.trace = false}, {}).steps;
    print_row(
        "`run`", name, steps,
        [&] {
          run({HARTLINE_COMMAND, "run", elf, "--core", "spike"});
        },
        plan);

    const std::string path = plan.scratch + "/long";
    for (const std::string format : {"spike", "bluespec", "rvvi"}) {
      run_program(machine, {}, {.path = path, .format = format, .settings = {"spike-log=commits"}});
      sync();
      print_row(
          fmt::format("`verify`, {}", format), name, steps,
          [&] {
            run({HARTLINE_COMMAND, "verify", "-j1", path, "--elf", elf, "--core", "spike"});
          },
          plan);
    }
    std::filesystem::remove(path);
  }
}

}  // namespace hartline::bench
