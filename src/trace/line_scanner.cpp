#include "trace/line_scanner.h"

#include <fmt/core.h>

#include "base/line_reader.h"

namespace hartline::trace {

unsigned LineScanner::unusual_value(Value& low, std::vector<Value>& upper) {
  constexpr size_t most_digits = 65536 / 4;
  const char* first = after_prefix();
  const char* last = first;
  while (last != end_ && (digit_of(*last) < 16 || is_unknown(*last))) ++last;
  const auto digits = static_cast<size_t>(last - first);
  if (digits == 0 || digits > most_digits) return 0;

  for (size_t done = 0; done < digits; done += 16) {
    Value part = Value::of(0);
    for (const char* next = last - std::min(digits, done + 16); next != last - done; ++next) {
      part.bits = part.bits << 4 | (digit_of(*next) & 15);
      part.known = part.known << 4 | (is_unknown(*next) ? 0U : 15U);
    }
    (done == 0 ? low : upper.emplace_back()) = part;
  }
  at_ = last;
  return static_cast<unsigned>(digits);
}

std::string LineScanner::expected(std::string_view what) const {
  return fmt::format("column {}: expected {}, not {}", at_ - start_ + 1, what,
                     at_end() ? "the end of the line" : excerpt(rest()));
}

}  // namespace hartline::trace
