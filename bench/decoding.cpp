// E-Trace decoding: speed against the plain walker and a peer, and memory.

#include <fmt/core.h>

#include <array>

#include "base/input.h"
#include "base/output.h"
#include "formats/etrace/decode/reader.h"
#include "formats/pcs/writer.h"
#include "jobs/etrace_input.h"
#include "streams.h"
#include "views/counter.h"

namespace hartline::bench {
namespace {

void decode_plainly(const Stream& stream, const Job& job) {
  const TraceOptions options = stream.options();
  Input input(stream.trace);
  const jobs::EtraceSetup setup = jobs::set_up_etrace(input, options, jobs::Reporter(options, ""));
  Output nowhere("/dev/null", {});
  const std::unique_ptr<trace::Sink> sink =
      job.name == "pcs" ? pcs::make_writer(nowhere, false) : std::make_unique<views::Counter>();
  etrace::read(input, setup.parameters, *setup.program, *sink, {.walker = &etrace::plain_walker()});
  sink->finish();
}

}  // namespace

void measure_decoding(const Plan& plan) {
  fmt::print(
      "| Stream | Job | 1 thread | 2 threads | Plain | Peer | 2 / 1 | 1 / plain | 1 / peer |\n"
      "|---|---|--:|--:|--:|--:|--:|--:|--:|\n");
  using Ratios = std::array<std::vector<double>, 3>;
  std::map<std::string, Ratios> all;
  const auto cell = [&](double value, int digits) {
    return value > 0 ? fmt::format("{:.{}f}", value, digits) : "";
  };
  for (const Stream& original : long_streams(plan)) {
    const Stream stream = lengthened(original, plan);
    for (const Job& job : decoding_jobs()) {
      const std::array<Work, 2> ours = {[&] { run(stream.command(job.words + Words{"-j1"})); },
                                        [&] { run(stream.command(job.words + Words{"-j2"})); }};
      const std::vector<double> times = median_seconds(ours, plan.runs);
      const double plain = seconds_for([&] { decode_plainly(stream, job); });
      const double peer = plan.peer.empty() ? -1 : seconds_for([&] {
        run({"sh", "-c", plan.peer, "peer", job.name, stream.trace, stream.elf});
      });
      const double millions = static_cast<double>(stream.instructions) / 1e6;
      const std::array ratios = {times[0] / times[1], plain / times[0], peer / times[0]};
      fmt::print("| {} | {} | {:.0f} | {:.0f} | {:.0f} | {} | {:.2f} | {:.1f} | {} |\n",
                 stream.name, job.name, millions / times[0], millions / times[1], millions / plain,
                 cell(millions / peer, 1), ratios[0], ratios[1], cell(ratios[2], 1));
      for (size_t index = 0; index < ratios.size(); ++index) {
        all[job.name][index].push_back(ratios[index]);
      }
    }
  }
  for (const auto& [job, ratios] : all) {
    fmt::print("| Geometric mean | {} | | | | | {:.2f} | {:.1f} | {} |\n", job,
               geometric_mean(ratios[0]), geometric_mean(ratios[1]),
               cell(geometric_mean(ratios[2]), 1));
  }
}

void measure_memory(const Plan& plan) {
  fmt::print("| Job | Piped, MB | Seconds | Peak, MiB |\n|---|--:|--:|--:|\n");
  Stream stream = long_streams(plan).front();
  const std::vector<uint8_t> bytes = bytes_of(stream);
  stream.trace = "-";
  std::vector<Job> jobs = decoding_jobs();
  for (const std::string view : {"profile", "coverage", "report"}) jobs.push_back({view, {view}});
  for (const Job& job : jobs) {
    for (const uint64_t megabytes : {100U, 1000U}) {
      const uint64_t copies = megabytes * 1'000'000 / bytes.size() + 1;
      uint64_t peak = 0;
      const double seconds =
          seconds_for([&] { peak = run(stream.command(job.words), "/dev/null", bytes, copies); });
      fmt::print("| {} | {} | {:.2f} | {} |\n", job.name, megabytes, seconds, peak >> 20);
    }
  }
}

}  // namespace hartline::bench
