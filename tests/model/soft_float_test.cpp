// Floating point against MPFR, which gives each exact result and rounds it.

#include "model/soft_float.h"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <mpfr.h>

#include <array>
#include <bit>
#include <random>

#include "base/bits.h"

namespace hartline::model {
namespace {

class Real {
 public:
  Real() { mpfr_init2(&value_, 4400); }  // enough for any a * b + c
  Real(const Real&) = delete;
  Real& operator=(const Real&) = delete;
  ~Real() { mpfr_clear(&value_); }

  operator mpfr_ptr() { return &value_; }
  mpfr_ptr operator->() { return &value_; }

 private:
  __mpfr_struct value_{};
};

constexpr std::array<mpfr_rnd_t, 5> mpfr_modes = {MPFR_RNDN, MPFR_RNDZ, MPFR_RNDD, MPFR_RNDU,
                                                  MPFR_RNDN};

/// Returns whether that changed it.
bool round_to_multiple(mpfr_ptr x, long exponent, Rounding mode) {
  mpfr_mul_2si(x, x, -exponent, MPFR_RNDN);
  const int change = mode == Rounding::nearest_away
                         ? mpfr_round(x, x)
                         : mpfr_rint(x, x, mpfr_modes.at(static_cast<size_t>(mode)));
  mpfr_mul_2si(x, x, exponent, MPFR_RNDN);
  return change != 0;
}

template <class Float>
class Oracle {
 public:
  using Native = std::conditional_t<sizeof(Float) == 4, float, double>;
  using Limits = std::numeric_limits<Native>;
  using Result = std::pair<uint64_t, unsigned>;  // and flags

  static constexpr int fraction = Limits::digits - 1;
  static constexpr uint64_t top_exponent = 2 * Limits::max_exponent - 1;

  static bool is_nan(Float a) { return std::isnan(std::bit_cast<Native>(a)); }
  static bool signals(Float a) { return is_nan(a) && !bit(a, fraction - 1); }
  static void set(mpfr_ptr x, Float a) { mpfr_set_d(x, std::bit_cast<Native>(a), MPFR_RNDN); }

  /// Most are near an edge, or have long runs of one bit.
  static Float random(std::mt19937_64& dice) {
    const std::array<uint64_t, 7> exponents = {0,
                                               top_exponent,
                                               dice() % 30,
                                               top_exponent - dice() % 4,
                                               top_exponent / 2 + dice() % 66,
                                               top_exponent / 2 - dice() % 4,
                                               dice() % top_exponent};
    const std::array<uint64_t, 6> fractions = {0,
                                               UINT64_MAX,
                                               dice(),
                                               dice() << dice() % fraction,
                                               UINT64_MAX << dice() % fraction,
                                               uint64_t{1} << dice() % fraction};
    return static_cast<Float>((dice() & sign_bit<Float>) | exponents.at(dice() % 7) << fraction |
                              (fractions.at(dice() % 6) & low_mask(fraction)));
  }

  static Result rounded(mpfr_ptr exact, Rounding mode) {
    const bool negative = mpfr_signbit(exact) != 0;
    const auto bits = [](mpfr_ptr x) {
      return std::bit_cast<Float>(static_cast<Native>(mpfr_get_d(x, MPFR_RNDN)));
    };
    if (mpfr_regular_p(exact) == 0) return {bits(exact), 0};

    // Overflow and tininess are judged after rounding, as if the exponent had no bounds.
    Real unbounded;
    mpfr_set(unbounded, exact, MPFR_RNDN);
    const long exponent = mpfr_get_exp(exact);
    round_to_multiple(unbounded, exponent - Limits::digits, mode);
    if (mpfr_get_exp(unbounded) > Limits::max_exponent) {
      const bool stops_short =
          mode == Rounding::toward_zero || mode == (negative ? Rounding::up : Rounding::down);
      const Native magnitude = stops_short ? Limits::max() : Limits::infinity();
      return {std::bit_cast<Float>(negative ? -magnitude : magnitude), overflow | inexact};
    }
    const bool tiny = mpfr_get_exp(unbounded) < Limits::min_exponent;
    const bool changed = round_to_multiple(
        exact, std::max<long>(exponent, Limits::min_exponent) - Limits::digits, mode);
    return {bits(exact), !changed ? 0 : tiny ? underflow | inexact : inexact};
  }
};

template <class Float>
class SoftFloat : public testing::Test {
 protected:
  static constexpr int trials = 30'000;

