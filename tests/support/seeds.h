// The seeds that a random test runs on.
#pragma once

#include <cstdlib>

#include "base/text.h"

namespace hartline::test {

struct Seeds {
  uint64_t first;
  uint64_t end;
};

/// These, unless HARTLINE_SEEDS=FIRST,COUNT asks for others. Throws if it is malformed.
inline Seeds seeds_or(uint64_t first, uint64_t count) {
  if (const char* asked = std::getenv("HARTLINE_SEEDS")) {
    const std::vector<std::string_view> numbers = split(asked, ',');
    first = parse_number(numbers.at(0)).value();
    count = parse_number(numbers.at(1)).value();
  }
  return {first, first + count};
}

}  // namespace hartline::test
