// The table of settings: the names of each, and how its text is read.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "formats/etrace/parameters.h"

namespace hartline::etrace {

struct Key {
  std::string names;  ///< The usual one, then any others, with spaces between.
  /// Throws std::invalid_argument. Null for a key that has no bearing on the stream.
  std::function<void(std::string_view text)> assign = {};
  std::optional<uint64_t> value = {};  ///< Of a number or a flag, when the table was made.
};

/// They assign to `parameters`.
std::vector<Key> keys_of(Parameters& parameters);

/// In the order of `Framing`.
constexpr std::string_view framing_names = "reference encap siemens atb";

/// Letter case, and the choice between dash and underscore, make no difference.
bool same_name(std::string_view a, std::string_view b);

}  // namespace hartline::etrace
