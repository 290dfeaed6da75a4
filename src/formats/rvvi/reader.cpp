#include "formats/rvvi/reader.h"

#include <fmt/core.h>

#include "formats/rvvi/element_reader.h"
#include "formats/rvvi/usual_tokens.h"

namespace hartline::rvvi {

[[gnu::flatten]] void ElementReader::read() {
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

/// The fast path: a `RET` that starts a line, and the `MODE` and `X` elements that follow it.
/// Returns where it stopped.
[[gnu::always_inline]] inline const char* ElementReader::take_usual_start(std::string_view text) {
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

[[gnu::noinline]] void ElementReader::read_line(std::string_view text) {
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

[[gnu::noinline]] void ElementReader::finish_line(Key taken) {
  if (!read_elements(taken)) return abandon_line();
  sender_.send(std::span(slots_).first(used_), latest_time());
}

/// `key`, unless it is unknown, has been taken already.
bool ElementReader::read_elements(Key key) {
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

/// A producer's own element reaches to the next key that is known.
bool ElementReader::skip_unknown(std::string_view name) {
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

void ElementReader::abandon_line() {
  trace::Gap gap = trace::gap_at(lines_, trace::GapReason::damaged, fault_);
  gap.hart = hart_id_;
  for (std::optional text = text_; text && trim(*text).ends_with('\\');) text = lines_.next();
  messages_.on_gap(gap);
  sender_.send(gap);
}

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink) {
  ElementReader(lines, setup, sink).read();
  lines.report_if_empty(setup.messages.warn);
}

}  // namespace hartline::rvvi
