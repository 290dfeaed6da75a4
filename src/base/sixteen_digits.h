// Sixteen characters at once, for the fast paths of text readers. Each function reads all sixteen.
// Every x86-64 processor has SSE2; others take the `plain` versions, which state the same rules.
#pragma once

#include <array>

#include "base/eight_digits.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace hartline {

struct SixteenDigits {
  uint64_t nibbles = 0;  ///< One for each character, the first highest; junk for what is no digit.
  uint32_t digits = 0;  ///< A bit for each character that is a hexadecimal digit, the first lowest.

  /// How many of the characters, from the first, are digits.
  [[nodiscard]] unsigned leading() const { return static_cast<unsigned>(std::countr_one(digits)); }

  /// Whether the first `count` are.
  [[nodiscard]] bool has(unsigned count) const { return (~digits & ((1U << count) - 1)) == 0; }

  /// The value of the first `count`, 1 to 16.
  [[nodiscard]] uint64_t value(unsigned count) const { return nibbles >> (64 - 4 * count); }
};

namespace plain {

inline SixteenDigits sixteen_digits(const char* text) {
  const auto half = [](uint64_t characters) {
    const uint64_t nibbles =
        ((characters & in_each_byte(15)) + 9 * (characters >> 6 & in_each_byte(1)));
    return SixteenDigits{hex_digits_value(nibbles & in_each_byte(15)),
                         top_bits(hex_digit_marks(characters))};
  };
  const SixteenDigits first = half(eight_characters(text));
  const SixteenDigits second = half(eight_characters(text + 8));
  return {first.nibbles << 32 | second.nibbles, first.digits | second.digits << 8};
}

inline uint32_t places_of(char letter, const char* text) {
  uint32_t places = 0;
  for (unsigned half = 0; half < 16; half += 8) {
    const uint64_t difference =
        eight_characters(text + half) ^ in_each_byte(static_cast<uint8_t>(letter));
    places |= top_bits(~(((difference & in_each_byte(0x7f)) + in_each_byte(0x7f)) | difference))
              << half;
  }
  return places;
}

}  // namespace plain

#ifdef __SSE2__

inline __m128i sixteen_characters(const char* text) {
  return _mm_loadu_si128(reinterpret_cast<const __m128i*>(text));
}

[[gnu::always_inline]] inline SixteenDigits sixteen_digits(const char* text) {
  const __m128i characters = sixteen_characters(text);
  const __m128i digit = _mm_sub_epi8(characters, _mm_set1_epi8('0'));
  const __m128i letter =
      _mm_sub_epi8(_mm_or_si128(characters, _mm_set1_epi8(0x20)), _mm_set1_epi8('a'));
  const __m128i excess =
      _mm_min_epu8(_mm_subs_epu8(digit, _mm_set1_epi8(9)), _mm_subs_epu8(letter, _mm_set1_epi8(5)));
  const __m128i nibbles = _mm_and_si128(
      _mm_min_epu8(digit, _mm_add_epi8(letter, _mm_set1_epi8(10))), _mm_set1_epi8(15));
  const __m128i pairs = _mm_srli_epi16(_mm_or_si128(_mm_slli_epi16(nibbles, 12), nibbles), 8);
  return {
      __builtin_bswap64(static_cast<uint64_t>(_mm_cvtsi128_si64(_mm_packus_epi16(pairs, pairs)))),
      static_cast<uint32_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(excess, _mm_setzero_si128())))};
}

/// A bit for each character that is `letter`, the first lowest.
inline uint32_t places_of(char letter, const char* text) {
  return static_cast<uint32_t>(
      _mm_movemask_epi8(_mm_cmpeq_epi8(sixteen_characters(text), _mm_set1_epi8(letter))));
}

#else

using plain::places_of;
using plain::sixteen_digits;

#endif

/// `places_of` for 64 characters.
[[gnu::always_inline]] inline uint64_t places_in_64(char letter, const char* text) {
  return (places_of(letter, text) | places_of(letter, text + 16) << 16) |
         uint64_t{places_of(letter, text + 32) | places_of(letter, text + 48) << 16} << 32;
}

/// Takes a number of 1 to 16 digits, which more digits may follow. Returns how many it took, or 0.
/// The usual widths are branches, so that the processor can go on before it has counted.
[[gnu::always_inline]] inline unsigned take_hex(const char*& text, uint64_t& number) {
  const SixteenDigits found = sixteen_digits(text);
  const auto take = [&](unsigned count) {
    number = found.value(count);
    text += count;
    return count;
  };
  if ((found.digits & 0x1ff) == 0xff) return take(8);
  if (found.digits == 0xffff) return take(16);
  if ((found.digits & 0x1f) == 0xf) return take(4);
  return (found.digits & 1) != 0 ? take(found.leading()) : 0;
}

/// Up to 32 characters, as `eight_characters` would give them.
struct Literal {
  consteval Literal(const char* text) {
    for (; text[size] != '\0'; ++size) {
      words.at(size / 8) |= uint64_t{static_cast<uint8_t>(text[size])} << size % 8 * 8;
    }
  }

  std::array<uint64_t, 4> words{};
  unsigned size = 0;
};

template <Literal word, unsigned done = 0>
[[gnu::always_inline]] inline bool starts_with_word(const char* text) {
  if constexpr (done >= word.size) {
    return true;
  } else {
    constexpr uint64_t wanted = word.words[done / 8];
    constexpr uint64_t mask = low_mask(8 * (word.size - done));
    // Compilers guess that equality is rare, and would build what follows a few of these for size.
    const uint64_t difference = (eight_characters(text + done) & mask) ^ wanted;
    return __builtin_expect_with_probability(difference == 0 ? 1 : 0, 1, 0.8) != 0 &&
           starts_with_word<word, done + 8>(text);
  }
}

/// Takes `word` if the text starts with it. It reads up to eight characters past those that match.
template <Literal word>
[[gnu::always_inline]] inline bool take_word(const char*& text) {
  if (!starts_with_word<word>(text)) return false;
  text += word.size;
  return true;
}

/// Takes one or two decimal digits, and returns their number; or 100 if there are none.
inline unsigned take_two_digits(const char*& text) {
  const unsigned first = static_cast<uint8_t>(text[0]) - unsigned{'0'};
  const unsigned second = static_cast<uint8_t>(text[1]) - unsigned{'0'};
  if (first > 9) return 100;
  text += second > 9 ? 1 : 2;
  return second > 9 ? first : 10 * first + second;
}

/// The first of `letters` from `text` on. There must be one, and fifteen characters after it.
template <char... letters>
const char* first_of(const char* text) {
  for (;; text += 16) {
    if (const uint32_t places = (places_of(letters, text) | ...); places != 0) {
      return text + std::countr_zero(places);
    }
  }
}

}  // namespace hartline
