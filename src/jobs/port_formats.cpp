#include "jobs/port_formats.h"

#include <fmt/core.h>

#include "base/text.h"
#include "cores/core.h"
#include "formats/bluespec/packet_listing.h"
#include "formats/bluespec/reader.h"
#include "formats/bluespec/survey.h"
#include "formats/bluespec/writer.h"
#include "formats/jsonl/reader.h"
#include "formats/jsonl/writer.h"
#include "formats/pcs/reader.h"
#include "formats/picorv32/reader.h"
#include "formats/picorv32/writer.h"
#include "jobs/programs.h"
#include "trace/text_trace.h"

namespace hartline::jobs {
namespace {

/// As much of a trace as is looked at to learn what it holds.
constexpr size_t surveyed_size = size_t{1} << 20;

/// The values of `--set`, checked.
class PortKeys {
 public:
  explicit PortKeys(const TraceOptions& trace, const OutputOptions& output = {})
      : settings_(trace.settings) {
    settings_.insert(settings_.end(), output.settings.begin(), output.settings.end());
  }

  [[nodiscard]] std::optional<uint64_t> address(std::string_view key) const {
    const std::optional<std::string> text = setting_of(settings_, key);
    if (!text) return std::nullopt;
    const std::optional<uint64_t> number = parse_number(*text);
    if (!number || *number % 2 != 0) refuse(key, "an even address, such as 0x80000000", *text);
    return number;
  }

  [[nodiscard]] bool flag(std::string_view key) const {
    const std::string text = setting_of(settings_, key).value_or("false");
    const std::optional<bool> value = parse_bool(text);
    if (!value) refuse(key, "true or false", text);
    return *value;
  }

  /// `choices` has spaces between them.
  [[nodiscard]] std::optional<std::string> word(std::string_view key,
                                                std::string_view choices) const {
    std::optional<std::string> text = setting_of(settings_, key);
    const std::vector<std::string_view> all = split(choices, ' ');
    if (text && std::find(all.begin(), all.end(), *text) == all.end()) {
      refuse(key, "one of " + join(all, ", "), *text);
    }
    return text;
  }

  [[nodiscard]] std::optional<unsigned> width(std::string_view key,
                                              std::string_view choices) const {
    const std::optional<std::string> text = word(key, choices);
    return text ? std::optional(static_cast<unsigned>(std::stoul(*text))) : std::nullopt;
  }

 private:
  [[noreturn]] static void refuse(std::string_view key, std::string_view wanted,
                                  std::string_view text) {
    throw Error(ErrorCode::bad_parameter,
                fmt::format("--set {} takes {}, not '{}'", key, wanted, printable(text)));
  }

  std::vector<std::string> settings_;
};

template <class Value, class... Others>
std::optional<Value> first_given(const std::optional<Value>& first, const Others&... others) {
  std::optional<Value> found = first;
  ((found = found ? found : others), ...);
  return found;
}

std::optional<unsigned> xlen_in(const std::optional<isa::Isa>& isa) {
  return isa ? std::optional(isa->xlen()) : std::nullopt;
}

/// Absent without floating point, since a core may have more than its program uses.
std::optional<unsigned> flen_in(const std::optional<isa::Isa>& isa) {
  if (!isa || !isa->has("f")) return std::nullopt;
  return isa->has("d") ? 64 : 32;
}

std::optional<uint64_t> reset_pc_of(const TraceOptions& options, const program::Program& program) {
  return first_given(PortKeys(options).address("reset-pc"), core_of(options).reset_pc,
                     program::entry_point(program.images()));
}

class PortFile : public Reader {
 public:
  [[nodiscard]] const program::Program& program() const final { return *program_; }
  [[nodiscard]] trace::Description description() const final { return description_; }

 protected:
  PortFile(Input& input, Reporter& reporter) : input_(input), messages_(reporter.messages()) {}

  [[nodiscard]] const program::AddressSpace* space() const {
    return program_->images().empty() ? nullptr : &program_->space();
  }

  Input& input_;
  trace::Messages messages_;
  std::unique_ptr<program::Program> program_;
  trace::Description description_;
};

class PicoFile final : public PortFile {
 public:
  PicoFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : PortFile(input, reporter) {
    program_ = load_program(options, 32, reporter);
    if (program_->images().empty() || program_->xlen() != 32) {
      throw Error(ErrorCode::usage,
                  fmt::format("{}: PicoRV32's trace can be read only with its RV32 program; give "
                              "that with --elf",
                              input.name()));
    }
    addresses_ = pico_addresses(options, *program_);
    description_ = trace::pico_description;
  }

