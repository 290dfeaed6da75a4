#include "jobs/registry.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "base/compression.h"
#include "base/text.h"
#include "formats/bluespec/survey.h"
#include "formats/etrace/decode/recognition.h"
#include "formats/etrace/ingress/access_file.h"
#include "formats/etrace/ingress/ingress_reader.h"
#include "formats/jsonl/reader.h"
#include "formats/pcs/reader.h"
#include "formats/pcs/writer.h"
#include "formats/picorv32/reader.h"
#include "formats/qemu/reader.h"
#include "formats/rvvi/reader.h"
#include "formats/rvvi/writer.h"
#include "formats/spike/reader.h"
#include "formats/spike/writer.h"
#include "formats/spike_csv/reader.h"
#include "jobs/csv_formats.h"
#include "jobs/etrace_input.h"
#include "jobs/etrace_output.h"
#include "jobs/log_formats.h"
#include "jobs/port_formats.h"
#include "jobs/rvfi_formats.h"
#include "views/listing.h"

namespace hartline::jobs {
namespace {

bool wants_colour(const Output& output, Colour colour) {
  if (colour != Colour::automatic) return colour == Colour::always;
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return output.is_terminal() && (refusal == nullptr || *refusal == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::unique_ptr<trace::Sink> create_listing(const Destination& to) {
  return views::make_listing(to.file,
                             {to.options.source, wants_colour(to.file, to.options.colour),
                              to.options.aliases ? isa::Spelling::aliases : isa::Spelling::exact});
}

std::unique_ptr<trace::Sink> create_pcs(const Destination& to) {
  return pcs::make_writer(to.file, to.options.with_traps);
}

/// With the program, a path gives these too.
constexpr uint32_t path_fields = trace::has_instruction | trace::has_privilege |
                                 trace::has_next_pc | trace::has_time | trace::has_context |
                                 trace::trap_fields;

// A header is surer than the look of some bytes, and UTF-16 can look like packets, so text is
// first.
constexpr auto formats = std::to_array<Format>({
    {"listing", ".lst .listing", nullptr, nullptr, create_listing},
    {"etrace-ingress", ".encoder_input", etrace::looks_like_ingress, open_ingress, nullptr,
     create_ingress, path_fields | trace::access_fields},
    {"etrace-accesses", ".spike_data_trace", etrace::looks_like_accesses, open_accesses,
     create_accesses},
    {"spike-csv", ".spike_pc_trace", spike_csv::recognise, open_spike_csv, create_spike_csv,
     nullptr, path_fields & ~trace::has_time},
    {"spike", ".spike .dasm", spike::recognise, open_spike, create_spike, nullptr,
     spike::kept_fields, "spike-log"},
    {"rvvi", ".rvvi", rvvi::recognise, open_rvvi, create_rvvi, nullptr, rvvi::kept_fields,
     "rvvi-version rvvi-comments"},
    {"qemu", ".qemu", qemu::recognise, open_qemu, nullptr},
    {"vcd", ".vcd", looks_like_vcd, open_vcd, nullptr, nullptr, 0,
     "scope clock port nmem reset-pc irq-pc"},
    {"rvfi", ".rvfi.csv .rvfi", looks_like_rvfi, open_rvfi, create_rvfi, nullptr, rvfi_fields,
     "nret nmem csrs"},
    {"cv32e40x", ".cv32e40x", looks_like_cv32e40x, open_cv32e40x, create_cv32e40x, nullptr,
     cv32e40x_fields, "itb"},
    {"jsonl", ".jsonl", jsonl::recognise, open_jsonl, create_jsonl, nullptr, trace::every_field,
     "xlen places"},
    {"picorv32", ".trace", picorv32::recognise, open_picorv32, create_picorv32, nullptr,
     trace::pico_description.fields, "reset-pc irq-pc"},
    {"pcs", ".pcs", pcs::recognise, open_pcs, create_pcs, nullptr, trace::every_field,
     "trapping-pcs"},
    {"bluespec", ".tv", bluespec::recognise, open_bluespec, create_bluespec, nullptr,
     bluespec::written_fields, "xlen flen mlen reset-pc incremental amo-data",
     list_bluespec_groups},
    {"etrace", ".te_inst_raw .te_data_raw .etrace", etrace::looks_like_etrace, open_etrace, nullptr,
     create_etrace, path_fields | trace::access_fields},
});

enum class Use { read, write };

bool serves(const Format& format, Use use) {
  return use == Use::read ? format.open != nullptr
                          : format.create != nullptr || format.create_from_ingress != nullptr;
}

std::vector<std::string_view> names_for(Use use) {
  std::vector<std::string_view> names;
  for (const Format& format : formats) {
    if (serves(format, use)) names.push_back(format.name);
  }
  return names;
}

const Format& checked(const Format& format, Use use) {
  if (serves(format, use)) return format;
  throw Error(ErrorCode::unsupported, fmt::format("cannot {} the format {}; the choices are {}",
                                                  use == Use::read ? "read" : "write", format.name,
                                                  join(names_for(use), ", ")));
}

const Format& by_name(std::string_view name, Use use) {
  for (const Format& format : formats) {
    if (format.name == name) return checked(format, use);
  }
  throw Error(ErrorCode::usage, unknown_name("format", name, names_for(use)));
}

const Format* by_extension(std::string_view path, Use use) {
  for (const Format& format : formats) {
    if (has_extension(path, format.extensions)) return &checked(format, use);
  }
  return nullptr;
}

std::string key_of(std::string_view setting) {
  return lower_case(trim(setting.substr(0, setting.find('='))));
}

}  // namespace

std::optional<std::string> setting_of(std::span<const std::string> settings, std::string_view key) {
  std::optional<std::string> value;
  for (const std::string& setting : settings) {
    const size_t equals = setting.find('=');
    if (equals != std::string::npos && key_of(setting) == key)
      value = trim(std::string_view(setting).substr(equals + 1));
  }
  return value;
}

std::optional<std::string> setting_of(const Destination& destination, std::string_view key) {
  const std::optional<std::string> own = setting_of(destination.options.settings, key);
  return own ? own : setting_of(destination.trace.settings, key);
}

std::vector<std::string> etrace_settings(std::span<const std::string> settings) {
  std::vector<std::string> rest;
  for (const std::string& setting : settings) {
    const bool claimed = std::any_of(formats.begin(), formats.end(), [&](const Format& format) {
      const std::vector<std::string_view> keys = split(format.keys, ' ');
      return !format.keys.empty() &&
             std::find(keys.begin(), keys.end(), key_of(setting)) != keys.end();
    });
    if (!claimed || setting.find('=') == std::string::npos) rest.push_back(setting);
  }
  return rest;
}

bool has_extension(std::string_view path, std::string_view extensions) {
  const std::string stem = lower_case(without_compression_suffix(path));
  const std::vector<std::string_view> choices = split(extensions, ' ');
  return std::any_of(choices.begin(), choices.end(),
                     [&](std::string_view extension) { return stem.ends_with(extension); });
}

bool is_elf(Input& input) {
  constexpr std::array<uint8_t, 4> magic = {0x7f, 'E', 'L', 'F'};
  const std::span<const uint8_t> head = input.peek(magic.size());
  return head.size() >= magic.size() && std::equal(magic.begin(), magic.end(), head.begin());
}

std::span<const uint8_t> head_of(Input& input, size_t size) {
  const size_t header = input.plain_size() ? 0 : rvvi::declaring_header_size([&](size_t wanted) {
    return input.peek(wanted);
  });
  return input.peek(header > 0 ? header : size);
}

const Format& input_format(const TraceOptions& options, Input& input, std::string_view fallback) {
  constexpr size_t head_size = size_t{16} << 10;
  if (is_elf(input)) {
    throw Error(
        ErrorCode::usage,
        fmt::format("{}: an ELF file, not a trace; a program goes in with --elf", input.name()));
  }

  if (!options.format.empty()) return by_name(options.format, Use::read);
  const std::span<const uint8_t> head = head_of(input, head_size);
  for (const Format& format : formats) {
    if (format.recognise != nullptr && format.recognise(head)) return format;
  }
  if (const Format* format = by_extension(options.path, Use::read)) return *format;
  if (!fallback.empty()) return by_name(fallback, Use::read);
  throw Error(
      ErrorCode::usage,
      fmt::format("{}: cannot tell the format{}; give it with --from, one of: {}", input.name(),
                  head.empty() ? " of an empty file" : "", join(names_for(Use::read), ", ")));
}

std::string_view style_of(const OutputOptions& options, std::initializer_list<Style> styles) {
  std::vector<std::string_view> names;
  for (const Style& style : styles) {
    const bool by_name = options.format.empty() && !style.extensions.empty() &&
                         has_extension(options.path, style.extensions);
    if (by_name || options.format == style.name) return style.name;
    names.push_back(style.name);
  }
  if (options.format.empty()) return names.front();
  throw Error(ErrorCode::usage, unknown_name("format", options.format, names));
}

bool wants_json(const OutputOptions& options) {
  return style_of(options, {{"text", ""}, {"json", ".json"}}) == "json";
}

const Format& output_format(const OutputOptions& options) {
  if (!options.format.empty()) return by_name(options.format, Use::write);
  const Format* format = by_extension(options.path, Use::write);
  return format != nullptr ? *format : by_name("listing", Use::write);
}

}  // namespace hartline::jobs
