// The grammar of the stream: one item at a time, checked and handed to a visitor.
#pragma once

#include <string_view>
#include <utility>

#include "base/bits.h"
#include "formats/bluespec/wire.h"

namespace hartline::bluespec {

/// No item is longer, and this many bytes at its start must be readable.
constexpr size_t item_room = 32;

/// What a group holds, as bits of a set. The bit of additional state is its identifier's.
enum Holds : uint32_t {
  holds_store_data = 0xf0,
  holds_increment = 1U << 11,
  holds_instruction = 1U << 12,
  holds_reset = 1U << 13,
  holds_initialization = 1U << 14,
  holds_register = 1U << 15,
  holds_request = 1U << 16,
};

constexpr uint32_t holds(State state) {
  return 1U << static_cast<unsigned>(state);
}

/// A visitor derives from this, and hides what it wants to hear of.
struct ItemVisitor {
  /// Before each item.
  void at(uint64_t /*offset*/, const uint8_t* /*bytes*/) {}
  /// After each item.
  void passed(const uint8_t* /*end*/) {}
  /// Between groups: it may take whole ones that lie before `end`. Returns where it stopped.
  const uint8_t* skim(const uint8_t* at, const uint8_t* /*end*/, uint64_t /*offset*/) { return at; }
  void begin() {}
  /// The end of a group, or of items outside any. `implied` by the begin that follows.
  void end(uint32_t /*held*/, bool /*implied*/) {}
  void mark(Op /*op*/) {}
  void instruction(uint32_t /*bits*/, unsigned /*bytes*/) {}
  void full_register(unsigned /*address*/, uint64_t /*value*/) {}
  void incremental_register(Op /*op*/, unsigned /*address*/, uint8_t /*operand*/) {}
  void state(State /*state*/, uint64_t /*value*/) {}
  void request(uint64_t /*address*/, MemoryOp /*op*/, unsigned /*bytes*/, uint64_t /*data*/) {}
  void response(MemoryOp /*op*/, unsigned /*bytes*/, bool /*failed*/, uint64_t /*data*/) {}
};

class Grammar {
 public:
  /// Past this, registers and requests are allowed only in a group of state initialisation.
  static constexpr unsigned most_items = 1U << 16;

  explicit Grammar(const Widths& widths) : widths_(widths) {}

  /// Returns the item's end, or null if it breaks a rule, which `fault` then names.
  template <class Visitor>
  const uint8_t* read(const uint8_t* item, Visitor& visitor) {
    return read(static_cast<Op>(*item), item, visitor);
  }

  /// The same for a caller that knows the opcode, and so is spared the choice.
  template <class Visitor>
  [[gnu::always_inline]] const uint8_t* read(Op op, const uint8_t* item, Visitor& visitor) {
    const uint8_t request = std::exchange(request_, no_request);
    switch (op) {
      case Op::begin_group:
        if ((open_ || held_ != 0) && !close(visitor, true)) return nullptr;
        open_ = true;
        visitor.begin();
        return item + 1;
      case Op::end_group:
        if (!open_) return refuse("a group ends that never began");
        return close(visitor, false) ? item + 1 : nullptr;
      case Op::increment_pc: return mark(item, holds_increment, visitor);
      case Op::hart_reset: return mark(item, holds_reset, visitor);
      case Op::state_initialization: return mark(item, holds_initialization, visitor);
      case Op::instruction16:
      case Op::instruction32: {
        const unsigned bytes = op == Op::instruction16 ? 2 : 4;
        if (!open_) return refuse("an instruction outside any group");
        if (bytes == 2 && (item[1] & 3) == 3) return refuse("a 32-bit instruction in 16 bits");
        if (!add(holds_instruction)) return refuse("a second instruction in one group");
        visitor.instruction(static_cast<uint32_t>(number(item + 1, bytes)), bytes);
        return item + 1 + bytes;
      }
      case Op::full_register:
      case Op::add_to_register:
      case Op::or_into_register: return read_register(op, item, visitor);
      case Op::additional_state: return read_state(item, visitor);
      case Op::memory_request: return read_request(item, visitor);
      case Op::memory_response: return read_response(item, request, visitor);
    }
    return refuse("no such opcode");
  }

  /// At the end of the stream. False if that is within a group.
  template <class Visitor>
  bool finish(Visitor& visitor) {
    return !open_ && (held_ == 0 || close(visitor, true));
  }

  [[nodiscard]] bool is_between_groups() const { return !open_ && held_ == 0; }
  [[nodiscard]] std::string_view fault() const { return fault_; }

 private:
  static constexpr uint8_t no_request = 0xff;

