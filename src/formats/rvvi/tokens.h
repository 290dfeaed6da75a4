// The tokens of one line of RVVI-TEXT, between blanks and comments.
#pragma once

#include "trace/line_scanner.h"

namespace hartline::rvvi {

/// A call that fails takes no token.
class Tokens {
 public:
  explicit Tokens(std::string_view line = {}) : scan_(line) {}

  /// Passes blanks and comments. False at the end of the line, or at the backslash before it.
  [[gnu::always_inline]] bool more() {
    scan_.take(' ');
    if (scan_.peek() > '\'' && scan_.peek() != '\\') return true;
    scan_.skip_blanks();
    const char next = scan_.peek();
    return next == '\'' || next == '\\' ? more_after_marks() : !scan_.at_end();
  }

  /// Whether `more` has met a backslash at the end.
  [[nodiscard]] bool is_continued() const { return is_continued_; }

  /// With its double quotes, if it has any. Empty for a comment or name that is never closed.
  std::string_view word() {
    const std::string_view rest = scan_.rest();
    size_t size = 0;
    if (scan_.peek() == '"') {
      size = rest.find('"', 1) + 1;
    } else {
      while (size < rest.size() && !ends_token(rest[size])) ++size;
    }
    scan_.advance(size);
    return {rest.data(), size};
  }

  void move_to(const char* place) { scan_.return_to(place); }

  bool decimal(uint64_t& number, uint64_t most = UINT64_MAX) {
    return whole([&] { return scan_.decimal(number, most); }) ||
           (scan_.rest().starts_with("0x") && hex(number, most));
  }

  bool hex(uint64_t& number, uint64_t most = UINT64_MAX) {
    return whole([&] { return scan_.hex(number) != 0 && number <= most; });
  }

  bool value(trace::Value& low, std::vector<trace::Value>& upper) {
    return whole([&] { return scan_.value(low, upper) != 0; });
  }

  [[nodiscard]] std::string expected(std::string_view what) const { return scan_.expected(what); }

 private:
  static constexpr bool ends_token(char letter) {
    if (letter > '\'') return letter == '\\';
    return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n' || letter == '\'';
  }

  template <class Scan>
  bool whole(Scan scan) {
    const char* start = scan_.rest().data();
    if (scan() && ends_token(scan_.peek())) return true;
    scan_.return_to(start);
    return false;
  }

  [[gnu::noinline]] bool more_after_marks() {
    while (scan_.peek() == '\'') {
      const size_t close = scan_.rest().find('\'', 1);
      if (close == std::string_view::npos) return true;
      scan_.advance(close + 1);
      scan_.skip_blanks();
    }
    if (trace::LineScanner after = scan_; after.take('\\')) {
      after.skip_blanks();
      if (!after.at_end()) return true;
      scan_ = after;
      is_continued_ = true;
    }
    return !scan_.at_end();
  }

  trace::LineScanner scan_;
  bool is_continued_ = false;
};

inline std::string_view unquoted(std::string_view word) {
  return word.size() >= 2 && word.front() == '"' ? word.substr(1, word.size() - 2) : word;
}

}  // namespace hartline::rvvi
