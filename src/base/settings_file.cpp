#include "base/settings_file.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline {
namespace {

std::string origin(std::string_view name, size_t line) {
  return fmt::format("{}:{}", printable(name), line);
}

class TomlFlattener {
 public:
  TomlFlattener(std::string_view name, bool with_empty_tables)
      : name_(name), with_empty_tables_(with_empty_tables) {}

  std::vector<Setting> flatten(const toml::table& document) {
    add_table(document, "");
    std::stable_sort(found_.begin(), found_.end(),
                     [](const Found& a, const Found& b) { return a.line < b.line; });
    std::vector<Setting> settings;
    settings.reserve(found_.size());
    for (Found& found : found_) settings.push_back(std::move(found.setting));
    return settings;
  }

 private:
  struct Found {
    size_t line;
    Setting setting;
  };

  void add_table(const toml::table& table, const std::string& section) {
    if (with_empty_tables_ && table.empty()) {
      const size_t line = table.source().begin.line;
      found_.push_back({line, {section, {}, {}, origin(name_, line)}});
    }
    for (const auto& [key, node] : table) {
      const std::string path =
          fmt::format("{}{}{}", section, section.empty() ? "" : ".", key.str());
      if (node.is_table()) {
        add_table(*node.as_table(), path);
      } else if (node.is_array_of_tables()) {
        size_t index = 0;
        for (const toml::node& element : *node.as_array()) {
          add_table(*element.as_table(), fmt::format("{}.{}", path, index++));
        }
      } else {
        const size_t line = node.source().begin.line;
        found_.push_back(
            {line, {section, std::string(key.str()), values(node), origin(name_, line)}});
      }
    }
  }

  [[nodiscard]] std::vector<std::string> values(const toml::node& node) const {
    if (!node.is_array()) return {scalar(node)};
    std::vector<std::string> elements;
    for (const toml::node& element : *node.as_array()) elements.push_back(scalar(element));
    return elements;
  }

  [[nodiscard]] std::string scalar(const toml::node& node) const {
    if (const auto* text = node.as_string()) return text->get();
    if (const auto* number = node.as_integer()) return std::to_string(number->get());
    if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
    throw Error(ErrorCode::bad_file,
                fmt::format("{}: expected a whole number, a string, true or false",
                            origin(name_, node.source().begin.line)));
  }

  std::string_view name_;
  bool with_empty_tables_;
  std::vector<Found> found_;
};

std::string_view unquote(std::string_view text) {
  const bool quoted =
      text.size() >= 2 && (text.front() == '"' || text.front() == '\'') && text.back() == text[0];
  return quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace

std::vector<Setting> parse_toml(std::string_view text, std::string_view name,
                                bool with_empty_tables) {
  try {
    return TomlFlattener(name, with_empty_tables).flatten(toml::parse(text));
  } catch (const toml::parse_error& error) {
    const bool encoding = error.description().find("utf-8") != std::string_view::npos;
    throw Error(ErrorCode::bad_file,
                fmt::format("{}: not valid TOML: {}{}", origin(name, error.source().begin.line),
                            printable(error.description()), encoding ? "; save it as UTF-8" : ""));
  }
}

std::vector<Setting> parse_ini(std::string_view text, std::string_view name) {
  std::vector<Setting> settings;
  std::string section;
  size_t number = 0;
  for (const std::string_view whole : split(text, '\n')) {
    ++number;
    const std::string_view line = trim(whole.substr(0, whole.find_first_of("#;")));
    if (line.empty()) continue;
    if (line.starts_with('[') && line.ends_with(']')) {
      section = trim(line.substr(1, line.size() - 2));
      continue;
    }
    const size_t equals = line.find_first_of("=:");
    if (equals == 0 || equals == std::string_view::npos) {
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: expected KEY=VALUE or [SECTION], not '{}'", origin(name, number),
                              printable(line.substr(0, 60))));
    }
    settings.push_back({section,
                        std::string(trim(line.substr(0, equals))),
                        {std::string(unquote(trim(line.substr(equals + 1))))},
                        origin(name, number)});
  }
  return settings;
}

}  // namespace hartline
