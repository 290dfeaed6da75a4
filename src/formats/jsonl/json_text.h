// JSON written straight into a text buffer, one key after another.
#pragma once

#include <charconv>
#include <span>

#include "base/text_buffer.h"
#include "trace/value.h"

namespace hartline::jsonl {

/// Keys are written as they are given, so they must need no escapes.
class JsonText {
 public:
  explicit JsonText(TextBuffer& text) : text_(text) {}

  /// `bracket` opens an object or a list. The key is empty at the top, and within a list.
  void open(std::string_view key, char bracket) {
    char* out = start(key, 1);
    *out++ = bracket;
    text_.advance_to(out);
    first_ = true;
  }

  void close(char bracket) {
    text_.append({&bracket, 1});
    first_ = false;
  }

  void literal(std::string_view key, std::string_view word) {
    text_.advance_to(std::copy(word.begin(), word.end(), start(key, word.size())));
  }

  void flag(std::string_view key, bool value) { literal(key, value ? "true" : "false"); }

  void number(std::string_view key, uint64_t value) {
    char* out = start(key, 20);
    text_.advance_to(std::to_chars(out, out + 20, value).ptr);
  }

  /// Addresses and values are strings, since many readers keep only 53 bits of a number.
  void hex(std::string_view key, uint64_t value, unsigned digits = 1) {
    char* out = write_hex(std::copy_n("\"0x", 3, start(key, 20)), value, digits);
    *out++ = '"';
    text_.advance_to(out);
  }

  /// Nothing if it is absent, and a mask under `known_key` if it is partly known.
  void value(std::string_view key, std::string_view known_key, const trace::Value& value,
             std::span<const trace::Value> upper = {});

  /// Bytes that are not UTF-8 become U+FFFD.
  void string(std::string_view key, std::string_view text);

 private:
  /// Writes what precedes a value, and leaves `room` for it.
  char* start(std::string_view key, size_t room) {
    char* out = text_.reserve(key.size() + 4 + room);
    if (!first_) *out++ = ',';
    first_ = false;
    if (key.empty()) return out;
    *out++ = '"';
    return std::copy_n("\":", 2, std::copy(key.begin(), key.end(), out));
  }

  void wide_hex(std::string_view key, uint64_t trace::Value::*part, const trace::Value& value,
                std::span<const trace::Value> upper);

  TextBuffer& text_;
  bool first_ = true;
};

}  // namespace hartline::jsonl
