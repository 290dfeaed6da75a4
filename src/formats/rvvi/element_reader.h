// From the elements of each logical line to slots.
#pragma once

#include <algorithm>

#include "base/text.h"
#include "formats/rvvi/keys.h"
#include "formats/rvvi/tokens.h"
#include "formats/rvvi/valid_event.h"

namespace hartline::rvvi {

/// Each function that reads an element returns false, with `fault_` set, if it is malformed.
class ElementReader {
 public:
  ElementReader(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink)
      : lines_(lines),
        messages_(setup.messages),
        xlen_(setup.isa.xlen()),
        sender_(setup, sink),
        unknown_key_(setup.messages.warn) {}

  void read();

 private:
  static constexpr size_t most_elements = size_t{1} << 20;  // in one logical line
  static constexpr size_t most_slots = size_t{1} << 16;

  struct Hart {
    Latched latched;
    uint64_t order = 0;
  };

  [[nodiscard]] const std::optional<uint64_t>& latest_time() const {
    return cycles_ ? cycles_ : time_;
  }

  [[gnu::always_inline]] void start_line() {
    used_ = 0;
    next_index_ = 0;
    modes_lead_ = false;
    open_slot();
  }

  static bool holds_retirement(Tokens tokens) {
    for (uint64_t pc = 0; tokens.more();) {
      const std::string_view word = tokens.word();
      if (word.empty()) break;
      if ((word == "RET" || word == "TRAP") && tokens.more() && tokens.hex(pc)) return true;
    }
    return false;
  }

  /// Whether the logical line has another token.
  [[gnu::always_inline]] bool more() {
    return tokens_.more() || (tokens_.is_continued() && more_on_later_line());
  }

  [[gnu::noinline]] bool more_on_later_line() {
    while (const std::optional<std::string_view> text = lines_.next()) {
      tokens_ = Tokens(text_ = *text);
      if (tokens_.more()) return true;
      if (!tokens_.is_continued() && !trim(text_).empty()) return false;
    }
    tokens_ = Tokens(text_ = {});
    ends_early_ = true;
    return false;
  }

  [[gnu::cold]] bool fail(std::string_view what) {
    fault_ = ends_early_ ? "column 1: the file ends after a backslash" : tokens_.expected(what);
    return false;
  }

  bool decimal(uint64_t& number, uint64_t most, std::string_view what) {
    return (more() && tokens_.decimal(number, most)) || fail(what);
  }

  bool hex(uint64_t& number, uint64_t most, std::string_view what) {
    return (more() && tokens_.hex(number, most)) || fail(what);
  }

  /// It lasts until the next token.
  bool word(std::string_view& text) {
    return (more() && !(text = tokens_.word()).empty()) || fail("a token, with its quotes closed");
  }

  /// A value of 64 bits at most, which may be padded to any width.
  bool narrow(trace::Value& value, std::string_view what) {
    if (!more()) return fail(what);
    value.known = UINT64_MAX;
    return tokens_.hex(value.bits) || padded_or_partial(value, what);
  }

  [[gnu::noinline]] bool padded_or_partial(trace::Value& value, std::string_view what) {
    const Tokens start = tokens_;
    spare_.clear();
    if (tokens_.value(value, spare_) &&
        std::all_of(spare_.begin(), spare_.end(),
                    [](const auto& part) { return part.bits == 0; })) {
      return true;
    }
    tokens_ = start;
    return fail(what);
  }

  [[nodiscard]] uint64_t zero_extended(uint64_t number) const {
    return xlen_ == 32 && number >> 31 == low_mask(33) ? number & UINT32_MAX : number;
  }

  [[gnu::always_inline]] void open_slot() {
    if (used_ == slots_.size()) slots_.emplace_back();
    slot_ = &slots_[used_++];
    slot_->clear();
    slot_->hart = hart_id_;
    slot_->line = lines_.number();
    slot_->offset = lines_.offset();
  }

  [[gnu::always_inline]] Slot& open_retirement(bool is_trap) {
    Slot& slot = *slot_;
    slot.is_valid = true;
    slot.is_trap = is_trap;
    slot.order = hart_->order++;
    slot.latched = hart_->latched;
    return slot;
  }

  const char* take_usual_start(std::string_view text);
  void read_line(std::string_view text);
  void finish_line(Key taken);
  bool read_elements(Key key);
  bool skip_unknown(std::string_view name);
  void abandon_line();

  bool read_element(Key key);
  bool read_retirement(bool is_trap);
  bool read_register(trace::RegisterFile file);
  [[nodiscard]] bool retirement_follows() const;
  bool is_for_open_slot();
  bool read_mode(Key key);
  bool read_order();
  bool read_delta(std::optional<uint64_t>& sum);
  bool read_net();
  bool read_meta();
  bool take_own(std::string_view note);
  bool read_pair(std::string_view element);
  bool read_memory();
  bool read_vendor();
  bool read_parameters();

  LineReader& lines_;
  const trace::Messages& messages_;
  unsigned xlen_;
  SlotSender sender_;
  WarnOnce unknown_key_;
  std::string_view text_;
  Tokens tokens_;
  std::string fault_;
  std::vector<trace::Value> spare_;
  bool ends_early_ = false;
  bool is_own_ = false;

  std::vector<Slot> slots_;  // the first `used_` are this line's, and the rest keep their memory
  size_t used_ = 0;
  Slot* slot_ = nullptr;
  uint64_t next_index_ = 0;
  bool modes_lead_ = false;

  trace::HartStates<Hart> harts_;
  uint32_t hart_id_ = 0;
  Hart* hart_ = &harts_[0];
  std::optional<uint64_t> cycles_;
  std::optional<uint64_t> time_;
};

}  // namespace hartline::rvvi
