// The views on E-Trace, against `stats`.

#include <fmt/core.h>

#include "streams.h"

namespace hartline::bench {

void measure_views(const Plan& plan) {
  fmt::print(
      "| Stream | Threads | `stats`, M/s | `profile` / `stats` | `coverage` / `stats` | `report` / "
      "`stats` |\n|---|--:|--:|--:|--:|--:|\n");
  for (const Stream& original : long_streams(plan)) {
    const Stream stream = lengthened(original, plan);
    for (const std::string threads : {"1", "2"}) {
      std::vector<Work> rivals;
      for (const char* job : {"stats", "profile", "coverage", "report"})
        rivals.emplace_back([&, job] { run(stream.command({job, "-j", threads})); });
      const std::vector<double> times = median_seconds(rivals, plan.runs);
      fmt::print("| {} | {} | {:.0f} | {:.2f} | {:.2f} | {:.2f} |\n", stream.name, threads,
                 static_cast<double>(stream.instructions) / 1e6 / times[0], times[1] / times[0],
                 times[2] / times[0], times[3] / times[0]);
    }
  }
}

}  // namespace hartline::bench
