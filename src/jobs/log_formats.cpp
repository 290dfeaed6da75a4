#include "jobs/log_formats.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "formats/qemu/reader.h"
#include "formats/rvvi/reader.h"
#include "formats/rvvi/writer.h"
#include "formats/spike/reader.h"
#include "formats/spike/writer.h"
#include "jobs/programs.h"

namespace hartline::jobs {
namespace {

class LogFile final : public Reader {
 public:
  using Survey = trace::Description (*)(std::span<const uint8_t>);
  using Read = void (*)(LineReader&, const trace::LogSetup&, trace::Sink&);

  LogFile(Input& input, const TraceOptions& options, Reporter& reporter, Survey survey, Read reads)
      : description_(survey(head_of(input, head_size))),
        program_(load_program(options, description_.xlen.value_or(32), reporter)),
        setup_{stated_isa(options, *program_)
                   .value_or(isa::Isa::general(description_.xlen.value_or(32))),
               program_->images().empty() ? nullptr : &program_->space(), reporter.messages()},
        lines_(input, input.name()),
        read_(reads) {
    const unsigned xlen = setup_.isa.xlen();
    if (description_.xlen.value_or(xlen) != xlen) {
      reporter.warn(fmt::format(
          "the trace looks like RV{}, but is read as RV{}, which the program or the ISA is",
          96 - xlen, xlen));
    }
    description_.xlen = xlen;
  }

  ReadSummary read(trace::Sink& sink) override {
    read_(lines_, setup_, sink);
    lines_.report_skipped(setup_.messages.warn);
    return {lines_.bytes_read(), {}};
  }

  [[nodiscard]] const program::Program& program() const override { return *program_; }
  [[nodiscard]] trace::Description description() const override { return description_; }

 private:
  static constexpr size_t head_size = size_t{64} << 10;

  trace::Description description_;
  std::unique_ptr<program::Program> program_;
  trace::LogSetup setup_;
  LineReader lines_;
  Read read_;
};

std::string log_choice(const Destination& to, std::string_view key, std::string_view fallback,
                       const std::vector<std::string_view>& choices) {
  std::string value = lower_case(setting_of(to, key).value_or(std::string(fallback)));
  if (std::find(choices.begin(), choices.end(), value) != choices.end()) return value;
  throw Error(ErrorCode::bad_parameter, unknown_name(key, value, choices));
}

trace::Description log_source(const Destination& to) {
  trace::Description source = to.reader.description();
  if (!source.xlen) source.xlen = to.reader.program().xlen();
  return source;
}

}  // namespace

std::unique_ptr<Reader> open_spike(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<LogFile>(input, options, reporter, spike::survey, spike::read);
}

std::unique_ptr<Reader> open_rvvi(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<LogFile>(input, options, reporter, rvvi::survey, rvvi::read);
}

std::unique_ptr<Reader> open_qemu(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<LogFile>(input, options, reporter, qemu::survey, qemu::read);
}

std::unique_ptr<trace::Sink> create_spike(const Destination& to) {
  const trace::Description source = log_source(to);
  // A commit line with no writes would say that there were none.
  std::string_view fitting = "instructions";
  if ((source.fields & trace::has_x_writes) != 0) {
    fitting = (source.fields & trace::has_exceptions) != 0 ? "both" : "commits";
  }
  const std::string lines =
      log_choice(to, "spike-log", fitting, {"instructions", "commits", "both"});
  const uint32_t lost =
      source.fields & (trace::has_privilege | trace::has_x_writes | trace::has_f_writes |
                       trace::has_v_writes | trace::has_csr_writes | trace::access_fields);
  if (lines == "instructions" && lost != 0) {
    to.reporter.warn(fmt::format("only commit lines have: {}; --set spike-log=both writes them",
                                 trace::field_names(lost)));
  }
  return spike::make_writer(to.file,
                            {lines != "commits", lines != "instructions", source.xlen.value_or(64),
                             source.flen.value_or(64) == 32 ? 32U : 64U},
                            to.reporter.warnings());
}

std::unique_ptr<trace::Sink> create_rvvi(const Destination& to) {
  const std::string version = log_choice(to, "rvvi-version", "0.1", {"0.1", "0.4", "0.5"});
  const std::string comments = setting_of(to, "rvvi-comments").value_or("false");
  const std::optional<bool> commented = parse_bool(comments);
  if (!commented) {
    throw Error(ErrorCode::bad_parameter,
                fmt::format("rvvi-comments is true or false, not {}", excerpt(comments)));
  }
  return rvvi::make_writer(
      to.file, {log_source(to), static_cast<unsigned>(version.back() - '0'), *commented},
      to.reporter.warnings());
}

}  // namespace hartline::jobs
