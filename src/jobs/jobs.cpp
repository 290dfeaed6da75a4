#include "hartline/jobs.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "formats/etrace/decode/packet_listing.h"
#include "jobs/etrace_input.h"
#include "jobs/ingress.h"
#include "jobs/open_trace.h"
#include "jobs/parameters.h"
#include "jobs/program_export.h"
#include "jobs/programs.h"
#include "jobs/registry.h"
#include "jobs/sums.h"
#include "jobs/sweep.h"
#include "jobs/writing.h"
#include "views/counter.h"

namespace hartline {
namespace {

using jobs::OpenTrace;

Statistics statistics_of(const views::Counter& counter, jobs::ReadSummary summary,
                         const OpenTrace& open) {
  Statistics statistics = counter.statistics();
  statistics.faults = open.reporter.finish().faults;
  statistics.bytes = summary.bytes;
  statistics.packets = std::move(summary.packets);
  return statistics;
}

std::string packet_style_by_name(const std::string& path) {
  if (jobs::has_extension(path, ".csv .te_inst")) return "csv";
  return jobs::has_extension(path, ".jsonl") ? "jsonl" : "text";
}

}  // namespace

Outcome convert(const TraceOptions& trace, const OutputOptions& output) {
  if (jobs::exports_program(trace, output)) return jobs::export_program(trace, output);
  const jobs::Format& format = jobs::output_format(output);
  // From E-Trace to E-Trace, a name that tells the input's framing leaves the option to the output.
  TraceOptions input = trace;
  if (format.name == "etrace" && jobs::has_reference_name(trace.path)) input.framing.clear();
  OpenTrace open(input);
  if (const uint32_t dropped = open.reader->description().fields & ~format.keeps; dropped != 0) {
    open.reporter.warn(
        fmt::format("{} has no place for: {}", format.name, trace::field_names(dropped)));
  }

  jobs::write_trace(*open.reader, open.format.name, trace, output, open.reporter);
  return open.reporter.finish();
}

Outcome list_packets(const TraceOptions& trace, const OutputOptions& output) {
  if (jobs::selects_steps(trace)) {
    throw Error(ErrorCode::usage, "packets are not steps, so only --hart selects among them");
  }
  Input input(trace.path, trace.on_progress);
  jobs::Reporter reporter(trace, input.name());
  const jobs::Format& format = jobs::input_format(trace, input, "etrace");
  if (format.list_packets != nullptr) {
    Output file(output.path, jobs::input_paths(trace));
    format.list_packets(input, trace, output, file, reporter);
    file.commit();
    return reporter.finish();
  }
  if (format.name != "etrace") {
    throw Error(ErrorCode::usage,
                fmt::format("{}: {} has no packets; 'hartline convert' lists its steps",
                            input.name(), format.name));
  }

  const etrace::PacketStyle style = etrace::parse_packet_style(
      output.format.empty() ? packet_style_by_name(output.path) : output.format);
  const jobs::EtraceSetup setup = jobs::set_up_etrace(input, trace, reporter);

  Output file(output.path, jobs::input_paths(trace));
  etrace::list_packets(setup.unwrapped ? *setup.unwrapped : input, setup.parameters, trace.hart,
                       style, file, [&](const trace::Gap& gap) { reporter.report(gap); });
  file.commit();
  const Outcome outcome = reporter.finish();
  if (outcome.faults > 0 && trace.parameter_files.empty() && trace.settings.empty()) {
    reporter.warn(
        "the packets were read with the default parameters; give the encoder's with --params, or "
        "let 'hartline decode' work them out from the program");
  }
  return outcome;
}

Statistics count(const TraceOptions& trace) {
  OpenTrace open(trace);
  views::Counter counter;
  Statistics statistics = statistics_of(counter, open.reader->read(counter), open);
  statistics.shard = jobs::shard_name(trace);
  return statistics;
}

Statistics sweep(const TraceOptions& trace, const std::vector<std::string>& settings) {
  if (trace.shard) throw Error(ErrorCode::usage, "--shard cannot go with --sweep");
  OpenTrace open(trace);
  views::Counter counter;
  Output nowhere("/dev/null", {});
  const OutputOptions encoding{.settings = settings};
  std::vector<EncodingTrial> trials;
  const jobs::Destination to{nowhere,          encoding,     trace,
                             open.format.name, *open.reader, open.reporter};
  Statistics statistics =
      statistics_of(counter, jobs::sweep(*open.reader, to, counter, trials), open);
  statistics.sweep = std::move(trials);
  return statistics;
}

Outcome write_statistics(const TraceOptions& trace, const OutputOptions& output) {
  const bool json = jobs::wants_json(output);
  Output file(output.path, jobs::input_paths(trace));
  const Statistics statistics = output.sweep ? sweep(trace, output.settings) : count(trace);
  file.conclude(json ? to_json(statistics) : to_text(statistics));
  return {statistics.faults};
}

std::string_view version() {
  return HARTLINE_VERSION;
}

}  // namespace hartline
