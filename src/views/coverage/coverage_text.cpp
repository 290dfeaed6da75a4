// Coverage as a summary, as JSON, and as an lcov tracefile.

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "base/text.h"
#include "views/coverage/source_coverage.h"

namespace hartline::views {
namespace {

struct Score {
  uint64_t hit = 0;
  uint64_t total = 0;

  void add(uint64_t count) {
    hit += count > 0 ? 1 : 0;
    ++total;
  }

  [[nodiscard]] std::string text() const {
    return total == 0 ? "-" : fmt::format("{}/{} {:5.1f}%", hit, total, percent(hit, total));
  }

  [[nodiscard]] nlohmann::ordered_json json() const { return {{"hit", hit}, {"total", total}}; }
};

struct Scores {
  Score lines;
  Score functions;
  Score branches;  ///< Each has two directions.

  Scores& add(const FileCoverage& file) {
    for (const auto& [line, count] : file.lines) lines.add(count);
    for (const auto& [name, function] : file.functions) functions.add(function.count);
    for (const auto& [line, list] : file.branches) {
      for (const Executions& branch : list) {
        branches.add(branch.taken);
        branches.add(branch.not_taken);
      }
    }
    return *this;
  }

  [[nodiscard]] std::string row(std::string_view name) const {
    return fmt::format("{:>20}{:>18}{:>20}  {}\n", lines.text(), functions.text(), branches.text(),
                       name);
  }

  [[nodiscard]] nlohmann::ordered_json json() const {
    return {
        {"lines", lines.json()}, {"functions", functions.json()}, {"branches", branches.json()}};
  }
};

Scores scores_of(const SourceCoverage& files) {
  Scores all;
  for (const auto& [name, file] : files) all.add(file);
  return all;
}

Score score_of(const Exercised& list) {
  Score score;
  for (const auto& [name, count] : list) score.add(count);
  return score;
}

std::vector<std::string_view> names_in(const Exercised& list, bool hit) {
  std::vector<std::string_view> names;
  for (const auto& [name, count] : list) {
    if ((count > 0) == hit) names.emplace_back(name);
  }
  return names;
}

/// Makes "pmpaddr1-63" of names that are numbered in a row.
std::vector<std::string> in_ranges(const std::vector<std::string_view>& names) {
  std::map<std::string_view, std::set<std::optional<uint64_t>>> stems;
  for (const std::string_view name : names) {
    const size_t digits = name.find_last_not_of("0123456789") + 1;
    const bool is_numbered = digits < name.size() && !name.starts_with("0x") &&
                             (name[digits] != '0' || digits + 1 == name.size());
    stems[is_numbered ? name.substr(0, digits) : name].insert(
        is_numbered ? parse_number(name.substr(digits)) : std::nullopt);
  }
  std::vector<std::string> ranges;
  for (const auto& [stem, numbers] : stems) {
    for (const std::optional<uint64_t> first : numbers) {
      if (first && numbers.contains(*first - 1)) continue;
      uint64_t last = first.value_or(0);
      while (first && numbers.contains(last + 1)) ++last;
      ranges.push_back(!first          ? std::string(stem)
                       : last == first ? fmt::format("{}{}", stem, last)
                                       : fmt::format("{}{}-{}", stem, *first, last));
    }
  }
  return ranges;
}

std::string paragraph(std::string_view label, const std::vector<std::string_view>& names) {
  constexpr size_t width = 100;
  if (names.empty()) return {};
  std::string text;
  std::string line = fmt::format("  {:<14}", label);
  for (const std::string& name : in_ranges(names)) {
    if (line.size() + name.size() + 2 > width)
      text += std::exchange(line, std::string(16, ' ')) + '\n';
    line += fmt::format(" {},", name);
  }
  line.back() = '\n';
  return text + line;
}

std::string exercised_text(std::string_view title, const Exercised& list) {
  return fmt::format("\n{}: {}\n", title, score_of(list).text()) +
         paragraph("exercised:", names_in(list, true)) +
         paragraph("not exercised:", names_in(list, false));
}

nlohmann::ordered_json exercised_json(const Exercised& list) {
  nlohmann::ordered_json object = score_of(list).json();
  object["counts"] = nlohmann::ordered_json::object();
  for (const auto& [name, count] : list) {
    if (count > 0) object["counts"][name] = count;
  }
  object["missed"] = names_in(list, false);
  return object;
}

}  // namespace

std::string to_text(const Coverage& coverage, const SourceCoverage& files) {
  std::string text = "No source lines: that needs --elf, with a program that was built with -g.\n";
  if (!files.empty()) {
    text = fmt::format("{:>20}{:>18}{:>20}  file\n", "lines", "functions", "branch directions");
    for (const auto& [name, file] : files) text += Scores().add(file).row(name);
    text += scores_of(files).row("(all)");
  }
  return text + exercised_text("instructions", coverage.instructions) +
         exercised_text("CSRs", coverage.csrs) + exercised_text("trap causes", coverage.causes);
}

std::string to_json(const Coverage& coverage, const SourceCoverage& files) {
  nlohmann::ordered_json object = scores_of(files).json();
  object["files"] = nlohmann::ordered_json::array();
  for (const auto& [name, file] : files) {
    object["files"].push_back({{"name", name}});
    object["files"].back().update(Scores().add(file).json());
  }
  object["instructions"] = exercised_json(coverage.instructions);
  object["csrs"] = exercised_json(coverage.csrs);
  object["causes"] = exercised_json(coverage.causes);
  return object.dump(2) + '\n';
}

std::string to_lcov(const SourceCoverage& files) {
  std::string text;
  for (const auto& [path, file] : files) {
    const Scores scores = Scores().add(file);
    text += fmt::format("TN:\nSF:{}\n", path);
    std::string counts;
    for (const auto& [whole_name, function] : file.functions) {
      std::string name = whole_name;
      std::replace(name.begin(), name.end(), ',', ';');  // A comma would end it.
      text += fmt::format("FN:{},{}\n", function.line, name);
      counts += fmt::format("FNDA:{},{}\n", function.count, name);
    }
    text += counts + fmt::format("FNF:{}\nFNH:{}\n", scores.functions.total, scores.functions.hit);
    for (const auto& [line, branches] : file.branches) {
      size_t number = 0;
      for (const Executions& branch : branches) {
        for (const uint64_t count : {branch.taken, branch.not_taken})
          text += fmt::format("BRDA:{},0,{},{}\n", line, number++,
                              branch.count > 0 ? std::to_string(count) : "-");
      }
    }
    text += fmt::format("BRF:{}\nBRH:{}\n", scores.branches.total, scores.branches.hit);
    for (const auto& [line, count] : file.lines) text += fmt::format("DA:{},{}\n", line, count);
    text += fmt::format("LF:{}\nLH:{}\nend_of_record\n", scores.lines.total, scores.lines.hit);
  }
  return text;
}

}  // namespace hartline::views
