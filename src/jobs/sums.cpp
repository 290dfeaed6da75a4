#include "jobs/sums.h"

#include <fmt/core.h>
#include <zlib.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "base/input.h"
#include "base/text.h"
#include "jobs/coverage.h"
#include "views/counter.h"

namespace hartline {
namespace jobs {
namespace {

constexpr int counts_version = 1;

uint64_t checksum_of(const program::ElfFile& elf) {
  uLong sum = 0;
  for (const program::Segment& segment : elf.segments())
    sum = crc32_z(sum, segment.bytes.data(), segment.bytes.size());
  return sum;
}

void add_statistics(Statistics& to, const nlohmann::json& from) {
  using S = Statistics;
  const std::map<const char*, uint64_t S::*> totals{
      {"instructions", &S::instructions},
      {"compressed", &S::compressed},
      {"traps", &S::traps},
      {"interrupts", &S::interrupts},
      {"gaps", &S::gaps},
      {"faults", &S::faults},
      {"idle_loops", &S::idle_loops},
      {"bytes", &S::bytes},
      {"unattached_accesses", &S::unattached_accesses}};
  const std::map<const char*, std::vector<Count> S::*> lists{
      {"privileges", &S::privileges}, {"groups", &S::groups},   {"mnemonics", &S::mnemonics},
      {"causes", &S::causes},         {"packets", &S::packets}, {"accesses", &S::accesses}};
  for (const auto& [key, total] : totals) to.*total += from.at(key).get<uint64_t>();
  for (const auto& [key, list] : lists) {
    std::map<std::string, uint64_t> counts;
    for (const auto& [name, count] : from.at(key).get<views::Exercised>())
      counts[printable(name)] += count;
    for (const Count& entry : to.*list) counts[entry.name] += entry.count;
    to.*list = views::ranked(counts);
  }
}

/// JSON has no string for a name that is not UTF-8.
nlohmann::ordered_json path_as_json(const std::string& path) {
  if (printable(path) == path) return path;
  return std::vector<uint8_t>(path.begin(), path.end());
}

std::string path_in(const nlohmann::json& value) {
  if (value.is_string()) return value;
  const std::vector<uint8_t> bytes = value;
  return {bytes.begin(), bytes.end()};
}

/// `known` lends the ELF files that it has open.
views::Coverage coverage_in(const nlohmann::json& from, const std::string& name,
                            const std::optional<views::Coverage>& known) {
  if (from.at("version") != counts_version)
    throw Error(ErrorCode::unsupported, name + ": it was written by a later release of hartline");
  views::Coverage to;
  for (const nlohmann::json& entry : from.at("programs")) {
    const std::string path = path_in(entry.at("elf"));
    views::Coverage::Program& program = to.programs[path];
    program.elf = known && known->programs.contains(path)
                      ? known->programs.at(path).elf
                      : std::make_shared<program::ElfFile>(path);
    if (entry.at("checksum") != checksum_of(*program.elf))
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: {} has changed since it was traced", name, printable(path)));
    for (const std::array<uint64_t, 4> site : entry.at("sites"))
      program.sites[site[0]] += {site[1], site[2], site[3]};
  }
  for (const auto& [key, list] :
       {std::pair{"instructions", &to.instructions}, {"csrs", &to.csrs}, {"causes", &to.causes}}) {
    for (const auto& [item, count] : from.at(key).get<views::Exercised>())
      (*list)[printable(item)] += count;
  }
  to.faults = from.at("faults");
  return to;
}

/// Two traces may have one name and size, so each shard must only be there as often as the next.
void require_whole_traces(const std::vector<std::string>& shards) {
  std::map<std::string, uint64_t> uses;
  for (const std::string& shard : shards) ++uses[shard];
  for (const auto& [shard, count] : uses) {
    const size_t slash = std::min(shard.find('/'), shard.size());
    const std::string_view rest = std::string_view(shard).substr(slash);
    const std::optional<uint64_t> number = parse_number(shard.substr(0, slash));
    const std::optional<uint64_t> total =
        rest.empty() ? std::nullopt : parse_number(rest.substr(1, rest.find(' ') - 1));
    if (!number || total.value_or(0) == 0)
      throw Error(ErrorCode::bad_file, fmt::format("'{}' names no shard", printable(shard)));
    const std::string next = fmt::format("{}{}", *number % *total + 1, rest);
    if (!uses.contains(next))
      throw Error(ErrorCode::usage, fmt::format("shard {} is missing", printable(next)));
    if (count > uses.at(next))
      throw Error(ErrorCode::usage, fmt::format("shard {} is given too often", printable(shard)));
  }
}

std::string whole_text(const std::string& path) {
  constexpr size_t limit = size_t{1} << 30;
  Input input(path);
  std::string text;
  std::vector<uint8_t> piece(size_t{64} << 10);
  while (const size_t size = input.read(piece)) {
    text.append(reinterpret_cast<const char*>(piece.data()), size);
    if (text.size() > limit || !trim(text).starts_with('{')) break;
  }
  return text;
}

}  // namespace

std::string to_counts(const views::Coverage& coverage) {
  nlohmann::ordered_json object{{"hartline", "coverage"},
                                {"version", counts_version},
                                {"programs", nlohmann::json::array()},
                                {"instructions", coverage.instructions},
                                {"csrs", coverage.csrs},
                                {"causes", coverage.causes},
                                {"faults", coverage.faults},
                                {"shards", coverage.shards}};
  for (const auto& [path, program] : coverage.programs) {
    std::vector<std::array<uint64_t, 4>> sites;
    for (const auto& [address, site] : program.sites)
      sites.push_back({address, site.count, site.taken, site.not_taken});
    object["programs"].push_back(
        {{"elf", path_as_json(std::filesystem::weakly_canonical(std::filesystem::absolute(path)))},
         {"checksum", checksum_of(*program.elf)},
         {"sites", sites}});
  }
  return object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

std::string shard_name(const TraceOptions& trace) {
  if (!trace.shard) return {};
  std::error_code ignored;
  return fmt::format("{}/{} of {}, {} bytes", trace.shard->number, trace.shard->count,
                     printable(std::filesystem::path(trace.path).filename().native()),
                     std::filesystem::file_size(trace.path, ignored));
}

void Sums::add(std::string_view text, const std::string& name) {
  try {
    // Any other number would be cast to a count, where null is refused.
    const auto only_counts = [](int, nlohmann::json::parse_event_t, nlohmann::json& value) {
      if (value.is_number() && !value.is_number_unsigned()) value = nullptr;
      return true;
    };
    const nlohmann::json object = nlohmann::json::parse(text, only_counts);
    if (object.value("hartline", "") == "coverage") {
      const views::Coverage part = coverage_in(object, name, coverage);
      for (const nlohmann::json& shard : object.at("shards")) shards.push_back(shard);
      (coverage ? *coverage : coverage.emplace()) += part;
    } else {
      add_statistics(statistics ? *statistics : statistics.emplace(), object);
      if (object.contains("shard")) shards.push_back(object.at("shard"));
    }
  } catch (const nlohmann::json::exception&) {
    throw Error(ErrorCode::bad_file,
                name + ": not a whole result of 'stats --json' or 'coverage --to counts'");
  }
}

}  // namespace jobs

Outcome merge(const std::vector<std::string>& paths, const CoverageOptions& options,
              const OutputOptions& output) {
  jobs::Sums sums;
  for (const std::string& path : paths) sums.add(jobs::whole_text(path), printable(path));
  if (sums.statistics.has_value() == sums.coverage.has_value())
    throw Error(ErrorCode::usage, "give files of statistics or files of coverage, and not both");
  jobs::require_whole_traces(sums.shards);
  if (sums.statistics) {
    if (!options.include.empty())
      throw Error(ErrorCode::usage, "--include is for coverage, and these are statistics");
    const bool json = jobs::wants_json(output);
    Output(output.path, paths)
        .conclude(json ? to_json(*sums.statistics) : to_text(*sums.statistics));
    return {sums.statistics->faults};
  }
  std::vector<std::string> inputs = paths;
  for (const auto& [path, program] : sums.coverage->programs) inputs.push_back(path);
  Output file(output.path, inputs);
  file.conclude(jobs::coverage_text(*sums.coverage, options, jobs::coverage_style(output)));
  return {sums.coverage->faults};
}

}  // namespace hartline
