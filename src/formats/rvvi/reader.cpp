#include "formats/rvvi/reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "formats/rvvi/keys.h"
#include "formats/rvvi/tokens.h"
#include "formats/rvvi/usual_tokens.h"
#include "formats/rvvi/valid_event.h"

namespace hartline::rvvi {
namespace {

using trace::RegisterFile;

/// Each function that reads an element returns false, with `fault_` set, if it is malformed.
class ElementReader {
 public:
  ElementReader(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink)
      : lines_(lines),
        messages_(setup.messages),
        xlen_(setup.isa.xlen()),
        sender_(setup, sink),
        unknown_key_(setup.messages.warn) {}

  [[gnu::flatten]] void read() {
    while (const std::optional<std::string_view> text = lines_.next()) {
      const char* const rest = take_usual_start(*text);
      if (rest == text->data()) {
        read_line(*text);
      } else if (rest == text->data() + text->size()) {
        sender_.send_one(*slot_, latest_time());
      } else {
        tokens_ = Tokens(text_ = *text);
        tokens_.move_to(rest);
        finish_line(Key::unknown);
      }
    }
  }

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

  /// The fast path: a `RET` that starts a line, and the `MODE` and `X` elements that follow it.
  /// Returns where it stopped.
  [[gnu::always_inline]] const char* take_usual_start(std::string_view text) {
    UsualTokens tokens(text);
    uint64_t pc = 0;
    uint64_t number = 0;
    if (!tokens.key<"RET ">() || !tokens.hex(pc) || !tokens.hex(number)) return text.data();
    start_line();
    Slot& slot = open_retirement(false);
    slot.index = static_cast<uint8_t>(next_index_++);
    slot.pc = zero_extended(pc);
    slot.bits = number;
    const char* rest = tokens.place();
    for (unsigned count = 0, index = 0; count < 4 && !tokens.at_end(); ++count) {
      if (tokens.key<"X ">()) {
        if (!tokens.register_number(index) || index == 0 || !tokens.hex(number)) break;
        trace::Register& write = slot.writes.emplace_back();
        write.index = static_cast<uint16_t>(index);
        write.value = trace::Value::of(zero_extended(number));
      } else if (tokens.key<"MODE ">() && tokens.hex(number) && number <= 7) {
        slot.latched.mode = hart_->latched.mode = static_cast<uint8_t>(number);
      } else {
        break;
      }
      rest = tokens.place();
    }
    return rest;
  }

  [[gnu::noinline]] void read_line(std::string_view text) {
    tokens_ = Tokens(text_ = text);
    if (!tokens_.more() && !tokens_.is_continued()) return;
    Key first = Key::unknown;
    if (!tokens_.is_continued() && (first = key_named(tokens_.word())) == Key::unknown) {
      if (!holds_retirement(tokens_)) return lines_.skip(text);
      tokens_ = Tokens(text_);
    }
    start_line();
    finish_line(first);
  }

  [[gnu::always_inline]] void start_line() {
    used_ = 0;
    next_index_ = 0;
    modes_lead_ = false;
    open_slot();
  }