  ReadSummary read(trace::Sink& sink) override {
    return {picorv32::read(input_, input_.name(), program_->space(), addresses_, sink, messages_),
            {}};
  }

 private:
  trace::PicoAddresses addresses_;
};

bluespec::StatedWidths stated_widths(const PortKeys& keys, const cores::Core& core) {
  return {keys.width("xlen", "32 64"), first_given(keys.width("flen", "0 32 64"), core.flen),
          first_given(keys.width("mlen", "32 34 64"), core.mlen)};
}

bluespec::AmoData amo_data_of(const PortKeys& keys) {
  return keys.word("amo-data", "operand result") == "result" ? bluespec::AmoData::result
                                                             : bluespec::AmoData::operand;
}

class BluespecFile final : public PortFile {
 public:
  BluespecFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : PortFile(input, reporter) {
    const PortKeys keys(options);
    bluespec::StatedWidths stated = stated_widths(keys, core_of(options));
    program_ = load_program(options, stated.xlen.value_or(64), reporter);
    const std::optional<isa::Isa> isa = stated_isa(options, *program_);
    if (isa && stated.xlen.value_or(isa->xlen()) != isa->xlen()) {
      throw Error(ErrorCode::usage, fmt::format("the program or core is RV{}, but --set xlen is {}",
                                                isa->xlen(), stated.xlen.value_or(0)));
    }
    stated.xlen = first_given(stated.xlen, xlen_in(isa));
    const bluespec::Survey survey =
        bluespec::survey(input.peek(surveyed_size), stated, flen_in(isa).value_or(64));
    const unsigned xlen = survey.widths.xlen;
    if (!isa && xlen != program_->xlen()) program_ = load_program(options, xlen, reporter);

    options_ = {survey.widths, isa.value_or(isa::Isa::general(xlen)), space(),
                reset_pc_of(options, *program_), amo_data_of(keys)};
    description_ = {.fields = survey.fields, .xlen = xlen, .flen = survey.widths.flen, .harts = 1};
  }

  ReadSummary read(trace::Sink& sink) override {
    return {bluespec::read(input_, options_, sink, messages_), {}};
  }

  [[nodiscard]] const bluespec::Widths& widths() const { return options_.widths; }

 private:
  bluespec::ReadOptions options_;
};

/// `known` is what the input says of itself.
bluespec::Widths output_widths(const TraceOptions& trace, const OutputOptions& output,
                               const program::Program& program,
                               const bluespec::StatedWidths& known) {
  const bluespec::StatedWidths stated = stated_widths(PortKeys(trace, output), core_of(trace));
  const std::optional<isa::Isa> isa = stated_isa(trace, program);
  const unsigned xlen = first_given(stated.xlen, known.xlen).value_or(program.xlen());
  return {xlen, first_given(stated.flen, known.flen, flen_in(isa)).value_or(64),
          first_given(stated.mlen, known.mlen).value_or(xlen)};
}

class JsonlFile final : public PortFile {
 public:
  JsonlFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : PortFile(input, reporter) {
    description_ = jsonl::describe(input.peek(surveyed_size));
    description_.xlen = first_given(PortKeys(options).width("xlen", "32 64"), description_.xlen);
    program_ = load_program(options, description_.xlen.value_or(32), reporter);
    const std::optional<isa::Isa> isa = stated_isa(options, *program_);
    isa_ = isa.value_or(isa::Isa::general(program_->xlen()));
    description_.xlen = first_given(xlen_in(isa), description_.xlen);
  }

  ReadSummary read(trace::Sink& sink) override {
    return {jsonl::read(input_, input_.name(), *program_, isa_, sink, messages_), {}};
  }

 private:
  isa::Isa isa_;
};

class PcsFile final : public PortFile {
 public:
  PcsFile(Input& input, const TraceOptions& options, Reporter& reporter)
      : PortFile(input, reporter) {
    program_ = load_program(options, 32, reporter);
    description_ = {.xlen = xlen_in(stated_isa(options, *program_)), .harts = 1};
    if (space() != nullptr) description_.fields |= trace::has_instruction;
    if (PortKeys(options).flag("trapping-pcs")) description_.fields |= trace::has_trapping_pcs;
  }

