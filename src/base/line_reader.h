// A text trace line by line, in constant memory, however it was saved: with a byte-order mark, as
// UTF-16, with CRLF or CR, or with no end to its last line.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/sixteen_digits.h"
#include "base/stream.h"
#include "base/warning.h"

namespace hartline {

class LineReader {
 public:
  static constexpr size_t line_limit = size_t{16} << 20;
  /// This many bytes after the end of any line can be read, whatever they hold.
  static constexpr size_t slack = 64;

  /// `name` is for messages. A line past the limit is an Error.
  LineReader(ByteSource& source, std::string name);

  /// The next line as UTF-8, without its end. It lasts until the next call of this or `peek`.
  /// In memory, "\r" or "\n" follows it.
  [[gnu::always_inline]] std::optional<std::string_view> next() {
    const char* const start = peek();
    if (start == nullptr) return std::nullopt;
    const char* newline = start;
    uint64_t places = 0;
    while ((places = places_in_64('\n', newline)) == 0) newline += 64;
    newline += std::countr_zero(places);
    pass(newline);
    const std::string_view line(start, newline);
    return line.ends_with('\r') || *start == '\xef' ? without_marks(line) : line;
  }

  /// For a parser that finds the end of a line by itself: the start of the next one, which ends in
  /// "\n" or "\r\n", or null if there is none. Follow with `pass` or `next`.
  const char* peek() { return next_ != whole_ || refill() ? next_ : nullptr; }

  /// After `peek`: the end of the whole lines that can be read from there.
  [[nodiscard]] const char* whole_end() const { return whole_; }

  /// Takes the line at `peek`, given where its "\n" is.
  void pass(const char* newline) {
    last_ = next_;
    next_ = newline + 1;
    ++number_;
  }

  /// Of the line last taken, from 1.
  [[nodiscard]] uint64_t number() const { return number_; }
  /// Where it starts, in the bytes of the text as UTF-8.
  [[nodiscard]] uint64_t offset() const {
    return passed_ + static_cast<uint64_t>(last_ - buffer_.data());
  }
  /// Whether the file ends within it.
  [[nodiscard]] bool is_unterminated() const { return unterminated_ && next_ == whole_; }

  [[nodiscard]] const std::string& name() const { return name_; }
  /// "name:line".
  [[nodiscard]] std::string place() const;
  /// Of the source, so far.
  [[nodiscard]] uint64_t bytes_read() const { return bytes_read_; }

  /// Counts the line last taken as one that is no record: a banner, say, or console output.
  void skip(std::string_view line);
  /// One warning for all of those, if there were any.
  void report_skipped(const Warn& warn) const;
  /// At the end of a trace: a warning if it had no line at all.
  void report_if_empty(const Warn& warn) const;

 private:
  enum class Encoding : uint8_t { unknown, utf8, utf16_little, utf16_big };

  static std::string_view without_marks(std::string_view line);
  bool refill();
  void read_more();
  void read_head();
  size_t read_source(std::span<uint8_t> into);
  void append_utf16();
  char* room_for(size_t size);

  ByteSource& source_;
  std::string name_;
  Encoding encoding_ = Encoding::unknown;
  bool ends_lines_in_cr_ = false;
  bool ended_ = false;
  bool unterminated_ = false;
  std::vector<uint8_t> undecoded_;  // of UTF-16

  std::vector<char> buffer_;
  size_t size_ = 0;
  const char* last_ = nullptr;
  const char* next_ = nullptr;
  const char* whole_ = nullptr;  // the end of the whole lines in the buffer
  uint64_t passed_ = 0;          // bytes before the buffer
  uint64_t number_ = 0;
  uint64_t bytes_read_ = 0;

  uint64_t skipped_ = 0;
  uint64_t first_skipped_number_ = 0;
  std::string first_skipped_;
};

/// The start of some text from a file, quoted and safe to print.
std::string excerpt(std::string_view text);

}  // namespace hartline
