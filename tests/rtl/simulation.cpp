#include "rtl/simulation.h"

#include <fmt/core.h>

#include <filesystem>
#include <sstream>

namespace hartline::test {
namespace {

/// Verilator has two states, so x and z are 0.
std::string two_state(std::string hex) {
  std::replace_if(
      hex.begin(), hex.end(), [](char digit) { return std::isxdigit(digit) == 0; }, '0');
  return hex;
}

std::string stimulus_of(const std::vector<Ports>& cycles) {
  std::string text;
  Ports held;
  for (const Ports& cycle : cycles) {
    for (const auto& [name, value] : cycle) {
      if (std::exchange(held[name], value) != value) text += name + ' ' + two_state(value) + '\n';
    }
    text += "tick 0\n";
  }
  return text;
}

}  // namespace

std::vector<Ports> rows_of(std::string_view csv) {
  Words names;
  std::vector<Ports> rows;
  for (const std::string_view line : lines_of(csv)) {
    std::istringstream cells{std::string(line)};
    if (names.empty()) {
      for (std::string name; std::getline(cells, name, ',');) names.push_back(name);
      continue;
    }
    rows.emplace_back();
    for (const std::string& name : names) std::getline(cells, rows.back()[name], ',');
  }
  return rows;
}

std::string side_by_side(const Words& parts, unsigned width) {
  std::vector<unsigned> digits((parts.size() * width + 3) / 4);
  size_t at = 0;
  for (const std::string& part : parts) {
    const uint64_t value = std::stoull("0" + two_state(part), nullptr, 16);
    for (unsigned bit = 0; bit < width; ++bit, ++at)
      digits[at / 4] |= static_cast<unsigned>(value >> bit & 1) << at % 4;
  }
  std::string text(digits.size(), '0');
  std::transform(digits.begin(), digits.end(), text.rbegin(),
                 [](unsigned digit) { return "0123456789abcdef"[digit]; });
  return text;
}

Simulation simulate(const std::string& name, const Words& plusargs,
                    const std::vector<Ports>& cycles) {
  const TemporaryFolder folder;
  const std::string json = folder.path("verdict.json");
  Words command{"timeout", "250", HARTLINE_SIMULATIONS "/bench/Vbench",
                fmt::format("+{}_json={}", name, json)};
  for (const char* other : {"plain", "general", "cv32e40x", "wide", "board", "single", "dual"}) {
    if (other != name) command.push_back(fmt::format("+{}_off", other));
  }
  for (const std::string& plusarg : plusargs)
    command.push_back(plusarg.starts_with('+') ? plusarg : fmt::format("+{}_{}", name, plusarg));
  if (!cycles.empty()) command.push_back("+stimulus=" + folder.write("ports", stimulus_of(cycles)));

  Simulation simulation{run(command), {}};
  if (std::filesystem::exists(json)) simulation.verdict = nlohmann::json::parse(contents_of(json));
  return simulation;
}

}  // namespace hartline::test
