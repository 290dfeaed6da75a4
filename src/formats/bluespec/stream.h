// A whole stream through the grammar, in constant memory, finding its way again after damage.
#pragma once

#include <string>
#include <vector>

#include "base/stream.h"
#include "formats/bluespec/items.h"
#include "trace/event.h"

namespace hartline::bluespec {

/// The part of a stream that is in memory. `item_room` zeros follow it.
class Window {
 public:
  explicit Window(ByteSource& source);

  /// Keeps the bytes from `from` on, and reads until there are `least` or the stream ends. Returns
  /// where `from` is now.
  const uint8_t* refill(const uint8_t* from, size_t least);

  /// The first place from `from` on where sound groups begin, or else the end of the stream.
  const uint8_t* resume(const uint8_t* from, const Widths& widths);

  [[nodiscard]] const uint8_t* end() const { return bytes_.data() + size_; }
  /// An item that starts before this is whole, unless the stream ends within it.
  [[nodiscard]] const uint8_t* safe_end() const { return ended_ ? end() : end() - item_room; }
  [[nodiscard]] uint64_t offset_of(const uint8_t* at) const {
    return passed_ + static_cast<uint64_t>(at - bytes_.data());
  }

 private:
  ByteSource& source_;
  std::vector<uint8_t> bytes_;
  size_t size_ = 0;
  uint64_t passed_ = 0;
  bool ended_ = false;
};

/// The end of the group that begins at `at`, or null if it is empty, unsound or cut short. Of a
/// very long one, only the start is looked at. `item_room` bytes past `end` must be readable.
template <class Visitor>
const uint8_t* sound_group_end(const uint8_t* at, const uint8_t* end, const Widths& widths,
                               Visitor& visitor) {
  constexpr unsigned enough_items = 256;
  if (static_cast<Op>(*at) != Op::begin_group) return nullptr;
  Grammar grammar(widths);
  for (unsigned items = 0; items < enough_items; ++items) {
    if (at >= end) return nullptr;
    const uint8_t* next = grammar.read(at, visitor);
    if (next == nullptr) return nullptr;
    const auto op = static_cast<Op>(*at);
    if (op == Op::end_group) return items > 1 ? next : nullptr;
    if (op == Op::begin_group && items > 0) return items > 1 ? at : nullptr;
    at = next;
  }
  return at <= end ? at : nullptr;
}

/// Whether this many sound groups follow each other from `at`, or fewer that reach `end`.
bool starts_groups(const uint8_t* at, const uint8_t* end, const Widths& widths, unsigned count);

trace::Gap damage_gap(uint64_t offset, uint8_t opcode, std::string_view why,
                      std::optional<uint64_t> resumes);
trace::Gap cut_gap(uint64_t offset);

/// Beside what an ItemVisitor has, the visitor needs `damage(const trace::Gap&)`, which voids the
/// items since the last `end`. Returns the stream's size.
template <class Visitor>
uint64_t read_stream(ByteSource& source, const Widths& widths, Visitor& visitor) {
  Window window(source);
  Grammar grammar(widths);
  const uint8_t* at = window.end();
  while (at = window.refill(at, 2 * item_room), at != window.end()) {
    const uint8_t* const safe_end = window.safe_end();
    const uint8_t* const first = at;
    const uint64_t first_offset = window.offset_of(at);
    const uint8_t* next = at;
    const auto has_next = [&] { return next != nullptr && next < safe_end; };
    const auto take = [&](Op op) __attribute__((always_inline)) {
      if (!has_next() || static_cast<Op>(*next) != op) return;
      at = next;
      visitor.at(first_offset + static_cast<uint64_t>(at - first), at);
      next = grammar.read(op, at, visitor);
      visitor.passed(next);
    };
    while (has_next()) {
      if (grammar.is_between_groups()) {
        next = visitor.skim(next, safe_end, first_offset + static_cast<uint64_t>(next - first));
      }
      // Asking for items in their usual order is much easier to predict than one choice among all.
      const uint8_t* const before = next;
      take(Op::begin_group);
      take(Op::additional_state);
      take(Op::increment_pc);
      take(Op::instruction16);
      take(Op::instruction32);
      take(Op::full_register);
      take(Op::additional_state);
      take(Op::end_group);
      if (next == before && has_next()) take(static_cast<Op>(*next));
    }
    if (next != nullptr && next <= window.end()) {
      at = next;
      continue;
    }
    const uint64_t offset = window.offset_of(at);
    const uint8_t opcode = *at;
    if (next != nullptr) {
      at = window.end();
      visitor.damage(cut_gap(offset));
    } else {
      at = window.resume(at, widths);
      visitor.damage(
          damage_gap(offset, opcode, grammar.fault(),
                     at != window.end() ? std::optional(window.offset_of(at)) : std::nullopt));
    }
    grammar = Grammar(widths);
  }
  if (!grammar.finish(visitor)) visitor.damage(cut_gap(window.offset_of(at)));
  return window.offset_of(at);
}

}  // namespace hartline::bluespec
