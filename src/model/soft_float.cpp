#include "model/soft_float.h"

#include <bit>
#include <cmath>
#include <type_traits>
#include <utility>

#include "base/bits.h"
#include "base/wide.h"

namespace hartline::model {
namespace {

/// significand * 2^exponent. Where bits were dropped, the lowest that is kept is set.
struct Real {
  bool negative;
  int exponent;
  Uint128 significand;
};

template <class Float>
struct Format {
  static constexpr int precision = sizeof(Float) == 4 ? 24 : 53;
  static constexpr int bias = sizeof(Float) == 4 ? 127 : 1023;
  static constexpr Float fraction_mask = (Float{1} << (precision - 1)) - 1;
  static constexpr Float infinity = ~sign_bit<Float> & ~fraction_mask;

  static Float magnitude(Float a) { return a & ~sign_bit<Float>; }
  static Float sign(bool negative) { return negative ? sign_bit<Float> : 0; }
  static bool is_negative(Float a) { return a >= sign_bit<Float>; }
  static bool is_zero(Float a) { return magnitude(a) == 0; }
  static bool is_infinite(Float a) { return magnitude(a) == infinity; }
  static bool is_nan(Float a) { return magnitude(a) > infinity; }
  static bool signals(Float a) { return is_nan(a) && magnitude(a) < canonical_nan<Float>; }

  /// Of a finite number.
  static Real unpack(Float a) {
    const auto biased = static_cast<int>(magnitude(a) >> (precision - 1));
    const Float hidden = biased != 0 ? fraction_mask + 1 : 0;
    return {is_negative(a), std::max(biased, 1) - bias - (precision - 1),
            hidden | (a & fraction_mask)};
  }

