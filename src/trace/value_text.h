// Writing values that may be wide, or partly unknown.
#pragma once

#include "base/text_buffer.h"
#include "trace/value.h"

namespace hartline::trace {

/// Hexadecimal with no prefix, and `x` for a digit with an unknown bit. A value with no `upper`
/// words is padded to `width` digits, of 16 at most.
inline void append_digits(TextBuffer& text, const Value& value, unsigned width,
                          std::span<const Value> upper = {}) {
  char* end = text.reserve(16 * (upper.size() + 1));
  for (size_t word = upper.size() + 1; word-- > 0;) {
    const Value& part = word > 0 ? upper[word - 1] : value;
    char* const first = end;
    end = write_hex(end, part.bits, upper.empty() ? width : 16);
    char* digit = end;
    for (uint64_t unknown = ~part.known; unknown != 0 && digit != first; unknown >>= 4) {
      --digit;
      if ((unknown & 15) != 0) *digit = 'x';
    }
  }
  text.advance_to(end);
}

}  // namespace hartline::trace
