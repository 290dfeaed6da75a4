// Eight characters of a number at once, in one register. Each function reads all eight.
#pragma once

#include "base/bits.h"

namespace hartline {

inline uint64_t eight_characters(const char* text) {
  return load<uint64_t>(reinterpret_cast<const uint8_t*>(text));
}

constexpr uint64_t in_each_byte(uint8_t byte) {
  return uint64_t{0x0101010101010101} * byte;
}

/// The top bit of each byte, the first lowest.
constexpr uint32_t top_bits(uint64_t bytes) {
  return static_cast<uint32_t>((bytes & in_each_byte(0x80)) * 0x0002040810204081 >> 56);
}

/// Sets the top bit of each character that is a hexadecimal digit, and clears that of the others.
constexpr uint64_t hex_digit_marks(uint64_t characters) {
  const uint64_t ascii = characters & in_each_byte(0x7f);
  const uint64_t lower = ascii | in_each_byte(0x20);
  const uint64_t digits = (ascii + in_each_byte(0x80 - '0')) & ~(ascii + in_each_byte(0x7f - '9'));
  const uint64_t letters = (lower + in_each_byte(0x80 - 'a')) & ~(lower + in_each_byte(0x7f - 'f'));
  return (digits | letters) & ~characters;
}

/// How many of the characters, from the first, are hexadecimal digits.
constexpr unsigned leading_hex_digits(uint64_t characters) {
  const uint64_t others = ~hex_digit_marks(characters) & in_each_byte(0x80);
  return static_cast<unsigned>(std::countr_zero(others)) / 8;
}

/// The value of the first `count` characters, 1 to 8, which are hexadecimal digits.
constexpr uint32_t hex_digits_value(uint64_t characters, unsigned count = 8) {
  uint64_t value = characters << (64 - 8 * count);
  value = (value & in_each_byte(15)) + 9 * (value >> 6 & in_each_byte(1));
  value = (value << 4 | value >> 8) & 0x00ff00ff00ff00ff;
  value = (value << 8 | value >> 16) & 0x0000ffff0000ffff;
  return static_cast<uint32_t>(value << 16 | value >> 32);
}

constexpr bool are_decimal_digits(uint64_t characters) {
  return (characters & (characters + in_each_byte(6)) & in_each_byte(0xf0)) == in_each_byte('0') &&
         (characters & in_each_byte(0xf0)) == in_each_byte('0');
}

constexpr uint32_t decimal_digits_value(uint64_t characters) {
  uint64_t value = characters & in_each_byte(15);
  value = (value * 10 + (value >> 8)) & 0x00ff00ff00ff00ff;
  value = (value * 100 + (value >> 16)) & 0x0000ffff0000ffff;
  return static_cast<uint32_t>(value * 10000 + (value >> 32));
}

constexpr unsigned leading_binary_digits(uint64_t characters) {
  return static_cast<unsigned>(
             std::countr_zero((characters & in_each_byte(0xfe)) ^ in_each_byte('0'))) /
         8;
}

/// The value of the first `count` characters, 0 to 8, which are binary digits.
constexpr uint32_t binary_digits_value(uint64_t characters, unsigned count) {
  return static_cast<uint32_t>((characters & in_each_byte(1)) * 0x8040201008040201 >> 56) >>
         (8 - count);
}

}  // namespace hartline
