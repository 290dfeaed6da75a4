// What crosses DPI-C, in the layouts that annex H of IEEE 1800 fixes, so that no simulator's header
// is needed. The functions are those that rtl/hartline_pkg.sv imports, and change along with it.
#pragma once

#include <string>
#include <vector>

#include "base/text.h"
#include "jobs/live/options.h"
#include "trace/rvfi_signal.h"

namespace hartline::capi {

/// A `logic [63:0]`.
struct Logic64 {
  uint32_t low_a, low_b, high_a, high_b;

  [[nodiscard]] trace::Signal::Word word() const {
    const uint64_t unknown = low_b | uint64_t{high_b} << 32;
    return {(low_a | uint64_t{high_a} << 32) & ~unknown, unknown};
  }

  [[nodiscard]] trace::Value value() const { return {word().bits, ~word().unknown}; }

  static Logic64 of(const trace::Value& value) {
    const uint64_t a = value.bits | ~value.known;  // x, and not z
    const uint64_t b = ~value.known;
    return {static_cast<uint32_t>(a), static_cast<uint32_t>(b), static_cast<uint32_t>(a >> 32),
            static_cast<uint32_t>(b >> 32)};
  }
};

/// The words of a list that is parted by any of `separators`.
inline std::vector<std::string> words_in(std::string_view list,
                                         std::string_view separators = ", ") {
  std::vector<std::string> words;
  while (!list.empty()) {
    const size_t end = std::min(list.find_first_of(separators), list.size());
    if (end > 0) words.emplace_back(list.substr(0, end));
    list.remove_prefix(std::min(end + 1, list.size()));
  }
  return words;
}

/// From "KEY=VALUE" lines.
inline jobs::LiveOptions options_in(const char* lines) {
  return jobs::parse_live_options(words_in(lines, "\n"));
}

}  // namespace hartline::capi
