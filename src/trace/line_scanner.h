// The words and numbers of one line of a simulator's log.
#pragma once

#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/bits.h"
#include "trace/value.h"

namespace hartline::trace {

/// A call that fails takes nothing.
class LineScanner {
 public:
  explicit LineScanner(std::string_view line)
      : start_(line.data()), at_(start_), end_(start_ + line.size()) {}

  [[nodiscard]] bool at_end() const { return at_ == end_; }
  [[nodiscard]] char peek() const { return at_ != end_ ? *at_ : '\n'; }
  [[nodiscard]] bool at_word_end() const { return at_ == end_ || is_blank(*at_); }
  [[nodiscard]] std::string_view rest() const { return {at_, left()}; }
  void advance(size_t size) { at_ += size; }

  /// To where `rest` once started.
  void return_to(const char* place) { at_ = place; }

  void skip_blanks() {
    while (at_ != end_ && is_blank(*at_)) ++at_;
  }

  bool take(char letter) {
    if (at_ == end_ || *at_ != letter) return false;
    ++at_;
    return true;
  }

  bool take(std::string_view text) {
    if (left() < text.size() || std::memcmp(at_, text.data(), text.size()) != 0) return false;
    at_ += text.size();
    return true;
  }

  /// Up to the next blank.
  std::string_view word() {
    const char* first = at_;
    while (!at_word_end()) ++at_;
    return {first, static_cast<size_t>(at_ - first)};
  }

  bool decimal(uint64_t& number, uint64_t most = UINT64_MAX) {
    const char* next = at_;
    uint64_t sum = 0;
    for (; next != end_ && *next >= '0' && *next <= '9'; ++next) {
      if (__builtin_mul_overflow(sum, 10U, &sum) ||
          __builtin_add_overflow(sum, static_cast<unsigned>(*next - '0'), &sum)) {
        return false;
      }
    }
    if (next == at_ || sum > most) return false;
    at_ = next;
    number = sum;
    return true;
  }

  /// Hexadecimal of at most 16 digits, all known, with or without "0x". Returns the number of
  /// digits, or 0 if it fails.
  [[gnu::always_inline]] unsigned hex(uint64_t& number) {
    const char* first = after_prefix();
    uint64_t sum = 0;
    unsigned digits = leading_digits(eight_bytes(first), sum);
    char next = letter_at(first + digits);
    if (next > ')' && digits == 8) {  // a space or a bracket ends most numbers
      digits += leading_digits(eight_bytes(first + 8), sum);
      next = letter_at(first + digits);
    }
    if (digits == 0 || (next > ')' && (digit_of(next) < 16 || is_unknown(next)))) return 0;
    at_ = first + digits;
    number = sum;
    return digits;
  }

  /// The same of any width up to 65,536 bits, where `x` and `z` are unknown digits. The words above
  /// the lowest are appended to `upper`.
  [[gnu::always_inline]] unsigned value(Value& low, std::vector<Value>& upper) {
    low.known = ~uint64_t{0};
    const unsigned digits = hex(low.bits);
    return digits != 0 ? digits : unusual_value(low, upper);
  }

  /// "column 12: expected WHAT, not 'this'".
  [[nodiscard]] std::string expected(std::string_view what) const;

 private:
  static constexpr bool is_blank(char letter) {
    return letter == ' ' || letter == '\t' || letter == '\r';
  }

  static constexpr bool is_unknown(char letter) {
    return (letter | 0x20) == 'x' || (letter | 0x20) == 'z';
  }

  /// 16 for what is no digit.
  static constexpr unsigned digit_of(char letter) {
    const auto code = static_cast<unsigned>(static_cast<uint8_t>(letter));
    if (code - '0' < 10) return code - '0';
    return (code | 0x20) - 'a' < 6 ? (code | 0x20) - 'a' + 10 : 16;
  }

  /// `digit_of` for eight bytes at once: appends the digits that they start with to `sum`, and
  /// returns how many. Adding to a byte below 0x80 compares it, in its top bit.
  [[gnu::always_inline]] static unsigned leading_digits(uint64_t bytes, uint64_t& sum) {
    constexpr uint64_t each = 0x0101010101010101;
    if (bytes == each * '0') {
      sum <<= 32;
      return 8;
    }
    const uint64_t lower = bytes | each * 0x20;
    const uint64_t digits = (bytes + each * (0x80 - '0')) & ~(bytes + each * (0x7f - '9'));
    const uint64_t letters = (lower + each * (0x80 - 'a')) & ~(lower + each * (0x7f - 'f'));
    const uint64_t others = (~(digits | letters) | bytes) & each * 0x80;
    uint64_t packed =
        __builtin_bswap64(((bytes & each * 15) + (bytes >> 6 & each) * 9) & each * 15);
    packed = (packed | packed >> 4) & 0x00ff00ff00ff00ff;
    packed = (packed | packed >> 8) & 0x0000ffff0000ffff;
    packed = (packed | packed >> 16) & 0xffffffff;
    // A branch, and not arithmetic, lets the processor start on the next word at once.
    if (others == 0) {
      sum = sum << 32 | packed;
      return 8;
    }
    const unsigned count = static_cast<unsigned>(std::countr_zero(others)) / 8;
    sum = sum << 4 * count | packed >> (32 - 4 * count);
    return count;
  }

  /// Those past the end of the line are 0.
  [[nodiscard, gnu::always_inline]] uint64_t eight_bytes(const char* first) const {
    if (end_ - first >= 8) return load<uint64_t>(reinterpret_cast<const uint8_t*>(first));
    uint64_t bytes = 0;
    for (const char* next = end_; next != first;)
      bytes = bytes << 8 | static_cast<uint8_t>(*--next);
    return bytes;
  }

  [[nodiscard]] char letter_at(const char* place) const { return place != end_ ? *place : '\n'; }

  [[nodiscard]] size_t left() const { return static_cast<size_t>(end_ - at_); }

  [[nodiscard]] const char* after_prefix() const {
    return left() >= 2 && at_[0] == '0' && (at_[1] | 0x20) == 'x' ? at_ + 2 : at_;
  }

  unsigned unusual_value(Value& low, std::vector<Value>& upper);

  const char* start_;
  const char* at_;
  const char* end_;
};

}  // namespace hartline::trace
