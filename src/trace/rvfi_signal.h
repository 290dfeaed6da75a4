// The value of a port of any width, as a four-state simulator has it.
#pragma once

#include <vector>

#include "base/bits.h"
#include "trace/value.h"

namespace hartline::trace {

struct Signal {
  struct Word {
    uint64_t bits = 0;  ///< Clear where unknown.
    uint64_t unknown = 0;
  };

  Word low;
  std::vector<Word> high;  ///< Lowest first. The bits above these are all 0, or all unknown.
  bool unknown_above = false;
  bool present = false;  ///< A port that the trace lacks is always 0.
  unsigned width = 0;    ///< 0 if the trace does not declare it.

  void set(uint64_t bits) {
    low = {bits, 0};
    high.clear();
    unknown_above = false;
  }

  /// Takes the other's value, and keeps its own `present` and `width`.
  void assign(const Signal& other) {
    low = other.low;
    if (!high.empty() || !other.high.empty()) high = other.high;
    unknown_above = other.unknown_above;
  }

  void set_unknown() {
    low = {0, ~uint64_t{0}};
    high.clear();
    unknown_above = true;
  }

  /// From digits of `digit_bits` bits each, 1 or 4, of which any may be `x` or `z`. False if there
  /// is any other character.
  bool parse(std::string_view digits, unsigned digit_bits);

  /// Replaces `count` bits from `offset` with the lowest of `piece`.
  void deposit(size_t offset, size_t count, const Signal& piece);

  /// `count` bits from `offset`, 64 at most, zero-extended.
  [[nodiscard]] Value slice(size_t offset, unsigned count) const {
    const Word part = offset == 0 ? low : word_from(offset);
    const uint64_t mask = low_mask(count);
    return {part.bits & mask, ~(part.unknown & mask)};
  }

  /// The position of the highest 1, from 1; or 0.
  [[nodiscard]] size_t bit_width() const;

 private:
  [[nodiscard]] Word word_from(size_t offset) const;
  [[nodiscard]] Word word(size_t index) const;
};

constexpr bool is_whole(const Value& value) {
  return value.known == ~uint64_t{0};
}

}  // namespace hartline::trace
