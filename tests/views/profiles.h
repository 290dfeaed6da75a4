// Running `hartline profile`, and reading what it says.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "support/assembled.h"
#include "support/samples.h"

namespace hartline::test {

using Counts = std::map<std::string, uint64_t>;

inline std::string view_of(const std::string& command, const Words& arguments) {
  return output_of(Words{HARTLINE_COMMAND, command} + arguments);
}

/// "self", "total" or "calls", by function.
inline Counts profile_column(const Words& arguments, const std::string& column) {
  const nlohmann::json profile =
      nlohmann::json::parse(view_of("profile", arguments + Words{"--json"}));
  Counts counts;
  for (const nlohmann::json& function : profile["functions"]) {
    if (function[column] > 0) counts[function["name"]] = function[column];
  }
  return counts;
}

inline Counts folded_stacks(const Words& arguments) {
  const std::string text = view_of("profile", arguments + Words{"--to", "folded"});
  Counts stacks;
  for (const std::string_view line : lines_of(text)) {
    const size_t space = line.rfind(' ');
    stacks[std::string(line.substr(0, space))] = std::stoull(std::string(line.substr(space)));
  }
  return stacks;
}

/// A program that ends at the label `end`, and the model's trace of it.
class TracedProgram {
 public:
  explicit TracedProgram(std::string_view source, const std::string& format = "etrace")
      : program(source), path(folder.path("run")), format_(format) {
    output_of(
        {HARTLINE_COMMAND, "run", program.elf(), "--to", format, "-o", path, "--until", "end"});
  }

  [[nodiscard]] Words arguments() const {
    return {path, "--from", format_, "--elf", program.elf()};
  }

  TemporaryFolder folder;
  Assembled program;
  std::string path;

 private:
  std::string format_;
};

}  // namespace hartline::test
