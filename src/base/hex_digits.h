// Hexadecimal digits as simulators print them, where `x` or `z` is a digit that is not known.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace hartline {

constexpr uint8_t unknown_hex_digit = 16;
constexpr uint8_t no_hex_digit = 32;

/// A digit's value, or one of those two.
inline uint8_t hex_digit_of(char letter) {
  static constexpr auto table = [] {
    std::array<uint8_t, 256> values{};
    values.fill(no_hex_digit);
    for (uint8_t digit = 0; digit < 16; ++digit) {
      values[static_cast<uint8_t>("0123456789abcdef"[digit])] = digit;
      values[static_cast<uint8_t>("0123456789ABCDEF"[digit])] = digit;
    }
    for (const char unknown : std::string_view("xXzZ")) {
      values[static_cast<uint8_t>(unknown)] = unknown_hex_digit;
    }
    return values;
  }();
  return table[static_cast<uint8_t>(letter)];
}

/// Up to 16 digits.
struct HexDigits {
  uint64_t bits = 0;
  uint64_t unknown = 0;
  bool valid = true;
};

inline HexDigits parse_hex_digits(std::string_view text) {
  HexDigits digits;
  unsigned flags = 0;
  for (const char letter : text) {
    const uint8_t digit = hex_digit_of(letter);
    digits.bits = digits.bits << 4 | (digit & 15);
    flags |= digit;
  }
  digits.valid = flags < no_hex_digit && !text.empty() && text.size() <= 16;
  if ((flags & unknown_hex_digit) != 0) {
    for (const char letter : text) {
      digits.unknown = digits.unknown << 4 | (hex_digit_of(letter) == unknown_hex_digit ? 15U : 0U);
    }
  }
  return digits;
}

/// From 0; the size of `text` if all are digits, known or not.
inline size_t first_non_digit(std::string_view text) {
  size_t index = 0;
  while (index < text.size() && hex_digit_of(text[index]) != no_hex_digit) ++index;
  return index;
}

/// Whether a line that is no number was meant as one: it is one word, mostly of digits.
inline bool resembles_hex_number(std::string_view line) {
  size_t digits = 0;
  bool decimal = false;
  for (const char letter : line) {
    if (letter == ' ') return false;
    if (hex_digit_of(letter) != no_hex_digit) ++digits;
    decimal |= letter >= '0' && letter <= '9';
  }
  return decimal && 3 * digits >= 2 * line.size();
}

constexpr bool has_hex_prefix(std::string_view text) {
  return text.size() > 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

}  // namespace hartline