  ReadSummary read(trace::Sink& sink) override {
    return {pcs::read(input_, {input_.name(), space(), description_.xlen == 32}, sink, messages_),
            {}};
  }
};

}  // namespace

bluespec::ReadOptions bluespec_options(const TraceOptions& options,
                                       const program::Program& program) {
  return {output_widths(options, {}, program, {}),
          stated_isa(options, program).value_or(isa::Isa::general(program.xlen())),
          program.images().empty() ? nullptr : &program.space(), reset_pc_of(options, program),
          amo_data_of(PortKeys(options))};
}

trace::PicoAddresses pico_addresses(const TraceOptions& options, const program::Program& program) {
  const trace::PicoAddresses usual;
  const PortKeys keys(options);
  const cores::Core core = core_of(options);
  // Firmware often leaves its ELF entry point at whatever the linker chose.
  const std::optional<uint64_t> entry =
      program.space().holds(usual.reset_pc) ? std::nullopt : program::entry_point(program.images());
  return {first_given(keys.address("reset-pc"), core.reset_pc, entry).value_or(usual.reset_pc),
          first_given(keys.address("irq-pc"), core.irq_pc).value_or(usual.irq_pc)};
}

std::unique_ptr<Reader> open_picorv32(Input& input, const TraceOptions& options,
                                      Reporter& reporter) {
  return std::make_unique<PicoFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_bluespec(Input& input, const TraceOptions& options,
                                      Reporter& reporter) {
  return std::make_unique<BluespecFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_jsonl(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<JsonlFile>(input, options, reporter);
}

std::unique_ptr<Reader> open_pcs(Input& input, const TraceOptions& options, Reporter& reporter) {
  return std::make_unique<PcsFile>(input, options, reporter);
}

std::unique_ptr<trace::Sink> create_picorv32(const Destination& to) {
  return picorv32::make_writer(to.file, to.reporter.warnings());
}

std::unique_ptr<trace::Sink> create_bluespec(const Destination& to) {
  const trace::Description source = to.reader.description();
  bluespec::StatedWidths known{source.xlen};
  if (const unsigned flen = source.flen.value_or(0); flen == 32 || flen == 64) known.flen = flen;
  if (const auto* same = dynamic_cast<const BluespecFile*>(&to.reader))
    known.mlen = same->widths().mlen;
  const PortKeys keys(to.trace, to.options);
  return bluespec::make_writer(to.file,
                               {output_widths(to.trace, to.options, to.reader.program(), known),
                                keys.flag("incremental"), amo_data_of(keys)},
                               to.reporter.warnings());
}

std::unique_ptr<trace::Sink> create_jsonl(const Destination& to) {
  trace::Description description = to.reader.description();
  const bool decodes =
      (description.fields & trace::has_instruction) != 0 || !to.reader.program().images().empty();
  if (!description.xlen && decodes) {
    description.xlen = to.reader.program().xlen();
  }
  return jsonl::make_writer(to.file, {description, PortKeys(to.trace, to.options).flag("places")});
}

void list_bluespec_groups(Input& input, const TraceOptions& options, const OutputOptions& output,
                          Output& file, Reporter& reporter) {
  constexpr auto styles = std::to_array<std::string_view>({"text", "jsonl"});
  if (!output.format.empty() &&
      std::find(styles.begin(), styles.end(), output.format) == styles.end()) {
    throw Error(ErrorCode::usage, unknown_name("format", output.format, styles));
  }
  const bool json =
      output.format.empty() ? has_extension(output.path, ".jsonl") : output.format == "jsonl";
  bluespec::list_groups(input, BluespecFile(input, options, reporter).widths(),
                        json ? bluespec::ListingStyle::jsonl : bluespec::ListingStyle::text, file,
                        reporter.messages().on_gap);
}

void write_bluespec_loader(const TraceOptions& options, const OutputOptions& output, Output& file,
                           Reporter& reporter) {
  const std::unique_ptr<program::Program> program = load_program(options, 32, reporter);
  // A core's own ROMs come first, and are not for loading.
  bluespec::write_loading_trace(program->images().last(options.programs.size()),
                                output_widths(options, output, *program, {}), file);
}

}  // namespace hartline::jobs
