// The fast path of `Tokens`, for numbers of 64 bits at most between spaces and comments.
#pragma once

#include <string_view>

#include "base/sixteen_digits.h"

namespace hartline::rvvi {

/// Each call takes a token and what follows it, up to the next token or the end of the line. After
/// one that fails, the place means nothing. The line must be a `LineReader`'s.
class UsualTokens {
 public:
  explicit UsualTokens(std::string_view line) : at_(line.data()), end_(at_ + line.size()) {}

  [[nodiscard]] const char* place() const { return at_; }
  [[nodiscard]] bool at_end() const { return at_ == end_; }

  /// `name` ends in a space. Takes nothing if another word is there.
  template <Literal name>
  [[gnu::always_inline]] bool key() {
    if (!take_word<name>(at_)) return false;
    if (*at_ <= '\'') pass_blanks();
    return true;
  }

  [[gnu::always_inline]] bool hex(uint64_t& number) {
    take_word<"0x">(at_);
    return take_hex(at_, number) != 0 && end_token();
  }

  [[gnu::always_inline]] bool register_number(unsigned& number) {
    number = take_two_digits(at_);
    return number < 32 && end_token();
  }

 private:
  [[gnu::always_inline]] bool end_token() {
    if (*at_ != ' ') return at_ == end_;
    if (*++at_ <= '\'') pass_blanks();
    return true;
  }

  /// Stops at a comment that is never closed.
  [[gnu::always_inline]] void pass_blanks() {
    for (;;) {
      if (*at_ == ' ') at_ += std::countr_one(places_of(' ', at_));
      if (*at_ == ' ') continue;
      if (*at_ != '\'') return;
      const char* const close = first_of<'\'', '\n'>(at_ + 1);
      if (*close != '\'') return;
      at_ = close + 1;
    }
  }

  const char* at_;
  const char* end_;
};

}  // namespace hartline::rvvi
