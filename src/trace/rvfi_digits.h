// Values as a simulator prints them.
#pragma once

#include "trace/value.h"

namespace hartline::trace {

/// Writes the lowest `digits` digits, with `x` for each that has an unknown bit. Returns the end.
inline char* write_digits(char* out, Value value, unsigned digits) {
  for (unsigned digit = digits; digit-- > 0; value = {value.bits >> 4, value.known >> 4}) {
    out[digit] = (value.known & 15) == 15 ? "0123456789abcdef"[value.bits & 15] : 'x';
  }
  return out + digits;
}

}  // namespace hartline::trace