  /// Numbers in their order, with -0 below +0.
  static Float rank(Float a) { return is_negative(a) ? ~a : a | sign_bit<Float>; }
};

int width_of(Uint128 value) {
  const auto high = static_cast<uint64_t>(value >> 64);
  return high != 0 ? 128 - std::countl_zero(high)
                   : 64 - std::countl_zero(static_cast<uint64_t>(value));
}

Uint128 shift_right_sticky(Uint128 value, int count) {
  if (count >= 128) return value != 0 ? 1 : 0;
  return value >> count | ((value >> count << count) != value ? 1 : 0);
}

/// With exactly `width` bits in its significand, unless that is 0.
Real scaled(Real real, int width) {
  const int excess = width_of(real.significand) - width;
  real.significand =
      excess > 0 ? shift_right_sticky(real.significand, excess) : real.significand << -excess;
  real.exponent += excess;
  return real;
}

struct Rounded {
  Uint128 value;
  bool exact;
};

/// A magnitude of up to 64 bits, without its lowest `count`.
Rounded drop_bits(Uint128 magnitude, int count, bool negative, Rounding rounding) {
  const Uint128 with_two_more = shift_right_sticky(magnitude << 2, count);
  const Uint128 kept = with_two_more >> 2;
  const auto rest = static_cast<unsigned>(with_two_more & 3);  // 2 is exactly half
  bool away = false;
  switch (rounding) {
    case Rounding::nearest_even: away = rest == 3 || (rest == 2 && (kept & 1) != 0); break;
    case Rounding::nearest_away: away = rest >= 2; break;
    case Rounding::down: away = rest != 0 && negative; break;
    case Rounding::up: away = rest != 0 && !negative; break;
    case Rounding::toward_zero: break;
  }
  return {kept + (away ? 1 : 0), rest == 0};
}

template <class Float>
Float round(FloatUnit<Float>& unit, Real real) {
  using F = Format<Float>;
  if (real.significand == 0) return F::sign(real.negative);
  real = scaled(real, 64);
  const int biased = real.exponent + 63 + F::bias;
  const auto drop = [&](int more) {
    return drop_bits(real.significand, 64 - F::precision + more, real.negative, unit.rounding);
  };

  const Rounded rounded = drop(std::max(1 - biased, 0));
  // The hidden bit, and a carry out of the fraction, each add one to the exponent.
  const Uint128 packed =
      (static_cast<Uint128>(std::max(biased, 1) - 1) << (F::precision - 1)) + rounded.value;
  if (packed >= F::infinity) {
    unit.flags |= overflow | inexact;
    const bool stays_finite = drop_bits(3, 2, real.negative, unit.rounding).value == 0;
    return F::sign(real.negative) | (stays_finite ? F::infinity - 1 : F::infinity);
  }
  if (!rounded.exact) {
    // Tininess is judged after rounding, as if the exponent had no lower limit.
    const bool tiny = biased < 0 || (biased == 0 && drop(0).value >> F::precision == 0);
    unit.flags |= tiny ? inexact | underflow : inexact;
  }
  return F::sign(real.negative) | static_cast<Float>(packed);
}

/// Of significands of up to 106 bits. Bits are dropped only where few can cancel.
Real sum_of(Real a, Real b, Rounding rounding) {
  if (a.significand != 0 && b.significand != 0) {
    a = scaled(a, 126);
    b = scaled(b, 126);
    if (std::pair(a.exponent, a.significand) < std::pair(b.exponent, b.significand))
      std::swap(a, b);
    const Uint128 smaller = shift_right_sticky(b.significand, a.exponent - b.exponent);
    a.significand = a.negative == b.negative ? a.significand + smaller : a.significand - smaller;
  } else if (b.significand != 0) {
    return b;
  }
  if (a.significand == 0 && a.negative != b.negative) a.negative = rounding == Rounding::down;
  return a;
}

Real product_of(const Real& a, const Real& b) {
  return {a.negative != b.negative, a.exponent + b.exponent, a.significand * b.significand};
}

/// Rounded down, for a value from 2^120 to 2^124.
Uint128 integer_root(Uint128 value) {
  // The host gives only a first guess. Newton's steps come down to the root from any guess.
  auto root = static_cast<Uint128>(std::sqrt(static_cast<double>(value)));
  root = (root + value / root) / 2;
  while (root * root > value) root = (root + value / root) / 2;
  return root;
}

template <class Float>
Float not_a_number(FloatUnit<Float>& unit, bool is_invalid) {
  if (is_invalid) unit.flags |= invalid;
  return canonical_nan<Float>;
}

/// Whether either is a NaN. Raises the flag if one signals, or if `any_is_invalid`.
template <class Float>
bool unordered(FloatUnit<Float>& unit, Float a, Float b, bool any_is_invalid = false) {
  using F = Format<Float>;
  if (!F::is_nan(a) && !F::is_nan(b)) return false;
  if (any_is_invalid || F::signals(a) || F::signals(b)) unit.flags |= invalid;
  return true;
}

/// The operand that is a number, if one is.
template <class Float>
Float number_among(Float a, Float b) {
  using F = Format<Float>;
  return !F::is_nan(a) ? a : !F::is_nan(b) ? b : canonical_nan<Float>;
}

}  // namespace

template <class Float>
Float FloatUnit<Float>::add(Float a, Float b) {
  using F = Format<Float>;
  if (unordered(*this, a, b)) return canonical_nan<Float>;
  if (F::is_infinite(a)) return (a ^ b) == sign_bit<Float> ? not_a_number(*this, true) : a;
  if (F::is_infinite(b)) return b;
  return round(*this, sum_of(F::unpack(a), F::unpack(b), rounding));
}

template <class Float>
Float FloatUnit<Float>::multiply(Float a, Float b) {
  using F = Format<Float>;
  if (unordered(*this, a, b)) return canonical_nan<Float>;
  if (F::is_infinite(a) || F::is_infinite(b)) {
    if (F::is_zero(a) || F::is_zero(b)) return not_a_number(*this, true);
    return F::sign(F::is_negative(a ^ b)) | F::infinity;
  }
  return round(*this, product_of(F::unpack(a), F::unpack(b)));
}

template <class Float>
Float FloatUnit<Float>::divide(Float a, Float b) {
  using F = Format<Float>;
  if (unordered(*this, a, b)) return canonical_nan<Float>;
  const Float sign = F::sign(F::is_negative(a ^ b));
  if (F::is_infinite(a)) return F::is_infinite(b) ? not_a_number(*this, true) : sign | F::infinity;
  if (F::is_infinite(b)) return sign;
  if (F::is_zero(b)) {
    if (F::is_zero(a)) return not_a_number(*this, true);
    flags |= divide_by_zero;
    return sign | F::infinity;
  }
  const Real above = scaled(F::unpack(a), 126);
  const Real below = scaled(F::unpack(b), 64);
  const Uint128 quotient = above.significand / below.significand;
  const bool exact = quotient * below.significand == above.significand;
  return round(*this, {sign != 0, above.exponent - below.exponent, quotient | (exact ? 0 : 1)});
}

template <class Float>
Float FloatUnit<Float>::square_root(Float a) {
  using F = Format<Float>;
  if (unordered(*this, a, a)) return canonical_nan<Float>;
  if (F::is_zero(a) || a == F::infinity) return a;
  if (F::is_negative(a)) return not_a_number(*this, true);
  Real square = scaled(F::unpack(a), 122);
  if (square.exponent % 2 != 0) square = scaled(square, 123);
  const Uint128 root = integer_root(square.significand);
  return round(*this,
               {false, square.exponent / 2, root | (root * root == square.significand ? 0 : 1)});
}

template <class Float>
Float FloatUnit<Float>::fused(Float a, Float b, Float c) {
  using F = Format<Float>;
  if (F::is_nan(a) || F::is_nan(b) || F::is_infinite(a) || F::is_infinite(b)) {
    return add(multiply(a, b), c);  // nothing is rounded; zero times infinity is always invalid
  }
  if (unordered(*this, c, c)) return canonical_nan<Float>;
  if (F::is_infinite(c)) return c;
  return round(*this, sum_of(product_of(F::unpack(a), F::unpack(b)), F::unpack(c), rounding));
}

template <class Float>
Float FloatUnit<Float>::minimum(Float a, Float b) {
  if (unordered(*this, a, b)) return number_among(a, b);
  return Format<Float>::rank(a) < Format<Float>::rank(b) ? a : b;
}

template <class Float>
Float FloatUnit<Float>::maximum(Float a, Float b) {
  if (unordered(*this, a, b)) return number_among(a, b);
  return Format<Float>::rank(a) > Format<Float>::rank(b) ? a : b;
}

template <class Float>
bool FloatUnit<Float>::equal(Float a, Float b) {
  return !unordered(*this, a, b) && (a == b || Format<Float>::is_zero(a | b));
}

template <class Float>
bool FloatUnit<Float>::less(Float a, Float b) {
  using F = Format<Float>;
  return !unordered(*this, a, b, true) && !F::is_zero(a | b) && F::rank(a) < F::rank(b);
}

template <class Float>
bool FloatUnit<Float>::less_or_equal(Float a, Float b) {
  return less(a, b) || equal(a, b);
}

template <class Float>
unsigned FloatUnit<Float>::classify(Float a) {
  using F = Format<Float>;
  if (F::is_nan(a)) return F::signals(a) ? 1U << 8 : 1U << 9;
  const unsigned size = F::is_zero(a)                         ? 0
                        : F::magnitude(a) <= F::fraction_mask ? 1
                        : F::is_infinite(a)                   ? 3
                                                              : 2;
  return 1U << (F::is_negative(a) ? 3 - size : 4 + size);
}

template <class Float>
uint64_t FloatUnit<Float>::to_integer(Float a, unsigned width, bool is_signed) {
  using F = Format<Float>;
  const bool negative = F::is_negative(a) && !F::is_nan(a);
  const uint64_t most = low_mask(is_signed ? width - 1 : width);
  const uint64_t limit = !negative ? most : is_signed ? most + 1 : 0;

  const Real real = F::unpack(a);  // an infinity or a NaN comes out huge
  Rounded whole = real.exponent < 0
                      ? drop_bits(real.significand, -real.exponent, negative, rounding)
                      : Rounded{real.significand << std::min(real.exponent, 64), true};
  if (whole.value > limit) {
    flags |= invalid;
    whole.value = limit;
  } else if (!whole.exact) {
    flags |= inexact;
  }
  const auto magnitude = static_cast<uint64_t>(whole.value);
  return static_cast<uint64_t>(sign_extend(negative ? 0 - magnitude : magnitude, width));
}

template <class Float>
Float FloatUnit<Float>::from_integer(uint64_t value, bool is_signed) {
  const bool negative = is_signed && bit(value, 63);
  return round(*this, {negative, 0, negative ? 0 - value : value});
}

template <class Float>
Float FloatUnit<Float>::converted(uint64_t other) {
  using Other = std::conditional_t<sizeof(Float) == 4, uint64_t, uint32_t>;
  using From = Format<Other>;
  const auto a = static_cast<Other>(other);
  if (From::is_nan(a)) return not_a_number(*this, From::signals(a));
  if (From::is_infinite(a))
    return Format<Float>::sign(From::is_negative(a)) | Format<Float>::infinity;
  return round(*this, From::unpack(a));
}

template struct FloatUnit<uint32_t>;
template struct FloatUnit<uint64_t>;

}  // namespace hartline::model
