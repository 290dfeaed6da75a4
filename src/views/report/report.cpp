#include "views/report/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "base/markup.h"
#include "base/text.h"

namespace hartline::views {
namespace {

using PageData = nlohmann::json;

constexpr size_t most_boxes = 20'000;
constexpr size_t most_name_bytes = 1'000'000;
constexpr size_t longest_name = 300;
constexpr size_t longest_mismatch = 16'000;
constexpr size_t most_table_rows = 500;
constexpr size_t most_mismatches = 100;
constexpr size_t most_trap_places = 100'000;

std::string_view page_file(std::string_view stem) {
  static const std::map<std::string_view, std::string_view> files{
#include "report_files.inc"
  };
  return files.at(stem);
}

std::string shortened(std::string_view text, size_t longest = longest_name) {
  return text.size() <= longest ? std::string(text) : std::string(text.substr(0, longest)) + "…";
}

/// The widest stacks, each as its name's number, depth, start and total.
PageData flame_data(const Profile& profile) {
  std::vector<size_t> kept(profile.stacks.size());
  std::iota(kept.begin(), kept.end(), 0);
  // A caller is no narrower than its callees, and comes first.
  std::stable_sort(kept.begin(), kept.end(), [&](size_t a, size_t b) {
    return profile.stacks[a].total.instructions > profile.stacks[b].total.instructions;
  });
  std::vector<bool> is_kept(kept.size());
  std::map<FunctionId, size_t> numbers;
  PageData names = PageData::array();
  size_t name_bytes = 0;
  size_t count = 0;
  for (; count < std::min(kept.size(), most_boxes) && name_bytes < most_name_bytes; ++count) {
    is_kept[kept[count]] = true;
    const FunctionId function = profile.stacks[kept[count]].function;
    if (!numbers.try_emplace(function, numbers.size()).second) continue;
    names.push_back(shortened(profile.name(function)));
    name_bytes += names.back().get_ref<const std::string&>().size();
  }

  PageData boxes = PageData::array();
  profile.lay_out([&](const Profile::Stack& stack, uint64_t start) {
    if (is_kept[static_cast<size_t>(&stack - profile.stacks.data())])
      boxes.push_back({numbers.at(stack.function), stack.depth, start, stack.total.instructions});
  });
  return {{"names", names}, {"boxes", boxes}, {"omitted", kept.size() - count}};
}

PageData function_data(const Profile& profile) {
  PageData rows = PageData::array();
  for (const FunctionCost& row :
       std::span(profile.rows).first(std::min(most_table_rows, profile.rows.size()))) {
    rows.push_back({{"name", shortened(profile.name(row.function))},
                    {"self", row.self.instructions},
                    {"total", row.total.instructions},
                    {"calls", row.calls},
                    {"time", row.self.time}});
  }
  return rows;
}

PageData trap_data(const Incidents& incidents) {
  std::vector<std::pair<Incidents::Place, uint64_t>> traps(incidents.traps.begin(),
                                                           incidents.traps.end());
  std::stable_sort(traps.begin(), traps.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  traps.resize(std::min(traps.size(), most_table_rows));
  PageData rows = PageData::array();
  for (const auto& [place, count] : traps) {
    std::string where = place.epc ? fmt::format("{:#x}", *place.epc) : "unknown";
    if (const auto symbol =
            place.epc && place.space != nullptr ? place.space->symbol_at(*place.epc) : std::nullopt)
      where += fmt::format("  {}+{:#x}", shortened(printable(symbol->name)), symbol->offset);
    rows.push_back({{"cause", place.cause}, {"where", where}, {"count", count}});
  }
  return rows;
}

PageData gap_data(const Incidents& incidents) {
  PageData rows = PageData::array();
  for (const trace::Gap& gap : incidents.gaps) {
    rows.push_back({{"hart", gap.hart},
                    {"where", gap.line > 0 ? fmt::format("line {}", gap.line)
                                           : fmt::format("byte {}", gap.offset)},
                    {"reason", trace::reason_name(gap.reason)},
                    {"message", shortened(gap.message)}});
  }
  return rows;
}

PageData verdict_data(const VerdictText& verdict) {
  PageData mismatches = PageData::array();
  for (size_t index = 0; index < std::min(verdict.mismatches.size(), most_mismatches); ++index)
    mismatches.push_back(shortened(verdict.mismatches[index], longest_mismatch));
  return {{"passes", verdict.passes}, {"summary", verdict.summary}, {"mismatches", mismatches}};
}

/// With no "<", nothing in it can end the element that holds it.
std::string script_data(const PageData& data) {
  std::string text;
  for (const char byte : data.dump(-1, ' ', false, PageData::error_handler_t::replace))
    byte == '<' ? text += "\\u003c" : text += byte;
  return text;
}

}  // namespace

void Incidents::take(const trace::Event& event) {
  if (const auto* step = std::get_if<trace::Step>(&event); step != nullptr && step->trap) {
    Place place{trace::trap_name(*step->trap), step->space, step->pc};
    if (traps.size() < most_trap_places || traps.contains(place)) ++traps[std::move(place)];
  }
  if (const auto* gap = std::get_if<trace::Gap>(&event);
      gap != nullptr && gaps.size() < most_table_rows)
    gaps.push_back(*gap);
}

std::string report_page(const std::string& title, const Statistics& statistics,
                        const Profile& profile, const Incidents& incidents,
                        const std::optional<VerdictText>& verdict) {
  Statistics shown = statistics;
  shown.causes.resize(std::min(shown.causes.size(), most_table_rows));
  const PageData data{{"statistics", PageData::parse(to_json(shown))},
                      {"flame", flame_data(profile)},
                      {"functions", function_data(profile)},
                      {"function_count", profile.rows.size()},
                      {"has_time", profile.has_time()},
                      {"traps", trap_data(incidents)},
                      {"gaps", gap_data(incidents)},
                      {"verdict", verdict ? verdict_data(*verdict) : PageData()}};
  // One pass, so that no part is searched for the places of others.
  return fmt::format(fmt::runtime(page_file("page")), fmt::arg("title", xml_escaped(title)),
                     fmt::arg("style", page_file("style")), fmt::arg("data", script_data(data)),
                     fmt::arg("script", page_file("script")));
}

}  // namespace hartline::views