  /// Of 1 to 8 bytes.
  static uint64_t number(const uint8_t* at, unsigned bytes) {
    return load<uint64_t>(at) & (~uint64_t{0} >> (64 - 8 * bytes));
  }

  const uint8_t* refuse(const char* why) {
    fault_ = why;
    return nullptr;
  }

  bool add(uint32_t kind) { return (std::exchange(held_, held_ | kind) & kind) == 0; }

  bool add_to_list(uint32_t kind) {
    held_ |= kind;
    return ++items_ <= most_items || !open_ || (held_ & holds_initialization) != 0;
  }

  template <class Visitor>
  [[gnu::always_inline]] bool close(Visitor& visitor, bool implied) {
    if ((held_ & (holds_increment | holds_instruction)) == holds_increment) {
      return refuse("the group increments the pc, but has no instruction") != nullptr;
    }
    if ((held_ & holds_initialization) != 0 && (held_ & (holds_instruction | holds_reset)) != 0) {
      return refuse("state initialisation in a group with an instruction or a reset") != nullptr;
    }
    visitor.end(open_ ? held_ : held_ | ((held_ & holds_reset) != 0 ? 0 : outside_marks()),
                implied);
    held_ = items_ = 0;
    open_ = false;
    return true;
  }

  /// State that changes outside any group is no instruction's or trap's doing.
  [[nodiscard]] uint32_t outside_marks() const {
    return held_ == holds_request ? 0U : uint32_t{holds_initialization};
  }

  template <class Visitor>
  const uint8_t* mark(const uint8_t* item, uint32_t kind, Visitor& visitor) {
    if (!add(kind)) return refuse("the same opcode twice in one group");
    visitor.mark(static_cast<Op>(*item));
    return item + 1;
  }

  template <class Visitor>
  [[gnu::always_inline]] const uint8_t* read_register(Op op, const uint8_t* item,
                                                      Visitor& visitor) {
    const unsigned address = load<uint16_t>(item + 1);
    const unsigned bytes = register_bytes(address, widths_);
    if (bytes == 0) return refuse("no such register");
    if (!add_to_list(holds_register)) return refuse("more than 65,536 items in one group");
    if (op != Op::full_register) {
      visitor.incremental_register(op, address, item[3]);
      return item + 4;
    }
    visitor.full_register(address, number(item + 3, bytes));
    return item + 3 + bytes;
  }

  template <class Visitor>
  [[gnu::always_inline]] const uint8_t* read_state(const uint8_t* item, Visitor& visitor) {
    const auto state = static_cast<State>(item[1]);
    const unsigned bytes = state == State::pc ? widths_.xlen / 8 : state_bytes(state, widths_);
    if (bytes == 0) return refuse("no such identifier of additional state");
    if (state == State::privilege && item[2] > 3) return refuse("no such privilege mode");
    const bool stores = (holds(state) & holds_store_data) != 0;
    if (!add(stores ? uint32_t{holds_store_data} : holds(state)) && open_) {
      return refuse("the same additional state twice in one group");
    }
    visitor.state(state, number(item + 2, bytes));
    return item + 2 + bytes;
  }

  template <class Visitor>
  const uint8_t* read_request(const uint8_t* item, Visitor& visitor) {
    const uint8_t* kind = item + 1 + widths_.address_bytes();
    const auto op = static_cast<MemoryOp>(*kind & 15);
    if (op > MemoryOp::fetch || *kind >> 4 > 3) return refuse("no such memory request");
    if (!add_to_list(holds_request)) return refuse("more than 65,536 items in one group");
    const unsigned bytes = 1U << (*kind >> 4);
    request_ = *kind;
    visitor.request(number(item + 1, widths_.address_bytes()), op, bytes,
                    request_has_data(op) ? number(kind + 1, bytes) : 0);
    return kind + 1 + (request_has_data(op) ? bytes : 0);
  }

  template <class Visitor>
  const uint8_t* read_response(const uint8_t* item, uint8_t request, Visitor& visitor) {
    if (request == no_request) return refuse("a memory response that follows no request");
    if ((item[1] & 15) > 3 || item[1] >> 4 > 1) return refuse("no such memory response");
    const auto op = static_cast<MemoryOp>(request & 15);
    const unsigned bytes = 1U << (item[1] & 15);
    visitor.response(op, bytes, item[1] >> 4 != 0,
                     response_has_data(op) ? number(item + 2, bytes) : 0);
    return item + 2 + (response_has_data(op) ? bytes : 0);
  }

  Widths widths_;
  uint32_t held_ = 0;
  uint32_t items_ = 0;
  uint8_t request_ = no_request;  // the op and size of the last item, if it is a request
  bool open_ = false;
  const char* fault_ = "";
};

}  // namespace hartline::bluespec
