#include "jobs/regress/manifest.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <set>

#include "base/glob.h"
#include "base/settings_file.h"
#include "base/text.h"
#include "jobs/registry.h"

namespace hartline::jobs {
namespace {

constexpr auto job_kinds = std::to_array<std::string_view>({"verify", "diff", "coverage", "stats"});
constexpr uint64_t default_timeout = 3600;
constexpr uint64_t longest_timeout = uint64_t{1} << 30;
constexpr uint64_t most_shards = 4096;

struct ManifestKey {
  /// All but `own` and `own_flag` become the command's option of the same name.
  enum Type { own, own_flag, text, file, number, flag };

  std::string_view name;
  Type type;
  bool is_list = false;
  std::string_view kinds = {};  ///< Empty for all.

  [[nodiscard]] bool suits(std::string_view kind) const {
    return kinds.empty() || kinds.find(kind) != std::string_view::npos;
  }
};

using K = ManifestKey;
constexpr auto manifest_keys = std::to_array<K>({
    {"trace", K::own, true},
    {"expected", K::own, false, "diff"},
    {"name", K::own},
    {"timeout", K::own},
    {"shards", K::own, false, "coverage stats"},
    {"include", K::own, true, "coverage"},
    {"elf", K::file, true},
    {"bin", K::file, true},
    {"params", K::file, true},
    {"core", K::file},
    {"set", K::text, true},
    {"isa", K::text},
    {"from", K::text},
    {"framing", K::text},
    {"hart", K::number},
    {"steps", K::text},
    {"since", K::text},
    {"until", K::text},
    {"last", K::number},
    {"must-exit", K::own_flag, false, "verify"},
    {"max-errors", K::number, false, "verify diff"},
    {"ignore", K::text, true, "diff"},
    {"from-a", K::text, false, "diff"},
    {"from-b", K::text, false, "diff"},
    {"allow-prefix", K::flag, false, "diff"},
    {"packets", K::flag, false, "diff"},
});

using ManifestTable = std::map<std::string_view, Setting>;

[[noreturn]] void refuse_setting(const Setting& setting, std::string_view why) {
  throw Error(ErrorCode::bad_file, fmt::format("{}: {}", setting.origin, why));
}

uint64_t number_in(const Setting& setting, uint64_t least, uint64_t most) {
  const std::optional<uint64_t> number = parse_number(setting.values.front());
  if (!number || *number < least || *number > most)
    refuse_setting(setting,
                   fmt::format("{} takes a number from {} to {}", setting.key, least, most));
  return *number;
}

/// `kind` is empty for the defaults.
const ManifestKey& checked_key(const Setting& setting, std::string_view kind) {
  std::string name = setting.key;
  std::replace(name.begin(), name.end(), '_', '-');
  std::vector<std::string_view> names;
  for (const ManifestKey& key : manifest_keys) {
    names.push_back(key.name);
    if (key.name != name) continue;
    if (!key.suits(kind))
      refuse_setting(setting, fmt::format("{} is not for a {} job", name, kind));
    if (!key.is_list && setting.values.size() != 1)
      refuse_setting(setting, name + " takes one value");
    if (key.type == K::number) number_in(setting, 0, UINT64_MAX);
    if ((key.type == K::flag || key.type == K::own_flag) && !parse_bool(setting.values.front()))
      refuse_setting(setting, name + " is true or false");
    return key;
  }
  refuse_setting(setting, unknown_name("key", setting.key, names));
}

/// With "{dir}", "{file}" and "{stem}" replaced by those parts of the trace's path.
std::string for_trace(std::string_view text, const std::filesystem::path& trace) {
  const std::string file = trace.filename();
  const std::map<std::string_view, std::string> parts{
      {"{dir}", trace.has_parent_path() ? trace.parent_path() : "."},
      {"{file}", file},
      {"{stem}", file.substr(0, file.find('.', 1))}};
  std::string result;
  while (!text.empty()) {
    const auto part = parts.find(text.substr(0, text.front() == '{' ? text.find('}') + 1 : 0));
    result += part != parts.end() ? part->second : text.substr(0, 1);
    text.remove_prefix(part != parts.end() ? part->first.size() : 1);
  }
  return result;
}

std::string as_positional(const std::string& path) {
  return path.starts_with('-') ? "./" + path : path;
}

void add_option(RegressJob& job, const ManifestKey& key, const std::string& value) {
  if (key.type == K::flag) {
    if (*parse_bool(value)) job.arguments.push_back(fmt::format("--{}", key.name));
    return;
  }
  job.arguments.push_back(fmt::format("--{}={}", key.name, value));
  if (const auto table = setting_of(std::span(&value, 1), "itb"); table && key.name == "set")
    job.inputs.push_back(*table);
  if (key.type != K::file) return;
  // An offset or a context may follow, and a file's own name may look like either.
  job.inputs.push_back(value);
  for (const size_t mark : {value.rfind('@'), value.rfind(",context=")}) {
    if (mark != std::string::npos) job.inputs.push_back(value.substr(0, mark));
  }
}

RegressJob job_for(std::string_view kind, const ManifestTable& table, const std::string& trace) {
  RegressJob job{.name = fmt::format("{} {}", kind, printable(trace)),
                 .suite = table.contains("name") ? printable(table.at("name").values.front())
                                                 : std::string(kind),
                 .arguments = {std::string(kind)},
                 .inputs = {trace},
                 .timeout = table.contains("timeout")
                                ? number_in(table.at("timeout"), 0, longest_timeout)
                                : default_timeout,
                 .must_exit = table.contains("must-exit") &&
                              *parse_bool(table.at("must-exit").values.front())};
  if (kind == "diff") {
    job.inputs.push_back(for_trace(table.at("expected").values.front(), trace));
    job.arguments.push_back(as_positional(job.inputs.back()));
  }
  job.arguments.push_back(as_positional(trace));
  for (const ManifestKey& key : manifest_keys) {
    if (key.type == K::own || key.type == K::own_flag || !key.suits(kind) ||
        !table.contains(key.name))
      continue;
    for (const std::string& value : table.at(key.name).values)
      add_option(job, key, for_trace(value, trace));
  }
  return job;
}

void add_jobs(Manifest& manifest, std::string_view kind, const ManifestTable& table,
              const Setting& first) {
  if (!table.contains("trace") || table.at("trace").values.empty())
    refuse_setting(first, "this job has no trace");
  if (kind == "diff" && !table.contains("expected"))
    refuse_setting(first, "a diff job needs the key expected");
  const bool may_shard = table.contains("shards") && (kind == "coverage" || kind == "stats");
  const uint64_t shards = may_shard ? number_in(table.at("shards"), 1, most_shards) : 1;
  if (kind == "coverage" && table.contains("include")) {
    for (const std::string& text : table.at("include").values) manifest.include.push_back(text);
  }
  std::set<std::filesystem::path> seen;
  for (const std::string& pattern : table.at("trace").values) {
    std::vector<std::string> traces = files_matching(pattern, manifest.folder);
    if (traces.empty()) traces = {pattern};  // A job that fails, since it finds no such file.
    for (const std::string& trace : traces) {
      if (!seen.insert(std::filesystem::path(trace).lexically_normal()).second) continue;
      for (uint64_t shard = 1; shard <= shards; ++shard) {
        RegressJob& job = manifest.jobs.emplace_back(job_for(kind, table, trace));
        if (shards == 1) continue;
        job.name += fmt::format(" {}/{}", shard, shards);
        job.arguments.push_back(fmt::format("--shard={}/{}", shard, shards));
      }
    }
  }
}

}  // namespace

Manifest load_manifest(const std::string& path) {
  ManifestTable defaults;
  std::map<std::string, ManifestTable> tables;
  std::vector<Setting> firsts;  // of each table
  for (const Setting& setting : parse_toml(read_text_file(path), path, true)) {
    const bool is_empty_table = setting.key.empty() && setting.values.empty();
    if (setting.section.empty() || setting.section == "defaults") {
      if (!is_empty_table) defaults[checked_key(setting, {}).name] = setting;
      continue;
    }
    const std::vector<std::string_view> parts = split(setting.section, '.');
    if (std::find(job_kinds.begin(), job_kinds.end(), parts.front()) == job_kinds.end())
      refuse_setting(setting, unknown_name("kind of job", parts.front(), job_kinds));
    if (!tables.contains(setting.section)) firsts.push_back(setting);
    ManifestTable& table = tables[setting.section];
    if (!is_empty_table) table[checked_key(setting, parts.front()).name] = setting;
  }
  if (tables.empty())
    throw Error(ErrorCode::bad_file, printable(path) +
                                         ": there is no job; add a [[verify]], [[diff]], "
                                         "[[coverage]] or [[stats]] with a trace");

  Manifest manifest{
      std::filesystem::canonical(std::filesystem::absolute(path).parent_path()), {}, {}};
  for (const Setting& first : firsts) {
    ManifestTable& table = tables[first.section];
    table.insert(defaults.begin(), defaults.end());
    add_jobs(manifest, split(first.section, '.').front(), table, first);
  }
  std::map<std::string, unsigned> uses;
  for (RegressJob& job : manifest.jobs) {
    while (const unsigned earlier = uses[job.name]++) job.name += fmt::format(" #{}", earlier + 1);
  }
  return manifest;
}

}  // namespace hartline::jobs
