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

void add_coverage(views::Coverage& to, const nlohmann::json& from, const std::string& name) {
  if (from.at("version") != counts_version)
    throw Error(ErrorCode::unsupported, name + ": it was written by a later release of hartline");
  for (const nlohmann::json& entry : from.at("programs")) {
    const std::string path = entry.at("elf");
    views::Coverage::Program& program = to.programs[path];
    if (!program.elf) program.elf = std::make_shared<program::ElfFile>(path);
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
                                {"causes", coverage.causes}};
  for (const auto& [path, program] : coverage.programs) {
    std::vector<std::array<uint64_t, 4>> sites;
    for (const auto& [address, site] : program.sites)
      sites.push_back({address, site.count, site.taken, site.not_taken});
    object["programs"].push_back(
        {{"elf", std::filesystem::weakly_canonical(std::filesystem::absolute(path)).string()},
         {"checksum", checksum_of(*program.elf)},
         {"sites", sites}});
  }
  return object.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
}

void Sums::add(std::string_view text, const std::string& name) {
  try {
    // Any other number would be cast to a count, where null is refused.
    const auto only_counts = [](int, nlohmann::json::parse_event_t, nlohmann::json& value) {
      if (value.is_number() && !value.is_number_unsigned()) value = nullptr;
      return true;
    };
    const nlohmann::json object = nlohmann::json::parse(text, only_counts);
    if (object.value("hartline", "") == "coverage")
      return add_coverage(coverage ? *coverage : coverage.emplace(), object, name);
    add_statistics(statistics ? *statistics : statistics.emplace(), object);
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
  Output file(output.path, paths);
  if (sums.coverage) {
    file.write(jobs::coverage_text(*sums.coverage, options, jobs::coverage_style(output)));
  } else {
    file.write(jobs::wants_json(output) ? to_json(*sums.statistics) : to_text(*sums.statistics));
  }
  file.commit();
  return {sums.statistics ? sums.statistics->faults : 0};
}

}  // namespace hartline
