// The fast path of `Grammar`, for the group of an ordinary instruction with its items in the order
// that Bluespec's cores use. The grammar takes these too, and all others.
#pragma once

#include "formats/bluespec/items.h"

namespace hartline::bluespec {

/// Each call takes one item if it is next, and otherwise takes nothing.
class UsualItems {
 public:
  /// No group of these items is longer.
  static constexpr ptrdiff_t group_room = 64;

  explicit UsualItems(const Widths& widths)
      : x_(widths.xlen / 8), f_(widths.flen / 8), address_(widths.address_bytes()) {}

  static bool mark(const uint8_t*& at, Op op) {
    if (static_cast<Op>(*at) != op) return false;
    ++at;
    return true;
  }

  bool pc(const uint8_t*& at, uint64_t& value) const { return state(at, State::pc, x_, value); }

  bool address(const uint8_t*& at, uint64_t& value) const {
    return state(at, State::effective_address, address_, value);
  }

  /// Returns its length, or 0. Lengths are too mixed to predict, so this does not branch on them.
  static unsigned instruction(const uint8_t*& at, uint32_t& bits) {
    const unsigned wide = *at - static_cast<unsigned>(Op::instruction16);
    if (wide > 1 || wide != ((at[1] & 3) == 3 ? 1U : 0U)) return 0;
    bits = load<uint32_t>(at + 1) & (0xffff | (0U - wide));
    at += 3 + 2 * wide;
    return 2 + 2 * wide;
  }

  /// The whole of an f register, or of an x register other than x0. Returns its address, or 0.
  unsigned full_register(const uint8_t*& at, uint64_t& value) const {
    if (static_cast<Op>(*at) != Op::full_register) return 0;
    const unsigned address = load<uint16_t>(at + 1);
    if (address > first_x_address && address < first_f_address) [[likely]] {
      value = x_.take(at, 3);
    } else if (address >= first_f_address && address < register_address_count && f_.bytes != 0) {
      value = f_.take(at, 3);
    } else {
      return 0;
    }
    return address;
  }

  /// Returns its size, or 0.
  static unsigned store_data(const uint8_t*& at, uint64_t& value) {
    const unsigned power = at[1] - static_cast<unsigned>(State::store8);
    if (static_cast<Op>(*at) != Op::additional_state || power > 3) return 0;
    value = Field(1U << power).take(at, 2);
    return 1U << power;
  }

 private:
  struct Field {
    explicit Field(unsigned size) : bytes(size), mask(low_mask(8 * size)) {}

    /// Of the item at `at`, which has `head` bytes before it.
    uint64_t take(const uint8_t*& at, size_t head) const {
      const uint64_t value = load<uint64_t>(at + head) & mask;
      at += head + bytes;
      return value;
    }

    size_t bytes;
    uint64_t mask;
  };

  static bool state(const uint8_t*& at, State which, const Field& field, uint64_t& value) {
    const unsigned head = static_cast<unsigned>(Op::additional_state) | static_cast<unsigned>(which)
                                                                            << 8;
    if (load<uint16_t>(at) != head) return false;
    value = field.take(at, 2);
    return true;
  }

  Field x_;
  Field f_;
  Field address_;
};

}  // namespace hartline::bluespec
