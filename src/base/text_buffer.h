// A growing buffer for hot loops, which write through a raw pointer and may overshoot.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <string_view>

namespace hartline {

class TextBuffer {
 public:
  /// The end of the text, with room for `size` more bytes. Follow with `advance_to`.
  char* reserve(size_t size) {
    if (capacity_ - size_ < size) grow(size_ + size);
    return bytes_.get() + size_;
  }

  void advance_to(const char* end) { size_ = static_cast<size_t>(end - bytes_.get()); }

  /// The end of the room that is there now.
  [[nodiscard]] const char* limit() const { return bytes_.get() + capacity_; }

  void append(std::string_view text) {
    advance_to(std::copy(text.begin(), text.end(), reserve(text.size())));
  }

  void clear() { size_ = 0; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] std::string_view view() const { return {bytes_.get(), size_}; }

 private:
  struct Free {
    void operator()(char* bytes) const { std::free(bytes); }
  };

  void grow(size_t least);

  std::unique_ptr<char, Free> bytes_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

/// Writes lower-case hexadecimal of at least `width` digits, and at most 16. Returns the end.
inline char* write_hex(char* out, uint64_t value, unsigned width = 1) {
  const unsigned digits = std::max(width, static_cast<unsigned>(std::bit_width(value) + 3) / 4);
  for (unsigned digit = digits; digit-- > 0; value >>= 4) {
    out[digit] = "0123456789abcdef"[value & 15];
  }
  return out + digits;
}

}  // namespace hartline
