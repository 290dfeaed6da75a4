// Files of keys and values, read into one flat list that remembers where each came from.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hartline {

struct Setting {
  std::string section;  ///< The table or [section] it stands in, dotted; empty at the top.
  std::string key;
  std::vector<std::string> values;  ///< One, unless the file has an array. Numbers are in decimal.
  std::string origin;               ///< "file:line", safe to print.
};

/// In the order of the file. The tables of an array are the sections "name.0", "name.1" and so on.
/// If asked, an empty table is a setting with no key.
std::vector<Setting> parse_toml(std::string_view text, std::string_view name,
                                bool with_empty_tables = false);

/// `key = value` lines under `[section]` headings, with comments after `#` or `;`.
std::vector<Setting> parse_ini(std::string_view text, std::string_view name);

}  // namespace hartline
