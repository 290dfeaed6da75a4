// The part of a byte stream that is in memory.
#pragma once

#include <cstdint>
#include <vector>

#include "base/stream.h"

namespace hartline::etrace {

/// Packets that start before `until` are to be read from this window. It goes on for at least
/// `lookahead` bytes past that, unless the stream ends sooner, so what is made of any byte never
/// depends on where the windows fall. Offsets count from the start of the stream.
class Window {
 public:
  static constexpr size_t lookahead = 512;

  Window() = default;

  /// Of a part of the stream, whose source gives the bytes from `begin`. No packet is read from
  /// `limit` on.
  Window(uint64_t begin, uint64_t limit) : begin_(begin), until_(begin), limit_(limit) {}

  /// Reads on until the window has `size` bytes before `until`, or the whole rest of the stream.
  void fill(ByteSource& source, size_t size);

  /// Becomes the part of `other` from `offset` on. `other` may be this window.
  void take_rest(const Window& other, uint64_t offset);

  /// Leaves packets from `until` on to the next window.
  void cut(uint64_t until) { until_ = until; }

  [[nodiscard]] uint64_t begin() const { return begin_; }
  [[nodiscard]] uint64_t until() const { return until_; }
  [[nodiscard]] uint64_t end() const { return begin_ + size_; }
  [[nodiscard]] bool is_last() const { return (ended_ && until_ == end()) || until_ == limit_; }

  /// A wide load may run up to 64 bytes past `end`.
  [[nodiscard]] const uint8_t* at(uint64_t offset) const {
    return bytes_.data() + (offset - begin_);
  }

 private:
  static constexpr size_t padding = 64;

  std::vector<uint8_t> bytes_ = std::vector<uint8_t>(padding);
  size_t size_ = 0;
  uint64_t begin_ = 0;
  uint64_t until_ = 0;
  uint64_t limit_ = UINT64_MAX;
  bool ended_ = false;
};

}  // namespace hartline::etrace
