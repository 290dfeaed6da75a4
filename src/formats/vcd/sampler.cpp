#include "formats/vcd/sampler.h"

#include <fmt/core.h>

#include <charconv>

#include "base/sixteen_digits.h"
#include "trace/text_trace.h"

namespace hartline::vcd {
namespace {

constexpr size_t code_table_size = size_t{1} << 16;

constexpr auto reversed_bytes = [] {
  std::array<uint32_t, 256> table{};
  for (uint32_t byte = 1; byte < table.size(); ++byte) {
    table[byte] = table[byte >> 1] >> 1 | (byte & 1) << 7;
  }
  return table;
}();

size_t code_hash(std::string_view code) {
  size_t hash = 0;
  for (const char letter : code) hash = hash * 97 + static_cast<uint8_t>(letter);
  return hash % code_table_size;
}

size_t short_code_index(std::string_view code) {
  return static_cast<uint8_t>(code[0]) |
         (code.size() == 2 ? size_t{static_cast<uint8_t>(code[1])} << 8 : 0);
}

bool is_level(char letter) {
  return std::string_view("01xXzZuUwW-").find(letter) != std::string_view::npos;
}

/// Takes the digits 0 and 1, and returns how many. `value` is of the last 64.
size_t take_binary(const char*& text, uint64_t& value) {
  const char* const first = text;
  for (unsigned count = 16; count == 16; text += count) {
    const uint32_t ones = places_of('1', text);
    count = static_cast<unsigned>(std::countr_one(ones | places_of('0', text)));
    const uint32_t digits = reversed_bytes[ones & 255] << 8 | reversed_bytes[ones >> 8];
    value = value << count | digits >> (16 - count);
  }
  return static_cast<size_t>(text - first);
}

/// The "\n" of a line that ends at `text`, or else null.
const char* newline_at(const char* text) {
  if (*text == '\r') ++text;
  return *text == '\n' ? text : nullptr;
}

}  // namespace

Sampler::Sampler(Words& words, const Variable& clock, const trace::Signal& valid)
    : words_(words),
      valid_(valid),
      targets_(1),
      by_short_code_(code_table_size),
      long_code_hashes_(code_table_size) {
  add_target(clock.code, {.width = 1});
}

void Sampler::watch(const Variable& variable, trace::Signal& signal) {
  signal.set_unknown();
  add_target(variable.code,
             {&signal, variable.offset, variable.width, variable.width == signal.width});
}

void Sampler::add_target(const std::string& code, Target target) {
  if (code.size() > 2) long_code_hashes_[code_hash(code)] = true;
  uint32_t& first = code.size() <= 2 ? by_short_code_[short_code_index(code)] : by_long_code_[code];
  target.next = std::exchange(first, static_cast<uint32_t>(targets_.size()));
  targets_.push_back(target);
}

inline uint32_t Sampler::find(std::string_view code) const {
  return code.size() <= 2 ? by_short_code_[short_code_index(code)] : find_long(code);
}

uint32_t Sampler::find_long(std::string_view code) const {
  if (!long_code_hashes_[code_hash(code)]) return 0;
  const auto found = by_long_code_.find(std::string(code));
  return found != by_long_code_.end() ? found->second : 0;
}

Sampler::Stop Sampler::next() {
  while (!stop_) {
    if (words_.at_line_end() && take_plain_lines()) break;
    const std::string_view word = words_.next();
    if (word.empty()) return Stop::end;
    take_word(word);
  }
  const Stop stop = stop_.value_or(Stop::end);
  stop_.reset();
  return stop;
}

/// The fast path, for lines of one time or one known value. `take_word` takes these too, and all
/// others. True at a stop.
bool Sampler::take_plain_lines() {
  LineReader& lines = words_.lines();
  while (const char* text = lines.peek()) {
    const char kind = *text++;
    uint64_t value = 0;
    if (kind == '#') {
      const char* const digits = text;
      if (const uint64_t first = eight_characters(text); are_decimal_digits(first)) {
        value = decimal_digits_value(first);
        text += 8;
      }
      for (unsigned digit = 0; (digit = static_cast<uint8_t>(*text) - unsigned{'0'}) < 10; ++text) {
        value = value * 10 + digit;
      }
      const char* const newline = newline_at(text);
      if (newline == nullptr || text == digits || text - digits > 19 ||
          newline + 1 == lines.whole_end())
        return false;
      lines.pass(newline);
      start_time(value);
      continue;
    }
    size_t size = 1;
    if (kind == 'b') {
      size = take_binary(text, value);
      if (*text++ != ' ' || size == 0) return false;
    } else if (kind == '0' || kind == '1') {
      value = kind == '1' ? 1 : 0;
    } else {
      return false;
    }
    const char* const code = text;
    if (static_cast<uint8_t>(*text) <= ' ') return false;
    for (++text; static_cast<uint8_t>(*text) > ' ';) ++text;
    const char* const newline = newline_at(text);
    if (newline == nullptr || newline + 1 == lines.whole_end()) return false;
    const uint32_t first = find({code, text});
    if (first != 0 && size > std::min(targets_[first].width, 64U)) return false;
    lines.pass(newline);
    change(first, value);
    if (stop_) return true;
  }
  return false;
}

void Sampler::take_word(std::string_view word) {
  const char kind = word[0];
  const size_t column = words_.column_of(word);
  const bool has_partner = !words_.at_line_end();
  // The simulator was stopped as it wrote, so a code may have lost its end.
  const bool cut = !has_partner && words_.lines().is_unterminated();
  if (kind == '$') return take_command(word);
  if (kind == '#' && word.size() > 1) {
    uint64_t time = 0;
    const auto [end, error] = std::from_chars(word.data() + 1, word.data() + word.size(), time);
    if (error == std::errc() && (end == word.data() + word.size() || *end == '.'))
      return start_time(time);
    if (end != word.data() + 1) {
      return stop_at_gap(trace::GapReason::damaged,
                         fmt::format("column {}: {} is not a time", column, excerpt(word)));
    }
  }
  if (is_level(kind) && word.size() > 1 &&
      (!has_partner || kind == '0' || kind == '1' || find(word.substr(1)) != 0 ||
       word.size() <= 3)) {
    return take_value(word.substr(0, 1), word.substr(1), column);
  }
  const auto lower = static_cast<char>(kind | 0x20);
  if (lower == 'b' && word.size() > 1 && is_level(word[1]) && has_partner) {
    return take_value(word.substr(1), words_.next(), column);
  }
  if ((lower == 'r' || lower == 's') && has_partner) {  // a real or a string, which no port is
    words_.next();
    if (words_.at_line_end() || column > 1) return;
  } else if (cut || (lower == 'b' && word.size() > 1 && is_level(word[1]))) {
    return stop_at_gap(
        trace::GapReason::damaged,
        fmt::format("column {}: {} is not a whole value change", column, excerpt(word)));
  }
  words_.skip_line();
}

void Sampler::take_command(std::string_view word) {
  if (word == "$dumpoff") {
    // An edge at this time may have been written before the command, but not after it.
    if (std::exchange(dumping_, false) && started_) {
      stop_at_gap(trace::GapReason::stopped, "$dumpoff suspends the waveform");
    }
  } else if (word == "$dumpon") {
    dumping_ = true;
  } else if (word == "$comment") {
    while (!word.empty() && word != "$end") word = words_.next();
  } else if (word == "$enddefinitions") {
    stop_at_gap(trace::GapReason::damaged, "a second header; split the file there");
  } else if (word != "$end" && word != "$dumpvars" && word != "$dumpall") {
    words_.skip_line();
  }
}

void Sampler::take_value(std::string_view digits, std::string_view code, size_t column) {
  const uint32_t first = find(code);
  if (first == 0) return;
  if (!scratch_.parse(digits, 1) || scratch_.bit_width() > targets_[first].width) {
    stop_at_gap(trace::GapReason::damaged,
                fmt::format("column {}: {} is not a value of {} bits", column, excerpt(digits),
                            targets_[first].width));
    scratch_.set_unknown();
  }
  change(first, scratch_);
}

inline void Sampler::change(uint32_t first, uint64_t bits) {
  if (first == 0) return;
  const Target& target = targets_[first];
  if (target.next == 0 && target.signal == nullptr) return change_clock(bits != 0 ? '1' : '0');
  if (target.next == 0 && target.is_whole && !armed_ && held_count_ == 0)
    return target.signal->set(bits);
  scratch_.set(bits);
  change(first, scratch_);
}

void Sampler::change(uint32_t first, const trace::Signal& value) {
  if (!armed_) release_held();
  for (uint32_t index = first; index != 0; index = targets_[index].next) {
    if (targets_[index].signal == nullptr) {
      change_clock(value.low.unknown != 0 ? 'x' : (value.low.bits != 0 ? '1' : '0'));
    } else if (!armed_ && !stop_) {
      store(targets_[index], value);
    } else {
      hold(index, value);
    }
  }
}

void Sampler::hold(uint32_t target, const trace::Signal& value) {
  // Only the last change of a variable at one time counts, which bounds the list.
  uint32_t& place = targets_[target].held_at;
  if (place >= held_count_ || held_[place].target != target) {
    place = static_cast<uint32_t>(held_count_++);
    if (place == held_.size()) held_.emplace_back();
  }
  held_[place].target = target;
  held_[place].value.assign(value);
}

inline void Sampler::change_clock(char level) {
  if (std::exchange(clock_, level) != '0' || level != '1' || !armed_) return;
  armed_ = false;
  started_ = true;
  if (!stop_) stop_ = Stop::edge;
}

void Sampler::store(const Target& target, const trace::Signal& value) {
  if (target.is_whole) {
    target.signal->assign(value);
  } else {
    target.signal->deposit(target.offset, target.width, value);
  }
}

inline void Sampler::release_held() {
  for (const Change& held : std::span(held_).first(std::exchange(held_count_, 0))) {
    store(targets_[held.target], held.value);
  }
}

inline void Sampler::start_time(uint64_t time) {
  if (time == time_ && time != 0) return;
  time_ = time;
  release_held();
  // Until reset, nothing is known of any port.
  const uint64_t maybe =
      valid_.low.bits | (started_ ? valid_.low.unknown & low_mask(valid_.width) : 0);
  armed_ = maybe != 0 && dumping_ && clock_ != '1';
}

void Sampler::stop_at_gap(trace::GapReason reason, std::string message) {
  gap_ = trace::gap_at(words_.lines(), reason, std::move(message));
  stop_ = Stop::gap;
}

}  // namespace hartline::vcd
