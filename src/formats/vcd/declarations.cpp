#include "formats/vcd/declarations.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline::vcd {
namespace {

constexpr auto header_commands = std::to_array<std::string_view>(
    {"$date", "$version", "$timescale", "$scope", "$upscope", "$var", "$enddefinitions"});

[[noreturn]] void refuse_header(const Words& words, std::string_view why) {
  throw Error(ErrorCode::bad_file, fmt::format("{}: {}", words.lines().place(), why));
}

/// The first few words before "$end".
std::vector<std::string> arguments_of_command(Words& words) {
  constexpr size_t most = 16;
  std::vector<std::string> arguments;
  for (std::string_view word = words.next(); word != "$end"; word = words.next()) {
    if (word.empty()) refuse_header(words, "the file ends in its header, before any value");
    if (arguments.size() < most) arguments.emplace_back(word);
  }
  return arguments;
}

/// From indices such as "[7:0]", "[3]" or "(2) [31:0]". An index counts in units of the variable.
uint64_t offset_by_indices(std::string_view indices, unsigned width) {
  uint64_t offset = 0;
  for (size_t open = 0; (open = indices.find_first_of("[(")) != std::string_view::npos;) {
    indices.remove_prefix(open + 1);
    uint64_t lowest = port_width_limit;
    const std::vector<std::string_view> bounds =
        split(indices.substr(0, indices.find_first_of("])")), ':');
    for (const std::string_view bound : bounds)
      lowest = std::min(lowest, parse_number(bound).value_or(0));
    offset += bounds.size() == 1 ? lowest * width : lowest;
  }
  return offset;
}

void declare(const Words& words, std::span<const std::string> arguments, const std::string& scope,
             std::string_view clock_name, std::vector<Variable>& variables) {
  const std::optional<uint64_t> width =
      arguments.size() >= 4 ? parse_number(arguments[1]) : std::nullopt;
  if (!width) refuse_header(words, "expected a type, a width, a code and a name after $var");
  std::string reference;
  for (const std::string& part : arguments.subspan(3)) reference += part;
  if (reference.starts_with('\\')) reference.erase(0, 1);
  const size_t name_size = std::min(reference.find_first_of("[("), reference.size());
  const std::string name = lower_case(reference.substr(0, name_size));

  const bool is_port = name.starts_with("rvfi_") || name.starts_with("trace_");
  const bool is_clock =
      *width == 1 && (name == clock_name || name.find("clk") != std::string::npos ||
                      name.find("clock") != std::string::npos);
  if ((!is_port && !is_clock) || *width == 0 || arguments[0].starts_with("real")) return;
  const uint64_t offset = *width <= port_width_limit
                              ? offset_by_indices(std::string_view(reference).substr(name_size),
                                                  static_cast<unsigned>(*width))
                              : port_width_limit;
  if (offset + std::min<uint64_t>(*width, port_width_limit) > port_width_limit) {
    throw Error(ErrorCode::limit,
                fmt::format("{}: {} has more than {} bits, the limit", words.lines().place(),
                            excerpt(name), with_commas(port_width_limit)));
  }
  variables.push_back(
      {scope, name, arguments[2], static_cast<unsigned>(*width), static_cast<unsigned>(offset)});
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  MemorySource source(head);
  LineReader lines(source, {});
  Words words(lines);
  bool in_command = false;
  for (bool first = true;; first = words.at_line_end()) {
    const std::string_view word = words.next();
    if (word.empty()) return false;
    if (in_command && word == "$end") return true;
    in_command =
        in_command || (first && std::ranges::find(header_commands, word) != header_commands.end());
  }
}

std::vector<Variable> read_declarations(Words& words, std::string_view clock_name) {
  constexpr size_t path_limit = 4096;
  std::vector<Variable> variables;
  std::string scope;
  std::vector<size_t> outer_sizes;
  for (;;) {
    const std::string command(words.next());
    if (command.empty())
      refuse_header(words, "the file ends with no $enddefinitions; is it a whole VCD file?");
    if (!command.starts_with('$')) {
      words.skip_line();
      continue;
    }
    if (command == "$end") continue;
    const std::vector<std::string> arguments = arguments_of_command(words);
    if (command == "$enddefinitions") return variables;
    if (command == "$var") {
      declare(words, arguments, scope, clock_name, variables);
    } else if (command == "$scope") {
      outer_sizes.push_back(scope.size());
      scope += (scope.empty() ? "" : ".") + (arguments.size() > 1 ? arguments[1] : "?");
      if (scope.size() > path_limit) {
        throw Error(ErrorCode::limit,
                    fmt::format("{}: a scope's path is longer than {} bytes, the limit",
                                words.lines().place(), with_commas(path_limit)));
      }
    } else if (command == "$upscope" && !outer_sizes.empty()) {
      scope.resize(outer_sizes.back());
      outer_sizes.pop_back();
    }
  }
}

}  // namespace hartline::vcd
