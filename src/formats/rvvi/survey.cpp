#include <algorithm>

#include "base/text.h"
#include "formats/rvvi/keys.h"
#include "formats/rvvi/reader.h"
#include "formats/rvvi/tokens.h"

namespace hartline::rvvi {
namespace {

std::vector<std::string_view> words_of(std::string_view line) {
  std::vector<std::string_view> words;
  for (Tokens tokens(line); tokens.more();) {
    const std::string_view word = tokens.word();
    if (word.empty()) break;
    words.push_back(unquoted(word));
  }
  return words;
}

/// 0 for a word that is no value.
unsigned hex_digits(std::string_view word) {
  trace::LineScanner scan(word);
  uint64_t number = 0;
  const unsigned digits = scan.hex(number);
  return scan.at_end() ? digits : 0;
}

uint32_t field_of(Key key) {
  switch (key) {
    case Key::mode: return trace::has_privilege;
    case Key::dm: return trace::has_debug_mode;
    case Key::cycle:
    case Key::time: return trace::has_time;
    case Key::mem: return trace::has_addresses;
    case Key::net: return trace::has_state_changes;
    case Key::meta: return trace::has_annotations;
    case Key::f: return trace::has_f_writes;
    case Key::v: return trace::has_v_writes;
    default: return 0;
  }
}

void take_parameter(std::string_view name, std::string_view text, trace::Description& description) {
  const std::optional<uint64_t> number = parse_number(text);
  if (!number || *number > 65536) return;
  const auto value = static_cast<unsigned>(*number);
  if (name == "XLEN" && (value == 32 || value == 64)) description.xlen = value;
  if (name == "ILEN") description.ilen = value;
  if (name == "FLEN") description.flen = value;
  if (name == "VLEN") description.vlen = value;
  if (name == "NHART") description.harts = value;
  if (name == "RETIRE" || name == "NRETIRE") description.slots = value;
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  bool found = false;
  trace::for_each_line(head, [&](std::string_view line) {
    if (found) return;
    const std::vector<std::string_view> words = words_of(line);
    if (words.size() < 3 || key_named(words[0]) == Key::unknown) return;
    for (size_t index = 0; index + 2 < words.size(); ++index) {
      const Key key = key_named(words[index]);
      found |=
          (key == Key::ret || key == Key::trap || (key == Key::version && words.size() == 3)) &&
          hex_digits(words[index + 1]) != 0 && hex_digits(words[index + 2]) != 0;
    }
  });
  return found;
}

size_t declaring_header_size(const std::function<std::span<const uint8_t>(size_t)>& peek) {
  constexpr std::string_view start = "VERSION 0 5\nVENDOR hartline 0 1\nPARAMS 4 ";
  constexpr size_t longest = 512;
  for (size_t size = start.size(); size < longest; ++size) {
    const std::span<const uint8_t> bytes = peek(size);
    const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    if (text.size() < size || !text.starts_with(start)) break;
    if (text.ends_with('\n') && text.find(own::carries) != std::string_view::npos) return size;
  }
  return 0;
}

trace::Description survey(std::span<const uint8_t> head) {
  using namespace trace;
  Description description{.fields = has_instruction | has_order | has_exceptions |
                                    has_trapping_pcs | has_causes | has_tval | has_x_writes |
                                    has_csr_writes,
                          .changed_only = true};
  std::optional<uint32_t> declared;
  bool wide = false;
  bool in_parameters = false;
  for_each_line(head, [&](std::string_view line) {
    const std::vector<std::string_view> words = words_of(line);
    const auto has = [&](std::string_view word) {
      return std::find(words.begin(), words.end(), word) != words.end();
    };
    if (has(own::carries)) {
      declared = has_instruction;
      for (const auto& [word, field] : own::field_words) *declared |= has(word) ? field : 0;
      for (const auto& [word, field] : own::tracer_words) *declared |= has(word) ? field : 0;
      description.changed_only = !has(own::every_write);
    }
    if (words.empty() || (!in_parameters && key_named(words[0]) == Key::unknown)) return;
    for (size_t index = 0; index + 1 < words.size(); ++index) {
      const Key key = key_named(words[index]);
      if (key != Key::unknown) in_parameters = key == Key::params;
      if (in_parameters) take_parameter(words[index], words[index + 1], description);
      const bool is_register = key == Key::f || key == Key::v;
      if (!is_register || parse_number(words[index + 1])) description.fields |= field_of(key);
      if (key == Key::ret) wide |= hex_digits(words[index + 1]) > 8;
      if (key == Key::x && index + 2 < words.size()) wide |= hex_digits(words[index + 2]) > 8;
    }
  });
  if (description.flen.value_or(1) > 0) description.fields |= has_f_writes;
  if (description.vlen.value_or(0) > 0) description.fields |= has_v_writes;
  if (!description.xlen && wide) description.xlen = 64;
  description.fields = declared.value_or(description.fields);
  return description;
}

}  // namespace hartline::rvvi
