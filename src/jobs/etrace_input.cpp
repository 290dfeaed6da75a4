#include "jobs/etrace_input.h"

#include <fmt/core.h>
#include <tbb/info.h>

#include <algorithm>

#include "formats/etrace/decode/diagnosis.h"
#include "formats/etrace/decode/reader.h"
#include "formats/etrace/settings.h"
#include "jobs/programs.h"
#include "views/counter.h"

namespace hartline::jobs {
namespace {

unsigned thread_count(unsigned asked) {
  constexpr unsigned most = 64;
  constexpr int most_by_default = 8;
  return asked != 0 ? std::min(asked, most)
                    : static_cast<unsigned>(
                          std::clamp(tbb::info::default_concurrency(), 1, most_by_default));
}

class EtraceReader final : public Reader {
 public:
  EtraceReader(Input& input, const TraceOptions& options, Reporter& reporter)
      : input_(input),
        reporter_(reporter),
        threads_(thread_count(options.threads)),
        setup_(set_up_etrace(options, reporter)) {
    if (setup_.program->images().empty()) {
      throw Error(ErrorCode::usage,
                  "E-Trace can only be decoded with the program that ran: give it with --elf or "
                  "--bin, or see the packets alone with 'hartline packets'");
    }
    const std::span<const uint8_t> head = input.peek(etrace::diagnosis_size);
    if (head.empty()) reporter.warn(fmt::format("{}: the trace is empty", input.name()));
    const auto diagnosis =
        naming_the_input([&] { return diagnose(head, setup_.parameters, *setup_.program); });
    if (!diagnosis) return;
    const std::string message = fmt::format("{}: {}", input.name(), diagnosis->message);
    if (diagnosis->certain) throw Error(ErrorCode::wrong_parameters, message);
    reporter.warn(message);
  }

  ReadSummary read(trace::Sink& sink) override {
    const etrace::ReadOptions options{
        .threads = threads_, .on_gap = [&](const trace::Gap& gap) { reporter_.report(gap); }};
    const etrace::Totals totals = naming_the_input(
        [&] { return etrace::read(input_, setup_.parameters, *setup_.program, sink, options); });
    std::map<std::string, uint64_t> packets;
    for (size_t kind = 0; kind < etrace::kind_count; ++kind) {
      packets[std::string(kind_name(static_cast<etrace::Kind>(kind)))] = totals.packets[kind];
    }
    return {totals.bytes, views::ranked(packets)};
  }

  [[nodiscard]] const program::Program& program() const override { return *setup_.program; }

 private:
  /// The decoder knows offsets, but not the name of its stream.
  template <class Work>
  std::invoke_result_t<Work> naming_the_input(Work work) const {
    try {
      return work();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::unsupported) throw;
      throw Error(error.code(), fmt::format("{}: {}", input_.name(), error.what()));
    }
  }

  Input& input_;
  Reporter& reporter_;
  unsigned threads_;
  EtraceSetup setup_;
};

}  // namespace

EtraceSetup set_up_etrace(const TraceOptions& options, const Reporter& reporter) {
  etrace::Parameters parameters;
  parameters.iaddress_width_p = 0;  // which no setting may give
  for (const std::string& path : options.parameter_files) {
    apply_file(parameters, path, [&](const std::string& message) { reporter.warn(message); });
  }
  for (const std::string& setting : options.settings) apply_assignment(parameters, setting);
  if (!options.framing.empty()) {
    parameters.transport.framing = etrace::parse_framing(options.framing);
  } else if (!has_extension(options.path, ".te_inst_raw .te_data_raw")) {
    parameters.transport.framing = etrace::Framing::encap;
  }

  auto program = load_program(options, parameters.iaddress_width_p > 32 ? 64 : 32, reporter);
  if (parameters.iaddress_width_p == 0) parameters.iaddress_width_p = program->xlen();
  if (program->has_contexts() && parameters.context_bits() == 0) {
    throw Error(ErrorCode::usage,
                "an image is given for one context, but by the parameters the trace has no "
                "contexts; set nocontext_p=0 and context_width_p");
  }
  return {parameters, std::move(program)};
}

std::unique_ptr<Reader> open_etrace(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<EtraceReader>(input, options, reporter);
}

}  // namespace hartline::jobs
