// E-Trace encoding, and the decoding of what the optional modes make.

#include <fmt/core.h>

#include <array>

#include "base/input.h"
#include "formats/etrace/ingress.h"
#include "jobs/ingress.h"
#include "jobs/parameters.h"
#include "streams.h"

namespace hartline::bench {
namespace {

Words all_modes() {
  return {"implicit-return=1",   "call_counter_size_p=9", "branch-prediction=1", "bpred_size_p=7",
          "jump-target-cache=1", "cache_size_p=7",        "f0s_width_p=1",       "si-jump=1",
          "implicit-except=1",   "mtvec=0x80000000"};
}

/// Keeps the first cycles of a trace.
class Recording final : public etrace::IngressSink {
 public:
  static constexpr size_t most = 1'000'000;
  static constexpr size_t rounds = 20;

  /// A row of the reference flow's CSV.
  struct Record {
    etrace::IngressBlock block;
    uint64_t tval;
    uint32_t cause;
    uint8_t priv;
  };

  void take(uint32_t /*hart*/, const etrace::IngressCycle& cycle) override {
    if (records.size() == most || cycle.blocks.empty()) return;
    records.push_back(
        {cycle.blocks.front(), cycle.tval, static_cast<uint32_t>(cycle.cause), cycle.priv});
  }

  std::vector<Record> records;
};

void record(const Stream& stream, Recording& recording) {
  const TraceOptions options = stream.options();
  Input input(options.path);
  jobs::Reporter reporter(options, stream.name);
  const auto reader = jobs::input_format(options, input).open(input, options, reporter);
  etrace::Parameters parameters = jobs::trace_parameters(options, reporter);
  parameters.options.sijump = true;
  read_as_ingress(*reader, parameters, recording, nullptr, reporter);
}

void encode(const Recording& recording, const Stream& stream, const Words& settings) {
  std::vector<uint8_t> bytes;
  etrace::Encoder encoder({.parameter_files = {stream.parameters},
                           .settings = settings,
                           .on_bytes = [&](std::span<const uint8_t> packet) {
                             bytes.insert(bytes.end(), packet.begin(), packet.end());
                           }});
  for (size_t round = 0; round < Recording::rounds; ++round) {
    bytes.clear();
    etrace::IngressCycle cycle;
    for (const Recording::Record& record : recording.records) {
      cycle.blocks = {&record.block, 1};
      cycle.cause = record.cause;
      cycle.tval = record.tval;
      cycle.priv = record.priv;
      encoder.take(cycle);
    }
    encoder.take({.reset = true});
  }
  encoder.finish();
}

}  // namespace

void measure_encoding(const Plan& plan) {
  fmt::print("| Stream | From memory | With all modes | From CSV |\n|---|--:|--:|--:|\n");
  for (const Stream& stream : long_streams(plan)) {
    Recording recording;
    record(stream, recording);
    const std::string csv = plan.scratch + "/long.encoder_input";
    convert(stream.options(), {.path = csv});
    const std::array<Work, 3> rivals = {
        [&] { encode(recording, stream, {}); }, [&] { encode(recording, stream, all_modes()); },
        [&] {
          run({HARTLINE_COMMAND, "encode", csv, "--params", stream.parameters});
        }};
    const std::vector<double> times = median_seconds(rivals, plan.runs);
    const double millions = static_cast<double>(recording.records.size() * Recording::rounds) / 1e6;
    fmt::print("| {} | {:.0f} | {:.0f} | {:.1f} |\n", stream.name, millions / times[0],
               millions / times[1], static_cast<double>(stream.instructions) / 1e6 / times[2]);
  }
}

void measure_modes(const Plan& plan) {
  fmt::print("| Stream | Job | Baseline | All modes | Ratio |\n|---|---|--:|--:|--:|\n");
  for (const Stream& original : long_streams(plan)) {
    Stream packed = original;
    packed.trace = plan.scratch + "/modes.te_inst_raw";
    packed.settings = all_modes();
    convert(original.options(), {.path = packed.trace, .settings = packed.settings});
    const Stream baseline = lengthened(original, plan, "baseline");
    const Stream modes = lengthened(packed, plan, "all-modes");
    for (const Job& job : decoding_jobs()) {
      const Words words = job.words + Words{"-j1"};
      const std::array<Work, 2> rivals = {[&] { run(baseline.command(words)); },
                                          [&] { run(modes.command(words)); }};
      const std::vector<double> times = median_seconds(rivals, plan.runs);
      const double millions = static_cast<double>(baseline.instructions) / 1e6;
      fmt::print("| {} | {} | {:.0f} | {:.0f} | {:.2f} |\n", original.name, job.name,
                 millions / times[0], millions / times[1], times[0] / times[1]);
    }
  }
}

}  // namespace hartline::bench
