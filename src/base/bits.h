// Bit fields and little-endian loads.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

namespace hartline {

static_assert(std::endian::native == std::endian::little, "hartline needs a little-endian host");

/// The lowest `width` bits, for a width of 0 to 64.
constexpr uint64_t low_mask(unsigned width) {
  return width >= 64 ? ~uint64_t{0} : (uint64_t{1} << width) - 1;
}

/// Bits `high` down to `low` of `value`, as the manuals write them.
constexpr uint32_t field(uint32_t value, unsigned high, unsigned low) {
  return static_cast<uint32_t>((value >> low) & low_mask(high - low + 1));
}

constexpr bool bit(uint64_t value, unsigned index) {
  return ((value >> index) & 1) != 0;
}

/// Reads the lowest `width` bits, 1 to 64, as a two's complement number.
constexpr int64_t sign_extend(uint64_t value, unsigned width) {
  return static_cast<int64_t>(value << (64 - width)) >> (64 - width);
}

template <class Word>
Word load(const uint8_t* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

}  // namespace hartline
