#include "jobs/live/options.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "trace/log_reading.h"

namespace hartline::jobs {
namespace {

uint64_t live_number(std::string_view key, std::string_view text) {
  if (const std::optional<uint64_t> number = parse_number(text)) return *number;
  throw Error(ErrorCode::usage, fmt::format("{} takes a number, not '{}'", key, printable(text)));
}

unsigned live_xlen(std::string_view text) {
  if (text == "32" || text == "64") return text == "32" ? 32 : 64;
  throw Error(ErrorCode::usage, fmt::format("xlen is 32 or 64, not '{}'", printable(text)));
}

unsigned live_harts(std::string_view text) {
  const uint64_t harts = live_number("harts", text);
  if (harts == 0) throw Error(ErrorCode::usage, "there must be at least one hart");
  trace::check_room_for_hart(harts - 1);
  return static_cast<unsigned>(harts);
}

struct LiveKey {
  using Text = const std::string&;

  std::string_view name;
  void (*take)(LiveOptions& to, Text text);
};

constexpr auto live_keys = [] {
  using Text = LiveKey::Text;
  using Kind = ProgramFile::Kind;
  return std::to_array<LiveKey>({
      {"elf", [](LiveOptions& to,
                 Text text) { to.trace.programs.push_back(parse_program_file(text, Kind::elf)); }},
      {"bin",
       [](LiveOptions& to, Text text) {
         to.trace.programs.push_back(parse_program_file(text, Kind::binary));
       }},
      {"core", [](LiveOptions& to, Text text) { to.trace.core = text; }},
      {"isa", [](LiveOptions& to, Text text) { to.trace.isa = text; }},
      {"params", [](LiveOptions& to, Text text) { to.trace.parameter_files.push_back(text); }},
      {"set", [](LiveOptions& to, Text text) { to.trace.settings.push_back(text); }},
      {"from", [](LiveOptions& to, Text text) { to.trace.format = text; }},
      {"name", [](LiveOptions& to, Text text) { to.name = printable(text); }},
      {"xlen", [](LiveOptions& to, Text text) { to.xlen = live_xlen(text); }},
      {"harts", [](LiveOptions& to, Text text) { to.harts = live_harts(text); }},
      {"max-errors",
       [](LiveOptions& to, Text text) { to.max_errors = live_number("max-errors", text); }},
      {"record", [](LiveOptions& to, Text text) { to.record.path = text; }},
      {"record-format", [](LiveOptions& to, Text text) { to.record.format = text; }},
      {"json", [](LiveOptions& to, Text text) { to.json_path = text; }},
  });
}();

}  // namespace

LiveOptions parse_live_options(std::span<const std::string> assignments) {
  LiveOptions options;
  for (const std::string& assignment : assignments) {
    const size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
      throw Error(ErrorCode::usage,
                  fmt::format("an option is KEY=VALUE, not '{}'", printable(assignment)));
    }
    std::string name = assignment.substr(0, equals);
    std::replace(name.begin(), name.end(), '_', '-');
    const auto* key = std::find_if(live_keys.begin(), live_keys.end(),
                                   [&](const LiveKey& each) { return each.name == name; });
    if (key == live_keys.end()) {
      std::vector<std::string_view> names;
      names.reserve(live_keys.size());
      for (const LiveKey& each : live_keys) names.push_back(each.name);
      throw Error(ErrorCode::usage, unknown_name("option", name, names));
    }
    key->take(options, assignment.substr(equals + 1));
  }
  return options;
}

}  // namespace hartline::jobs
