// A VCD file word by word, since its line ends mean nothing.
#pragma once

#include "base/line_reader.h"

namespace hartline::vcd {

class Words {
 public:
  explicit Words(LineReader& lines) : lines_(lines) {}

  /// Empty at the end. It lasts until a word of another line is taken.
  std::string_view next() {
    while (at_line_end()) {
      const std::optional<std::string_view> line = lines_.next();
      if (!line) return {};
      rest_ = line_ = *line;
    }
    size_t size = 0;
    while (size < rest_.size() && !is_space(rest_[size])) ++size;
    const std::string_view word = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return word;
  }

  bool at_line_end() {
    while (!rest_.empty() && is_space(rest_.front())) rest_.remove_prefix(1);
    return rest_.empty();
  }

  /// Counts the current line as no part of the waveform.
  void skip_line() {
    lines_.skip(line_);
    rest_ = {};
  }

  /// Of a word of the current line, from 1.
  [[nodiscard]] size_t column_of(std::string_view word) const {
    return static_cast<size_t>(word.data() - line_.data()) + 1;
  }

  [[nodiscard]] LineReader& lines() const { return lines_; }

 private:
  static bool is_space(char letter) { return static_cast<uint8_t>(letter) <= ' '; }

  LineReader& lines_;
  std::string_view line_;
  std::string_view rest_;
};

}  // namespace hartline::vcd
