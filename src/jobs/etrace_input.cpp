#include "jobs/etrace_input.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/pipeline.h"
#include "base/rotated_source.h"
#include "base/text.h"
#include "formats/etrace/decode/diagnosis.h"
#include "formats/etrace/decode/reader.h"
#include "formats/etrace/decode/recognition.h"
#include "formats/etrace/decode/shard.h"
#include "formats/etrace/envelope.h"
#include "formats/etrace/settings.h"
#include "jobs/parameters.h"
#include "jobs/programs.h"
#include "views/counter.h"

namespace hartline::jobs {
namespace {

unsigned thread_count(unsigned asked) {
  constexpr unsigned most = 64;
  constexpr unsigned most_by_default = 8;
  return asked != 0 ? std::min(asked, most) : std::min(processor_count(), most_by_default);
}

/// Passes events on, and notes whether data trace could be matched with instruction trace.
class AccessWatch final : public trace::Sink {
 public:
  explicit AccessWatch(trace::Sink& next) : next_(next) {}

  void take(const trace::Event& event) override {
    if (std::holds_alternative<trace::Access>(event)) ++unattached;
    next_.take(event);
  }

  uint64_t unattached = 0;

 private:
  trace::Sink& next_;
};

class EtraceReader final : public Reader {
 public:
  EtraceReader(Input& input, const TraceOptions& options, Reporter& reporter)
      : input_(input),
        reporter_(reporter),
        trace_(options),
        options_{.threads = thread_count(options.threads),
                 .source = options.hart,
                 .on_gap = [&](const trace::Gap& gap) { reporter.report(gap); }},
        setup_(set_up_etrace(input, options, reporter)) {
    const std::span<const uint8_t> head = input.peek(etrace::diagnosis_size);
    if (head.empty() && !setup_.unwrapped) {
      reporter.warn(fmt::format("{}: the trace is empty", input.name()));
    }
    const etrace::Opening opening = etrace::opening_of(head, setup_.parameters);
    has_data_ = opening.has_data;
    if (const auto why = lacking(opening.options)) {
      throw Error(ErrorCode::wrong_parameters, fmt::format("{}: {}", input.name(), *why));
    }
    if (setup_.program->images().empty()) {
      if (has_data_) return;
      throw Error(ErrorCode::usage,
                  "E-Trace can only be decoded with the program that ran: give it with --elf or "
                  "--bin, or see the packets alone with 'hartline packets'");
    }
    const auto diagnosis = diagnose(head, setup_.parameters, *setup_.program, options.hart);
    if (!diagnosis) return;
    const std::string message = fmt::format("{}: {}", input.name(), diagnosis->message);
    if (diagnosis->certain) throw Error(ErrorCode::wrong_parameters, message);
    reporter.warn(message);
  }

  ReadSummary read(trace::Sink& sink) override {
    AccessWatch watch(sink);
    const etrace::Totals totals =
        trace_.shard
            ? read_shard(*trace_.shard, sink)
            : etrace::read(setup_.unwrapped ? *setup_.unwrapped : input_, setup_.parameters,
                           *setup_.program, has_data_ ? watch : sink, options_);
    std::map<std::string, uint64_t> packets{{"data", totals.packets.back()}};
    for (size_t kind = 0; kind < etrace::kind_count; ++kind) {
      packets[std::string(kind_name(static_cast<etrace::Kind>(kind)))] = totals.packets[kind];
    }
    const bool has_path = packets["sync"] + packets["trap"] > 0;
    if (has_path && setup_.program->images().empty()) {
      warn("with no program, only the data trace is decoded; add --elf for the instructions");
    } else if (has_path && watch.unattached > 0) {
      warn(fmt::format("the trace does not determine the instructions of {} data accesses",
                       with_commas(watch.unattached)));
    } else if (options_.source && totals.bytes > 0 && views::ranked(packets).empty()) {
      warn(fmt::format("no packet has the source id {}", *options_.source));
    }
    return {totals.bytes, views::ranked(packets)};
  }

  [[nodiscard]] const program::Program& program() const override { return *setup_.program; }
  [[nodiscard]] bool selects_hart() const override { return true; }

  [[nodiscard]] trace::Description description() const override {
    const etrace::Parameters& parameters = setup_.parameters;
    if (setup_.program->images().empty()) return {trace::access_fields};
    uint32_t fields = trace::has_instruction | trace::has_privilege | trace::trap_fields;
    if (parameters.context_bits() > 0) fields |= trace::has_context;
    if (parameters.options.time_bits() > 0) fields |= trace::has_time;
    if (has_data_) fields |= trace::access_fields;
    const unsigned time_width = parameters.options.time_bits() > 0
                                    ? parameters.options.time_bits()
                                    : 8 * etrace::Envelope(parameters).timestamp_bytes();
    return {.fields = fields,
            .xlen = setup_.program->xlen(),
            .time_width = time_width > 0 ? std::optional(time_width) : std::nullopt};
  }

 private:
  etrace::Totals read_shard(const Shard& shard, trace::Sink& sink) {
    if (shard.number == 0 || shard.number > shard.count)
      throw Error(ErrorCode::usage,
                  fmt::format("there is no shard {0}/{1}: they are 1/{1} to {1}/{1}", shard.number,
                              shard.count));
    if (!input_.plain_size() || trace_.path == "-" || setup_.unwrapped)
      throw Error(
          ErrorCode::usage,
          input_.name() + ": --shard needs a regular file that is not compressed or wrapped");
    const etrace::SeekableFile file{
        *input_.plain_size(), [&](uint64_t offset) { return open_file_at(trace_.path, offset); }};
    return etrace::read_shard(file, shard.number - 1, shard.count, setup_.parameters,
                              *setup_.program, sink, options_);
  }

  void warn(std::string_view message) const {
    reporter_.warn(fmt::format("{}: {}", input_.name(), message));
  }

  Input& input_;
  Reporter& reporter_;
  const TraceOptions& trace_;
  etrace::ReadOptions options_;
  EtraceSetup setup_;
  bool has_data_ = false;
};

}  // namespace

EtraceSetup set_up_etrace(Input& input, const TraceOptions& options, const Reporter& reporter) {
  EtraceSetup setup{trace_parameters(options, reporter), {}, {}};
  etrace::Parameters& parameters = setup.parameters;
  setup.program = load_program(options, parameters.iaddress_width_p > 32 ? 64 : 32, reporter);
  if (parameters.iaddress_width_p == 0) parameters.iaddress_width_p = setup.program->xlen();
  if (setup.program->has_contexts() && parameters.context_bits() == 0) {
    throw Error(ErrorCode::usage,
                "an image is given for one context, but by the parameters the trace has no "
                "contexts; set nocontext_p=0 and context_width_p");
  }
  if (const std::optional<uint64_t> oldest = parameters.transport.wrap) {
    setup.unwrapped = std::make_unique<RotatedSource>(input, options.path, *oldest);
  } else if (etrace::has_type_bit(input.peek(etrace::diagnosis_size), parameters)) {
    parameters.transport.type_bits = 1;
  }
  return setup;
}

std::unique_ptr<Reader> open_etrace(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<EtraceReader>(input, options, reporter);
}

}  // namespace hartline::jobs
