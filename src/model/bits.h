// A value of which only some bits may be known, and logic on such values.
#pragma once

#include <cstdint>

#include "base/bits.h"

namespace hartline::model {

struct Bits {
  uint64_t value = 0;  ///< Where it is not known, the likeliest.
  uint64_t known = 0;

  static constexpr Bits of(uint64_t value) { return {value, ~uint64_t{0}}; }

  /// The bits above `width` are 0.
  static constexpr Bits unknown(unsigned width = 64) { return {0, ~low_mask(width)}; }

  [[nodiscard]] constexpr bool is_known(uint64_t mask = ~uint64_t{0}) const {
    return (~known & mask) == 0;
  }

  /// The bits that are sure to be 1, and those that are sure to be 0.
  [[nodiscard]] constexpr uint64_t ones() const { return value & known; }
  [[nodiscard]] constexpr uint64_t zeros() const { return ~value & known; }

  /// Whether the two can be one value.
  [[nodiscard]] constexpr bool admits(const Bits& other) const {
    return ((value ^ other.value) & known & other.known) == 0;
  }

  /// With the bits of `mask` taken from `other`.
  [[nodiscard]] constexpr Bits with(uint64_t mask, const Bits& other) const {
    return {(value & ~mask) | (other.value & mask), (known & ~mask) | (other.known & mask)};
  }

  /// With what only `other` knows.
  [[nodiscard]] constexpr Bits completed_by(const Bits& other) const {
    return with(~known & other.known, other);
  }

  /// What is known of a value that is this or `other`.
  [[nodiscard]] constexpr Bits or_else(const Bits& other) const {
    return {value, known & other.known & ~(value ^ other.value)};
  }

  [[nodiscard]] constexpr Bits doubting(uint64_t mask) const { return {value, known & ~mask}; }

  bool operator==(const Bits&) const = default;
};

constexpr Bits operator~(const Bits& a) {
  return {~a.value, a.known};
}

constexpr Bits operator&(const Bits& a, const Bits& b) {
  return {a.value & b.value, (a.known & b.known) | a.zeros() | b.zeros()};
}

constexpr Bits operator&(const Bits& a, uint64_t mask) {
  return a & Bits::of(mask);
}

constexpr Bits operator|(const Bits& a, const Bits& b) {
  return ~(~a & ~b);
}

constexpr Bits operator^(const Bits& a, const Bits& b) {
  return {a.value ^ b.value, a.known & b.known};
}

constexpr Bits operator<<(const Bits& a, unsigned count) {
  return {a.value << count, ~(~a.known << count)};
}

constexpr Bits operator>>(const Bits& a, unsigned count) {
  return {a.value >> count, ~(~a.known >> count)};
}

}  // namespace hartline::model
