// IEEE 754 arithmetic as RISC-V defines it, in integers, so that no host can change a result.
// `Float` is the bits of a single (uint32_t) or a double (uint64_t).
#pragma once

#include <cstdint>

namespace hartline::model {

/// Numbered as `frm` numbers them.
enum class Rounding : uint8_t { nearest_even, toward_zero, down, up, nearest_away };

/// The bits of `fflags`.
enum FloatFlag : uint8_t {
  inexact = 1,
  underflow = 2,
  overflow = 4,
  divide_by_zero = 8,
  invalid = 16
};

template <class Float>
constexpr Float sign_bit = Float{1} << (8 * sizeof(Float) - 1);

template <class Float>
constexpr Float canonical_nan = static_cast<Float>(sizeof(Float) == 4 ? 0x7fc0'0000
                                                                      : 0x7ff8ULL << 48);

/// Each operation adds to `flags`. Every NaN that it makes is the canonical one.
template <class Float>
struct FloatUnit {
  Float add(Float a, Float b);
  Float subtract(Float a, Float b) { return add(a, b ^ sign_bit<Float>); }
  Float multiply(Float a, Float b);
  Float divide(Float a, Float b);
  Float square_root(Float a);
  /// a * b + c, rounded once.
  Float fused(Float a, Float b, Float c);

  Float minimum(Float a, Float b);
  Float maximum(Float a, Float b);
  bool equal(Float a, Float b);
  bool less(Float a, Float b);
  bool less_or_equal(Float a, Float b);
  static unsigned classify(Float a);

  /// To an integer of 32 or 64 bits, which is sign-extended.
  uint64_t to_integer(Float a, unsigned width, bool is_signed);
  Float from_integer(uint64_t value, bool is_signed);
  /// From the other of the two formats.
  Float converted(uint64_t other);

  Rounding rounding = Rounding::nearest_even;
  uint8_t flags = 0;
};

extern template struct FloatUnit<uint32_t>;
extern template struct FloatUnit<uint64_t>;

}  // namespace hartline::model
