#include "jobs/csv_formats.h"

#include <fmt/core.h>

#include "formats/etrace/ingress/access_file.h"
#include "formats/etrace/ingress/ingress_reader.h"
#include "formats/etrace/ingress/ingress_writer.h"
#include "formats/spike_csv/reader.h"
#include "formats/spike_csv/writer.h"
#include "jobs/parameters.h"
#include "jobs/programs.h"

namespace hartline::jobs {
namespace {

class OneHartReader : public Reader {
 public:
  [[nodiscard]] const program::Program& program() const final { return *program_; }
  [[nodiscard]] bool selects_hart() const final { return true; }

 protected:
  OneHartReader(const Input& input, const TraceOptions& options, Reporter& reporter)
      : parameters_(trace_parameters(options, reporter)),
        messages_(reporter.messages()),
        left_out_(options.hart.value_or(0) != 0) {
    if (left_out_) {
      reporter.warn(
          fmt::format("{}: the file holds one hart, numbered 0, so --hart {} leaves nothing",
                      input.name(), options.hart.value_or(0)));
    }
  }

  [[nodiscard]] unsigned xlen_by_parameters() const {
    return parameters_.iaddress_width_p > 32 ? 64 : 32;
  }

  etrace::Parameters parameters_;
  trace::Messages messages_;
  bool left_out_;
  std::unique_ptr<program::Program> program_;
};

class IngressFile final : public OneHartReader {
 public:
  IngressFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : OneHartReader(input, options, reporter), file_(input, input.name(), parameters_) {
    program_ = load_program(options, xlen_by_parameters(), reporter);
  }

  [[nodiscard]] trace::Description description() const override {
    return {trace::has_privilege | trace::trap_fields};
  }

  ReadSummary read(trace::Sink& sink) override { return read_into(nullptr, &sink); }

  [[nodiscard]] bool has_ingress() const override { return true; }

  void check_ingress_suits(const etrace::Parameters& encoder) const override {
    file_.check_suits(encoder);
  }

  ReadSummary read_ingress(etrace::IngressSink& signals, trace::Sink* events) override {
    return read_into(&signals, events);
  }

  [[nodiscard]] const etrace::IngressColumns& columns() const { return file_.columns(); }

 private:
  ReadSummary read_into(etrace::IngressSink* signals, trace::Sink* events) {
    return {left_out_ ? 0 : file_.read(signals, events, *program_, messages_), {}};
  }

  etrace::IngressReader file_;
};

class AccessFile final : public OneHartReader {
 public:
  AccessFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : OneHartReader(input, options, reporter), file_(input, input.name()) {
    program_ = load_program(options, xlen_by_parameters(), reporter);
  }

  [[nodiscard]] trace::Description description() const override { return {trace::access_fields}; }

  ReadSummary read(trace::Sink& sink) override {
    return {left_out_ ? 0 : file_.read(sink, messages_), {}};
  }

 private:
  etrace::AccessReader file_;
};

class SpikeCsvFile final : public OneHartReader {
 public:
  SpikeCsvFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : OneHartReader(input, options, reporter),
        // Narrow addresses do not rule out RV64.
        xlen_(xlen_by_parameters() == 64 ? 64 : spike_csv::likely_xlen(input.peek(head_size))),
        file_(input, input.name()) {
    program_ = load_program(options, xlen_, reporter);
    isa_ = stated_isa(options, *program_);
  }

  [[nodiscard]] trace::Description description() const override {
    return {trace::has_instruction | trace::has_privilege | trace::trap_fields};
  }

  ReadSummary read(trace::Sink& sink) override {
    const spike_csv::ReadOptions options{isa_.value_or(isa::Isa::general(program_->xlen())),
                                         !isa_ && xlen_by_parameters() == 32};
    return {left_out_ ? 0 : file_.read(*program_, options, sink, messages_), {}};
  }

 private:
  static constexpr size_t head_size = size_t{1} << 20;

  unsigned xlen_;
  spike_csv::Reader file_;
  std::optional<isa::Isa> isa_;
};

}  // namespace

std::unique_ptr<Reader> open_ingress(Input& input, const TraceOptions& options,
                                     Reporter& reporter) {
  return std::make_unique<IngressFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_accesses(Input& input, const TraceOptions& options,
                                      Reporter& reporter) {
  return std::make_unique<AccessFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_spike_csv(Input& input, const TraceOptions& options,
                                       Reporter& reporter) {
  return std::make_unique<SpikeCsvFile>(input, options, reporter);
}

std::unique_ptr<etrace::IngressSink> create_ingress(const Destination& to) {
  const auto* source = dynamic_cast<const IngressFile*>(&to.reader);
  const etrace::IngressColumns columns =
      columns_for(output_parameters(to), source != nullptr ? &source->columns() : nullptr);
  return make_ingress_writer(to.file, columns, to.reporter.warnings());
}

std::unique_ptr<trace::Sink> create_accesses(const Destination& to) {
  return etrace::make_access_writer(to.file, to.reporter.warnings());
}

std::unique_ptr<trace::Sink> create_spike_csv(const Destination& to) {
  return spike_csv::make_writer(to.file, to.reporter.warnings());
}

}  // namespace hartline::jobs