  /// `ours` and `exact` each use the first `count` of three operands.
  template <class Ours, class Exact>
  void check(unsigned count, Ours ours, Exact exact) {
    using O = Oracle<Float>;
    std::mt19937_64 dice(count);
    std::array<Real, 3> x;
    Real result;
    for (int trial = 0; trial < trials; ++trial) {
      FloatUnit<Float> unit{static_cast<Rounding>(trial % 5)};
      std::array<Float, 3> a = {O::random(dice), O::random(dice), O::random(dice)};
      if (trial % 7 == 0)
        a.at(count - 1) = (count == 3 ? FloatUnit<Float>{}.multiply(a[0], a[1]) : a[0]) ^
                          sign_bit<Float> ^ (dice() % 2 == 0 ? 0 : 1);
      bool has_nan = false;
      bool signals = false;
      for (unsigned each = 0; each < count; ++each) {
        O::set(x.at(each), a.at(each));
        has_nan |= O::is_nan(a.at(each));
        signals |= O::signals(a.at(each));
      }
      mpfr_clear_flags();
      exact(result, x, mpfr_modes.at(static_cast<size_t>(trial % 5)));
      const unsigned by_zero = mpfr_divby0_p() != 0 ? divide_by_zero : 0;
      // Zero times infinity is invalid even if a quiet NaN is added.
      signals |= count == 3 && ((mpfr_zero_p(x[0]) && mpfr_inf_p(x[1])) ||
                                (mpfr_inf_p(x[0]) && mpfr_zero_p(x[1])));
      typename O::Result expected{canonical_nan<Float>, signals || !has_nan ? invalid : 0};
      if (mpfr_nan_p(result) == 0) expected = O::rounded(result, unit.rounding);
      expected.second |= by_zero;

      const uint64_t seen = ours(unit, a);
      ASSERT_EQ(typename O::Result(seen, unit.flags), expected)
          << fmt::format("{:#x} {:#x} {:#x} in mode {}", a[0], a[1], a[2], trial % 5);
    }
  }
};

using Formats = testing::Types<uint32_t, uint64_t>;
TYPED_TEST_SUITE(SoftFloat, Formats);

TYPED_TEST(SoftFloat, AddsAndSubtractsAsMpfrDoes) {
  this->check(
      2, [](auto& unit, auto& a) { return unit.add(a[0], a[1]); },
      [](mpfr_ptr r, auto& x, auto mode) { mpfr_add(r, x[0], x[1], mode); });
  this->check(
      2, [](auto& unit, auto& a) { return unit.subtract(a[0], a[1]); },
      [](mpfr_ptr r, auto& x, auto mode) { mpfr_sub(r, x[0], x[1], mode); });
}

TYPED_TEST(SoftFloat, MultipliesAndFusesAsMpfrDoes) {
  this->check(
      2, [](auto& unit, auto& a) { return unit.multiply(a[0], a[1]); },
      [](mpfr_ptr r, auto& x, auto mode) { mpfr_mul(r, x[0], x[1], mode); });
  this->check(
      3, [](auto& unit, auto& a) { return unit.fused(a[0], a[1], a[2]); },
      [](mpfr_ptr r, auto& x, auto mode) { mpfr_fma(r, x[0], x[1], x[2], mode); });
}

TYPED_TEST(SoftFloat, DividesAndTakesRootsAsMpfrDoes) {
  this->check(
      2, [](auto& unit, auto& a) { return unit.divide(a[0], a[1]); },
      [](mpfr_ptr r, auto& x, auto mode) { mpfr_div(r, x[0], x[1], mode); });
  this->check(
      1, [](auto& unit, auto& a) { return unit.square_root(a[0]); },
      [](mpfr_ptr r, auto& x, auto mode) { mpfr_sqrt(r, x[0], mode); });
}

TYPED_TEST(SoftFloat, ConvertsAsMpfrDoes) {
  using O = Oracle<TypeParam>;
  using Other = Oracle<std::conditional_t<sizeof(TypeParam) == 4, uint64_t, uint32_t>>;
  std::mt19937_64 dice(1);
  Real x;
  for (int trial = 0; trial < TestFixture::trials; ++trial) {
    const auto mode = static_cast<Rounding>(trial % 5);
    const auto expect = [&](typename O::Result expected, auto convert, uint64_t from) {
      FloatUnit<TypeParam> unit{mode};
      const uint64_t seen = convert(unit);
      EXPECT_EQ(typename O::Result(seen, unit.flags), expected)
          << fmt::format("{:#x}, trial {}", from, trial);
    };
    const bool is_signed = trial % 2 == 0;
    const uint64_t integer =
        (dice() << dice() % 64 >> dice() % 64) ^ (dice() % 4 == 0 ? UINT64_MAX : 0);
    is_signed ? mpfr_set_si(x, static_cast<long>(integer), MPFR_RNDN)
              : mpfr_set_ui(x, integer, MPFR_RNDN);
    expect(
        O::rounded(x, mode), [&](auto& unit) { return unit.from_integer(integer, is_signed); },
        integer);

    const auto other = Other::random(dice);
    Other::set(x, other);
    expect(
        Other::is_nan(other)
            ? typename O::Result(canonical_nan<TypeParam>, Other::signals(other) ? invalid : 0)
            : O::rounded(x, mode),
        [&](auto& unit) { return unit.converted(other); }, other);

    const TypeParam a = O::random(dice);
    const unsigned width = trial % 4 < 2 ? 32 : 64;
    const uint64_t most = low_mask(is_signed ? width - 1 : width);
    const uint64_t least = is_signed ? ~most : 0;
    O::set(x, a);
    const bool changed = !O::is_nan(a) && round_to_multiple(x, 0, mode);
    typename O::Result whole{
        is_signed ? static_cast<uint64_t>(mpfr_get_si(x, MPFR_RNDN)) : mpfr_get_ui(x, MPFR_RNDN),
        changed ? inexact : 0};
    if (O::is_nan(a) || mpfr_cmp_ui(x, most) > 0) whole = {most, invalid};
    if (!O::is_nan(a) && mpfr_cmp_si(x, static_cast<long>(least)) < 0) whole = {least, invalid};
    whole.first = static_cast<uint64_t>(sign_extend(whole.first, width));
    expect(
        whole, [&](auto& unit) { return unit.to_integer(a, width, is_signed); }, a);
    ASSERT_FALSE(testing::Test::HasFailure());
  }
}

}  // namespace
}  // namespace hartline::model