  [[gnu::noinline]] void finish_line(Key taken) {
    if (!read_elements(taken)) return abandon_line();
    sender_.send(std::span(slots_).first(used_), latest_time());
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

  /// `key`, unless it is unknown, has been taken already.
  bool read_elements(Key key) {
    if (key != Key::unknown && !read_element(key)) return false;
    for (size_t count = 0; more(); ++count) {
      if (count == most_elements || used_ == most_slots) return fail("the end of so long an event");
      std::string_view name;
      if (!word(name)) return false;
      key = key_named(name);
      if (key != Key::unknown) {
        if (!read_element(key)) return false;
      } else if (!skip_unknown(name)) {
        tokens_.move_to(name.data());
        return fail("an element's key");
      }
    }
    return !ends_early_ || fail({});
  }

  bool read_element(Key key) {
    uint64_t number = 0;
    switch (key) {
      case Key::ret:
      case Key::trap: return read_retirement(key == Key::trap);
      case Key::x: return read_register(RegisterFile::x);
      case Key::f: return read_register(RegisterFile::f);
      case Key::v: return read_register(RegisterFile::v);
      case Key::c: return read_register(RegisterFile::csr);
      case Key::mode:
      case Key::virt:
      case Key::dm: return read_mode(key);
      case Key::order: return read_order();
      case Key::hart:
        if (!decimal(number, UINT32_MAX, "a hart")) return false;
        hart_ = &harts_[hart_id_ = static_cast<uint32_t>(number)];
        if (slot_->hart != hart_id_) next_index_ = 0;
        if (slot_->hart != hart_id_ || slot_->is_valid) open_slot();
        return true;
      case Key::issue:
        if (!decimal(next_index_, UINT8_MAX, "a slot")) return false;
        if (slot_->is_valid) open_slot();
        return true;
      case Key::cycle:
      case Key::time: return read_delta(key == Key::cycle ? cycles_ : time_);
      case Key::net: return read_net();
      case Key::meta: return read_meta();
      case Key::mem: return read_memory();
      case Key::state: return read_pair("STATE");
      case Key::version:
        return decimal(number, UINT32_MAX, "a version") && decimal(number, UINT32_MAX, "a version");
      case Key::vendor: return read_vendor();
      case Key::params: return read_parameters();
      case Key::unknown: break;
    }
    return true;
  }

  /// A producer's own element reaches to the next key that is known.
  bool skip_unknown(std::string_view name) {
    const auto is_upper = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
    uint64_t number = 0;
    if (!is_upper(name[0]) || Tokens(name).hex(number)) return false;
    if (unknown_key_.is_due()) {
      unknown_key_(fmt::format("{}: skipped the unknown element {}, and any others", lines_.place(),
                               excerpt(name)));
    }
    while (more()) {
      Tokens probe = tokens_;
      const std::string_view next = probe.word();
      if (next.empty() || key_named(next) != Key::unknown) break;
      tokens_ = probe;
    }
    return true;
  }

  [[gnu::always_inline]] Slot& open_retirement(bool is_trap) {
    Slot& slot = *slot_;
    slot.is_valid = true;
    slot.is_trap = is_trap;
    slot.order = hart_->order++;
    slot.latched = hart_->latched;
    return slot;
  }

  bool read_retirement(bool is_trap) {
    if (slot_->is_valid) open_slot();
    Slot& slot = open_retirement(is_trap);
    slot.line = lines_.number();
    slot.offset = lines_.offset();
    if (next_index_ > UINT8_MAX) return fail("at most 256 retirements of a hart in an event");
    slot.index = static_cast<uint8_t>(next_index_++);
    trace::Value pc;
    trace::Value bits;
    if (!narrow(pc, "a pc") || !narrow(bits, "instruction bits")) return false;
    slot.pc = pc.known == UINT64_MAX ? std::optional(zero_extended(pc.bits)) : std::nullopt;
    slot.bits = bits.known == UINT64_MAX ? std::optional(bits.bits) : std::nullopt;
    return true;
  }

  bool read_register(RegisterFile file) {
    uint64_t index = 0;
    if (!(file == RegisterFile::csr ? hex(index, 4095, "a CSR's number")
                                    : decimal(index, 31, "a register's number"))) {
      return false;
    }
    Slot& slot = *slot_;
    trace::Register& write = slot.writes.emplace_back();
    write.file = file;
    write.index = static_cast<uint16_t>(index);
    if (file == RegisterFile::x || file == RegisterFile::csr) {
      if (!narrow(write.value, "a value of 64 bits at most")) return false;
      write.value.bits = zero_extended(write.value.bits);
    } else {
      const size_t first = slot.upper.size();
      if (!more() || !tokens_.value(write.value, slot.upper)) return fail("a value");
      if (slot.upper.size() > first) {
        slot.wide.push_back({slot.writes.size() - 1, first, slot.upper.size() - first});
      }
    }
    write.place = lines_.number();
    if (file == RegisterFile::x && index == 0) slot.writes.pop_back();
    return true;
  }

  /// Whether only such elements as may lead a retirement lie before the next one.
  [[nodiscard]] bool retirement_follows() const {
    for (Tokens probe = tokens_; probe.more() || probe.is_continued();) {
      if (probe.is_continued()) return true;
      const Key key = key_named(probe.word());
      if (key == Key::ret || key == Key::trap || key == Key::issue) return true;
      if (key != Key::mode && key != Key::dm && key != Key::virt && key != Key::order) return false;
      if (probe.more()) probe.word();
    }
    return false;
  }

  /// Between two retirements, an element is on the side that the line's first such element is on.
  bool is_for_open_slot() {
    if (!slot_->is_valid) modes_lead_ = true;
    return slot_->is_valid && !(modes_lead_ && retirement_follows());
  }

  bool read_mode(Key key) {
    uint64_t number = 0;
    if (!hex(number, key == Key::mode ? 7 : 1, key == Key::mode ? "a mode" : "0 or 1"))
      return false;
    Latched& latched = hart_->latched;
    if (key == Key::mode) latched.mode = static_cast<uint8_t>(number);
    if (key == Key::virt) latched.is_virtual = number != 0;
    if (key == Key::dm) latched.debug_mode = number != 0;
    if (is_for_open_slot()) slot_->latched = latched;
    return true;
  }

  /// The specification has it before its retirement, but one that ends a line can only follow it.
  bool read_order() {
    if (!decimal(hart_->order, UINT64_MAX, "an order")) return false;
    if (slot_->is_valid && !(more() && retirement_follows())) slot_->order = hart_->order++;
    return true;
  }

  bool read_delta(std::optional<uint64_t>& sum) {
    uint64_t delta = 0;
    if (!decimal(delta, UINT64_MAX, "a delta")) return false;
    sum = sum.value_or(0) + delta;
    if (&sum == &time_ && cycles_ && slot_->is_valid) {
      slot_->attributes.push_back({"TIME", trace::Value::of(*sum)});
    }
    return true;
  }

  bool read_net() {
    std::string_view name;
    if (!word(name)) return false;
    Slot::Named& net = slot_->nets.emplace_back();
    net.name = unquoted(name);
    return narrow(net.value, "a value of 64 bits at most");
  }

  bool read_meta() {
    uint64_t count = 0;
    if (!decimal(count, most_elements, "a count of tokens")) return false;
    std::string& notes = slot_->notes;
    const size_t start = notes.size();
    for (std::string_view token; count > 0; --count) {
      if (!word(token)) return false;
      notes += token;
      if (count > 1) notes += ' ';
    }
    if (is_own_ && take_own(std::string_view(notes).substr(start))) {
      notes.resize(start);
    } else {
      notes += '\n';
    }
    return true;
  }

  bool take_own(std::string_view note) {
    Tokens tokens(note);
    const std::string_view name = tokens.word();
    const auto number = [&]() -> std::optional<uint64_t> {
      uint64_t value = 0;
      if (tokens.more() && tokens.hex(value)) return value;
      tokens.word();
      return std::nullopt;
    };
    if (name == own::exception || name == own::interrupt) {
      slot_->stated_trap = trace::Trap{number(), name == own::interrupt, number()};
    } else if (name == own::no_mode) {
      slot_->latched.mode.reset();
    } else if (name == own::no_bits) {
      slot_->bits.reset();
    } else if (name == own::no_pc) {
      slot_->pc.reset();
    } else {
      return name == own::carries;
    }
    return true;
  }

  /// A pair is an attribute if its value is a number, and else an annotation.
  bool read_pair(std::string_view element) {
    std::string_view token;
    if (!word(token)) return false;
    const std::string name(token);
    if (!word(token)) return false;
    Tokens digits(unquoted(token));
    if (uint64_t number = 0; digits.hex(number) && !digits.more()) {
      slot_->attributes.push_back({std::string(unquoted(name)), trace::Value::of(number)});
    } else {
      slot_->notes += fmt::format("{} {} {}\n", element, name, token);
    }
    return true;
  }

  bool read_memory() {
    std::string_view bus;
    if (!word(bus)) return false;
    const bool is_data = unquoted(bus) != "I";
    uint64_t size = 0;
    uint64_t address = 0;
    uint64_t physical = 0;
    uint64_t count = 0;
    if (!decimal(size, 8192, "a size in bytes") || !hex(address, UINT64_MAX, "an address") ||
        !hex(physical, UINT64_MAX, "an address") || !decimal(count, 256, "a count of pairs")) {
      return false;
    }
    if (slot_->accesses.size() > most_elements) return fail("the end of so long an event");
    if (!is_data) slot_->attributes.push_back({"fetch_paddr", trace::Value::of(physical)});
    for (uint64_t done = 0; is_data && (done == 0 || done < size); done += 8) {
      slot_->accesses.push_back({.hart = hart_id_,
                                 .size = static_cast<uint8_t>(std::min<uint64_t>(8, size - done)),
                                 .address = zero_extended(address) + done,
                                 .physical_address = physical + done,
                                 .place = lines_.number() != slot_->line ? lines_.number() : 0});
    }
    for (; count > 0; --count) {
      if (!read_pair("MEM")) return false;
    }
    return true;
  }

  bool read_vendor() {
    std::string_view name;
    if (!word(name)) return false;
    is_own_ = unquoted(name) == own::vendor;
    uint64_t version = 0;
    if (!hex(version, UINT64_MAX, "a version")) return false;
    if (more()) tokens_.decimal(version);
    return true;
  }

  /// Their values come from the survey, which is before the first event.
  bool read_parameters() {
    uint64_t count = 0;
    if (!decimal(count, 256, "a count of pairs")) return false;
    for (std::string_view token; count > 0; --count) {
      if (!word(token)) return false;
      const bool is_xlen = unquoted(token) == "XLEN";
      if (!word(token)) return false;
      if (is_xlen && parse_number(token) != xlen_) {
        messages_.warn(fmt::format("{}: XLEN is {}, but the trace is read as RV{}", lines_.place(),
                                   excerpt(token), xlen_));
      }
    }
    return true;
  }

  void abandon_line() {
    trace::Gap gap = trace::gap_at(lines_, trace::GapReason::damaged, fault_);
    gap.hart = hart_id_;
    for (std::optional text = text_; text && trim(*text).ends_with('\\');) text = lines_.next();
    messages_.on_gap(gap);
    sender_.send(gap);
  }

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

}  // namespace

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink) {
  ElementReader(lines, setup, sink).read();
  lines.report_if_empty(setup.messages.warn);
}

}  // namespace hartline::rvvi
