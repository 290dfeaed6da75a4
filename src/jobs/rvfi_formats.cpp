#include "jobs/rvfi_formats.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"
#include "formats/cv32e40x/reader.h"
#include "formats/cv32e40x/writer.h"
#include "formats/rvfi/reader.h"
#include "formats/rvfi/writer.h"
#include "formats/vcd/reader.h"
#include "jobs/parameters.h"
#include "jobs/port_formats.h"
#include "jobs/programs.h"

namespace hartline::jobs {
namespace {

std::optional<uint64_t> bounded_setting(const TraceOptions& options, std::string_view key,
                                        uint64_t least, uint64_t most) {
  const std::optional<std::string> text = setting_of(options.settings, key);
  if (!text) return std::nullopt;
  const std::optional<uint64_t> number = parse_number(*text);
  if (number && *number >= least && *number <= most) return number;
  throw Error(ErrorCode::bad_parameter, fmt::format("{} must be a number from {} to {}, not {}",
                                                    key, least, most, excerpt(*text)));
}

cv32e40x::InstructionTable load_itb(const std::optional<std::string>& path,
                                    const Reporter& reporter) {
  if (!path) return {};
  Input file(*path);
  return cv32e40x::read_itb(file, file.name(), reporter.warnings());
}

/// What the three readers share.
class CoreTraceReader : public Reader {
 public:
  [[nodiscard]] const program::Program& program() const final { return *program_; }

  /// Null unless the trace is RVFI's ports.
  [[nodiscard]] virtual const trace::RvfiPorts* ports() const { return nullptr; }

 protected:
  CoreTraceReader(const TraceOptions& options, Reporter& reporter)
      : options_(options), messages_(reporter.messages()) {
    trace_parameters(options, reporter);  // refuses a mistyped key
  }

  [[nodiscard]] const program::AddressSpace* space() const {
    return program_->images().empty() ? nullptr : &program_->space();
  }

  [[nodiscard]] trace::RvfiOptions rvfi_options(const trace::RvfiPorts& ports) const {
    const auto count = [&](std::string_view key, unsigned most) {
      return static_cast<unsigned>(bounded_setting(options_, key, 1, most).value_or(0));
    };
    return {
        stated_isa(options_, *program_).value_or(trace::likely_rvfi_isa(ports, program_->xlen())),
        count("nret", trace::RvfiDecoder::channel_limit),
        count("nmem", trace::RvfiDecoder::operation_limit)};
  }

  void require_xlen(const Input& input, unsigned xlen) const {
    if (program_->xlen() == xlen) return;
    throw Error(ErrorCode::usage,
                fmt::format("{}: the trace is RV{}, but the program or the ISA is RV{}",
                            input.name(), xlen, program_->xlen()));
  }

  const TraceOptions& options_;
  trace::Messages messages_;
  std::unique_ptr<program::Program> program_;
};

class RvfiFile final : public CoreTraceReader {
 public:
  RvfiFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : CoreTraceReader(options, reporter),
        likely_xlen_(rvfi::likely_xlen(input.peek(head_size))),
        file_(input, input.name()) {
    program_ = load_program(options, likely_xlen_.value_or(32), reporter);
    if (likely_xlen_ && file_.ports().ixl.present) require_xlen(input, *likely_xlen_);
  }

  [[nodiscard]] const trace::RvfiPorts* ports() const override { return &file_.ports(); }

  [[nodiscard]] trace::Description description() const override {
    return {.fields = file_.ports().fields(), .xlen = program_->xlen(), .harts = 1};
  }

  ReadSummary read(trace::Sink& sink) override {
    return {file_.read(rvfi_options(file_.ports()), space(), sink, messages_), {}};
  }

 private:
  static constexpr size_t head_size = size_t{256} << 10;

  std::optional<unsigned> likely_xlen_;
  rvfi::Reader file_;
};

class Cv32e40xFile final : public CoreTraceReader {
 public:
  Cv32e40xFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : CoreTraceReader(options, reporter),
        input_(input),
        table_(load_itb(setting_of(options.settings, "itb"), reporter)) {
    program_ = load_program(options, 32, reporter);
    require_xlen(input, 32);
  }

  [[nodiscard]] trace::Description description() const override {
    const bool has_bits = !table_.empty() || space() != nullptr;
    return {.fields = cv32e40x_fields | (has_bits ? trace::has_instruction : 0U),
            .xlen = 32,
            .harts = 1};
  }

  ReadSummary read(trace::Sink& sink) override {
    const cv32e40x::ReadOptions options{
        stated_isa(options_, *program_).value_or(isa::Isa::parse("rv32imac")), &table_, space()};
    return {cv32e40x::read(input_, input_.name(), options, sink, messages_), {}};
  }

