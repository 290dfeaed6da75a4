// The bits of a packet's payload, lowest first, with sign-based compression (RVET.7.13 to 7.17).
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <string_view>

#include "base/bits.h"

namespace hartline::etrace {

/// A payload as it was received. Its transport's fields need not end on a byte boundary.
struct PayloadView {
  std::span<const uint8_t> bytes;  ///< 1 to 32 of them.
  unsigned first_bit = 0;
};

using FieldVisitor = std::function<void(std::string_view name, uint64_t value, unsigned width)>;

class PayloadReader {
 public:
  explicit PayloadReader(PayloadView payload)
      : size_(8 * payload.bytes.size()), position_(payload.first_bit) {
    bytes_.fill(bit(payload.bytes.back(), 7) ? 0xff : 0);
    std::copy(payload.bytes.begin(), payload.bytes.end(), bytes_.begin());
  }

  /// Up to 64 bits. Past the end, the last bit repeats.
  uint64_t take(unsigned width) {
    const size_t at = std::min(position_, size_);
    position_ += width;
    const uint64_t low = load<uint64_t>(&bytes_[at / 8]) >> (at % 8);
    const uint64_t high = uint64_t{bytes_[at / 8 + 8]} << 1 << (63 - at % 8);
    return (low | high) & low_mask(width);
  }

  /// Whether the bits not yet taken are all alike, as padding is.
  bool rest_is_padding() {
    const uint64_t fill = bytes_.back() != 0 ? ~uint64_t{0} : 0;
    while (position_ < size_) {
      if (take(64) != fill) return false;
    }
    return true;
  }

 private:
  std::array<uint8_t, 48> bytes_{};
  size_t size_;
  size_t position_;
};

/// Has room for the widest packet, with its transport's fields.
class Payload {
 public:
  /// Up to 64 bits.
  [[gnu::always_inline]] void put(uint64_t value, unsigned width) {
    value &= low_mask(width);
    words_[size_ / 64] |= value << (size_ % 64);
    words_[size_ / 64 + 1] = value >> 1 >> (63 - size_ % 64);
    size_ += width;
  }

  void append(const Payload& other) {
    for (unsigned done = 0; done < other.size_; done += 64) {
      put(other.words_[done / 64], std::min(64U, other.size_ - done));
    }
  }

  /// Drops the bits that repeat the one before them at the end, but for enough to fill a byte when
  /// `offset` bits go first. At least one bit must have been put.
  void compress(unsigned offset = 0) {
    const uint64_t fill = bit(words_[(size_ - 1) / 64], (size_ - 1) % 64) ? ~uint64_t{0} : 0;
    size_t word = size_ / 64;
    words_[word] |= fill << (size_ % 64);
    words_[word + 1] = fill;
    while (word > 0 && words_[word] == fill) --word;
    const auto needed = static_cast<unsigned>(64 * word + std::bit_width(words_[word] ^ fill) + 1);
    size_ = (offset + needed + 7) / 8 * 8 - offset;
  }

  [[nodiscard]] unsigned bits() const { return size_; }
  [[nodiscard]] std::span<const uint8_t> bytes() const {
    return {reinterpret_cast<const uint8_t*>(words_.data()), size_ / 8};
  }

 private:
  std::array<uint64_t, 8> words_{};
  unsigned size_ = 0;
};

}  // namespace hartline::etrace
