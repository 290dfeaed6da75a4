#include "formats/vcd/selection.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline::vcd {
namespace {

using ScopeMap = std::map<std::string, std::vector<Variable>>;

std::string_view undirected(std::string_view name) {
  return name.substr(0, name.size() - (name.ends_with("_o") || name.ends_with("_i") ? 2 : 0));
}

std::string path_of(const Variable& variable) {
  return variable.scope.empty() ? variable.name : variable.scope + "." + variable.name;
}

bool path_ends_in(std::string_view path, std::string_view tail) {
  return ("." + lower_case(path)).ends_with("." + lower_case(tail));
}

bool encloses(const std::string& outer, const std::string& inner) {
  return outer.empty() || (inner + ".").starts_with(outer + ".");
}

std::string listed(std::span<const std::string> paths) {
  constexpr size_t most = 8;
  std::string list;
  for (const std::string& path : paths.first(std::min(paths.size(), most))) {
    list += (list.empty() ? "" : ", ") + printable(path);
  }
  return paths.size() > most ? fmt::format("{} and {} more", list, paths.size() - most) : list;
}

std::vector<std::string> paths_in(const ScopeMap& scopes) {
  std::vector<std::string> paths;
  for (const auto& [path, ports] : scopes) paths.push_back(path);
  return paths;
}

std::vector<std::string_view> essentials(Port port) {
  if (port == Port::rvfi) return {"rvfi_pc_rdata", "rvfi_insn", "rvfi_valid"};
  return {"trace_data", "trace_valid"};
}

/// The scopes that have the whole port, each with its variables.
ScopeMap scopes_with(std::span<const Variable> variables, Port port) {
  ScopeMap scopes;
  const std::vector<std::string_view> needed = essentials(port);
  for (Variable variable : variables) {
    variable.name = std::string(undirected(variable.name));
    if (port == Port::rvfi ? !variable.name.starts_with("rvfi_")
                           : std::ranges::count(needed, variable.name) == 0) {
      continue;
    }
    std::vector<Variable>& ports = scopes[variable.scope];
    if (std::ranges::none_of(ports, [&](const Variable& other) {
          return other.offset == variable.offset && other.name == variable.name;
        })) {
      ports.push_back(std::move(variable));
    }
  }
  std::erase_if(scopes, [&](const auto& scope) {
    return std::ranges::any_of(needed, [&](std::string_view name) {
      return std::ranges::count(scope.second, name, &Variable::name) == 0;
    });
  });
  return scopes;
}

/// One core's port shows in each scope that it passes through: those around the core, and others
/// that share its variables. The one with most signals is taken.
const ScopeMap::value_type& only_core(const ScopeMap& scopes, Port port, const std::string& name) {
  const auto code_in = [&](const std::vector<Variable>& ports) {
    return std::ranges::find(ports, essentials(port).front(), &Variable::name)->code;
  };
  std::vector<std::string> cores;
  std::vector<std::string> codes;
  for (const auto& scope : scopes) {
    const auto inner = scopes.lower_bound(scope.first + ".");
    if (inner != scopes.end() && encloses(scope.first, inner->first)) continue;
    if (std::ranges::count(codes, code_in(scope.second)) != 0) continue;
    cores.push_back(scope.first);
    codes.push_back(code_in(scope.second));
  }
  if (cores.size() > 1) {
    throw Error(
        ErrorCode::usage,
        fmt::format("{}: several scopes have the port; choose one with --set scope=PATH: {}", name,
                    listed(cores)));
  }
  return *std::ranges::max_element(scopes, {},
                                   [](const auto& scope) { return scope.second.size(); });
}

/// Lower is likelier: a plain name before one that merely holds "clk", then the nearest scope.
std::pair<int, size_t> clock_rank(const Variable& clock, const std::string& scope) {
  constexpr auto plain =
      std::to_array<std::string_view>({"clk", "clock", "i_clk", "i_clock", "aclk"});
  const bool is_plain = std::ranges::count(plain, undirected(clock.name)) != 0;
  if (encloses(clock.scope, scope)) return {is_plain ? 0 : 2, scope.size() - clock.scope.size()};
  if (encloses(scope, clock.scope))
    return {is_plain ? 1 : 3, static_cast<size_t>(std::ranges::count(clock.scope, '.'))};
  return {is_plain ? 4 : 5, 0};
}

Variable only_clock(std::span<const Variable> variables, const std::string& scope,
                    const std::string& choice, const std::string& name) {
  std::vector<const Variable*> best;
  for (const Variable& variable : variables) {
    const bool fits = choice.empty() ? variable.name.find("clk") != std::string::npos ||
                                           variable.name.find("clock") != std::string::npos
                                     : path_ends_in(path_of(variable), choice);
    if (variable.width != 1 || !fits) continue;
    if (!best.empty() && clock_rank(variable, scope) < clock_rank(*best[0], scope)) best.clear();
    if (best.empty() || (clock_rank(variable, scope) == clock_rank(*best[0], scope) &&
                         variable.code != best[0]->code)) {
      best.push_back(&variable);
    }
  }
  if (best.size() == 1) return *best[0];
  if (best.empty()) {
    throw Error(ErrorCode::usage,
                choice.empty()
                    ? fmt::format("{}: no signal is named like a clock; dump the clock, and name "
                                  "it with --set clock=NAME",
                                  name)
                    : fmt::format("{}: no one-bit signal is named {}", name, excerpt(choice)));
  }
  std::vector<std::string> paths;
  paths.reserve(best.size());
  for (const Variable* clock : best) paths.push_back(path_of(*clock));
  throw Error(
      ErrorCode::usage,
      fmt::format("{}: several signals may be the clock; choose one with --set clock=PATH: {}",
                  name, listed(paths)));
}

}  // namespace

Selection select(std::span<const Variable> variables, const Choices& choices,
                 const std::string& name) {
  std::vector<std::string> others;
  std::string wanted;
  for (const Port port : {Port::rvfi, Port::picorv32}) {
    if (choices.port.value_or(port) != port) continue;
    wanted += (wanted.empty() ? "" : "; or ") + join(essentials(port), ", ");
    ScopeMap scopes = scopes_with(variables, port);
    if (others.empty()) others = paths_in(scopes);
    if (!choices.scope.empty()) {
      const bool exact = scopes.contains(choices.scope);
      std::erase_if(scopes, [&](const auto& scope) {
        return exact ? scope.first != choices.scope : !path_ends_in(scope.first, choices.scope);
      });
    }
    if (scopes.empty()) continue;
    const auto& [scope, ports] = only_core(scopes, port, name);
    return {port, ports, only_clock(variables, scope, choices.clock, name)};
  }
  if (!others.empty()) {
    throw Error(ErrorCode::usage,
                fmt::format("{}: no scope named {} has the port; the choices are {}", name,
                            excerpt(choices.scope), listed(others)));
  }
  throw Error(ErrorCode::bad_file,
              fmt::format("{}: no scope has the signals {}; dump them", name, wanted));
}

}  // namespace hartline::vcd