 private:
  Input& input_;
  cv32e40x::InstructionTable table_;
};

vcd::Choices vcd_choices(const TraceOptions& options) {
  vcd::Choices choices{.scope = setting_of(options.settings, "scope").value_or(""),
                       .clock = setting_of(options.settings, "clock").value_or("")};
  if (const std::optional<std::string> given = setting_of(options.settings, "port")) {
    constexpr auto ports = std::to_array<std::string_view>({"rvfi", "picorv32"});
    const std::string port = lower_case(*given);
    if (port != ports[0] && port != ports[1]) {
      throw Error(ErrorCode::bad_parameter, unknown_name("port", port, ports));
    }
    choices.port = port == ports[0] ? vcd::Port::rvfi : vcd::Port::picorv32;
  }
  return choices;
}

class VcdFile final : public CoreTraceReader {
 public:
  VcdFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : CoreTraceReader(options, reporter), file_(input, input.name(), vcd_choices(options)) {
    const std::optional<unsigned> xlen = is_rvfi() ? file_.ports().xlen() : 32;
    program_ = load_program(options, xlen.value_or(32), reporter);
    if (xlen) require_xlen(input, *xlen);
    if (!is_rvfi() && space() == nullptr) {
      throw Error(ErrorCode::usage,
                  fmt::format("{}: PicoRV32's trace port has no addresses of instructions; give "
                              "the program with --elf",
                              input.name()));
    }
  }

  [[nodiscard]] const trace::RvfiPorts* ports() const override {
    return is_rvfi() ? &file_.ports() : nullptr;
  }

  [[nodiscard]] trace::Description description() const override {
    trace::Description description = trace::pico_description;
    if (is_rvfi()) {
      description = {.fields = file_.ports().fields(),
                     .xlen = program_->xlen(),
                     .harts = 1,
                     .slots = file_.ports().valid.width};
    }
    description.fields |= trace::has_time;
    return description;
  }

  ReadSummary read(trace::Sink& sink) override {
    if (is_rvfi())
      return {file_.read_rvfi(rvfi_options(file_.ports()), space(), sink, messages_), {}};
    const trace::PicoAddresses addresses = pico_addresses(options_, *program_);
    return {file_.read_picorv32(program_->space(), addresses, sink, messages_), {}};
  }

 private:
  [[nodiscard]] bool is_rvfi() const { return file_.port() == vcd::Port::rvfi; }

  vcd::Reader file_;
};

std::vector<uint16_t> csrs_named(std::string_view names) {
  std::vector<uint16_t> numbers;
  for (const std::string_view name : split(names, ',')) {
    if (trim(name).empty()) continue;
    const std::optional<uint16_t> number = isa::csr_number(lower_case(trim(name)));
    if (!number)
      throw Error(ErrorCode::bad_parameter, fmt::format("csrs: {} is no CSR", excerpt(name)));
    numbers.push_back(*number);
  }
  return numbers;
}

}  // namespace

bool looks_like_rvfi(std::span<const uint8_t> head) {
  return rvfi::recognise(head);
}

bool looks_like_cv32e40x(std::span<const uint8_t> head) {
  return cv32e40x::recognise(head);
}

bool looks_like_vcd(std::span<const uint8_t> head) {
  return vcd::recognise(head);
}

std::unique_ptr<Reader> open_rvfi(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<RvfiFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_cv32e40x(Input& input, const TraceOptions& options,
                                      Reporter& reporter) {
  return std::make_unique<Cv32e40xFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_vcd(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<VcdFile>(input, options, reporter);
}

std::unique_ptr<trace::Sink> create_rvfi(const Destination& to) {
  const trace::Description description = to.reader.description();
  rvfi::WriteOptions options{description.xlen.value_or(to.reader.program().xlen()),
                             description.fields, rvfi::usual_csrs()};
  if (const auto* source = dynamic_cast<const CoreTraceReader*>(&to.reader);
      source != nullptr && source->ports() != nullptr) {
    rvfi::take_columns_of(*source->ports(), options);
  }
  if (const std::optional<std::string> names = setting_of(to, "csrs"))
    options.csrs = csrs_named(*names);
  return rvfi::make_writer(to.file, options, to.reporter.warnings());
}

std::unique_ptr<trace::Sink> create_cv32e40x(const Destination& to) {
  return cv32e40x::make_writer(to.file, to.reader.description().fields,
                               load_itb(setting_of(to, "itb"), to.reporter),
                               to.reporter.warnings());
}

}  // namespace hartline::jobs
