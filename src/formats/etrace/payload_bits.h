// The bits of a packet's payload, lowest first, with sign-based compression (RVET.7.13 to 7.17).
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "base/bits.h"

namespace hartline::etrace {

class PayloadReader {
 public:
  /// The payload has 1 to 31 bytes.
  explicit PayloadReader(std::span<const uint8_t> payload) : size_(8 * payload.size()) {
    bytes_.fill(bit(payload.back(), 7) ? 0xff : 0);
    std::copy(payload.begin(), payload.end(), bytes_.begin());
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
  size_t position_ = 0;
};

class PayloadWriter {
 public:
  void put(uint64_t value, unsigned width) {
    while (width > 0) {
      const auto used = static_cast<unsigned>(size_ % 8);
      const unsigned count = std::min(width, 8 - used);
      if (used == 0) bytes_.push_back(0);
      bytes_.back() |= static_cast<uint8_t>((value & low_mask(count)) << used);
      value >>= count;
      width -= count;
      size_ += count;
    }
  }

  /// The fewest whole bytes that extend to the same bits. At least one bit must have been put.
  std::vector<uint8_t> compressed() && {
    const uint8_t fill = bit(bytes_.back(), static_cast<unsigned>((size_ - 1) % 8)) ? 0xff : 0;
    put(fill, static_cast<unsigned>(8 * bytes_.size() - size_));
    while (bytes_.size() > 1 && bytes_.back() == fill &&
           bit(bytes_[bytes_.size() - 2], 7) == bit(fill, 7)) {
      bytes_.pop_back();
    }
    return std::move(bytes_);
  }

 private:
  std::vector<uint8_t> bytes_;
  size_t size_ = 0;
};

}  // namespace hartline::etrace
