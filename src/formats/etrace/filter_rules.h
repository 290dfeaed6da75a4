// The settings of an encoder's comparators and filters (chapter 5), and their text form.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace hartline::etrace {

struct Condition {
  enum class Input : uint8_t { iaddr, context, tval, daddr, time };
  enum class Relation : uint8_t { equal, unequal, less, at_most, greater, at_least };

  Input input = Input::iaddr;
  Relation relation = Relation::equal;
  uint64_t match = 0;
  uint64_t mask = ~uint64_t{0};
  bool notify = false;  ///< An instruction that meets it is reported, as a watchpoint.
};

struct Comparator {
  enum class Mode : uint8_t {
    primary,
    both,
    not_both,
    latch,  ///< From the primary, up to and with the secondary.
  };

  Condition primary;
  Condition secondary;
  Mode mode = Mode::primary;
};

/// Matches when all its terms do. A set has a bit for each member.
struct Filter {
  uint64_t comparators = 0;
  std::optional<uint64_t> privileges;
  /// These two match from such a trap until its handler returns.
  std::optional<uint64_t> causes;
  std::optional<bool> interrupt;
  uint64_t impdef = 0;
  uint64_t impdef_mask = 0;
  std::optional<uint64_t> dtypes;
  std::optional<uint64_t> dsizes;
};

struct FilterRules {
  std::array<std::optional<Comparator>, 8> comparators;
  std::array<std::optional<Filter>, 16> filters;
  /// The sets of filters, of which any one qualifies; with none, everything qualifies. By default
  /// instructions have every filter that data does not.
  std::optional<unsigned> for_instructions;
  unsigned for_data = 0;
};

/// "iaddr >= 0x1000 and iaddr < 0x2000". Both throw std::invalid_argument.
Comparator parse_comparator(std::string_view text);

/// "comparator=0,1 privilege=0,3".
Filter parse_filter(std::string_view text);

}  // namespace hartline::etrace
