// What a JSON value means as a number, a name or a register. Each throws `BadValue` if it is none.
#pragma once

#include <simdjson.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>

#include "base/hex_digits.h"
#include "trace/event.h"

namespace hartline::jsonl {

using Element = simdjson::dom::element;

/// Thrown and caught within the parser.
struct BadValue {
  std::string_view expected;
  std::span<const std::string_view> choices = {};
};

template <class Type>
Type as(Element element, std::string_view expected) {
  Type value{};
  if (element.get<Type>().get(value) != simdjson::SUCCESS) throw BadValue{expected};
  return value;
}

inline std::string_view text_of(Element element) {
  return as<std::string_view>(element, "a string");
}

inline simdjson::dom::object object_of(Element element) {
  return as<simdjson::dom::object>(element, "an object");
}

template <class Enum, size_t Size>
Enum choice_of(Element element, const std::array<std::string_view, Size>& names) {
  const auto found = std::find(names.begin(), names.end(), text_of(element));
  if (found == names.end()) throw BadValue{"one of ", names};
  return static_cast<Enum>(found - names.begin());
}

inline std::string_view hex_digits_in(std::string_view text) {
  return has_hex_prefix(text) ? text.substr(2) : text;
}

/// A JSON number, or a string of hexadecimal.
inline uint64_t number_of(Element element, uint64_t most = UINT64_MAX) {
  constexpr std::string_view expected = "a whole number in range, or a string of hexadecimal";
  uint64_t number = 0;
  if (element.is_string()) {
    const HexDigits digits = parse_hex_digits(hex_digits_in(element.get_string().value_unsafe()));
    if (!digits.valid || digits.unknown != 0) throw BadValue{expected};
    number = digits.bits;
  } else if (element.is_uint64()) {
    number = element.get_uint64().value_unsafe();
  } else {
    // Table libraries write 4.0 for 4 in a column that has holes.
    const auto real = as<double>(element, expected);
    if (real < 0 || real >= 0x1p53 || real != std::floor(real)) throw BadValue{expected};
    number = static_cast<uint64_t>(real);
  }
  if (number > most) throw BadValue{expected};
  return number;
}

/// Without "0x", a string could be meant in either base.
inline uint64_t count_of(Element element, uint64_t most = UINT64_MAX) {
  if (element.is_string() && !has_hex_prefix(text_of(element))) {
    throw BadValue{"a number, or a string of hexadecimal with 0x"};
  }
  return number_of(element, most);
}

inline bool flag_of(Element element) {
  if (element.is_bool()) return element.get_bool().value_unsafe();
  const auto number = as<uint64_t>(element, "true or false");
  if (number > 1) throw BadValue{"true or false"};
  return number != 0;
}

inline trace::Value word_of(std::string_view text) {
  const HexDigits digits = parse_hex_digits(text);
  if (!digits.valid) throw BadValue{"hexadecimal digits, with x for an unknown one"};
  return {digits.bits, ~digits.unknown};
}

inline trace::Value value_of(Element element) {
  if (element.is_null()) return {};
  if (!element.is_string()) return trace::Value::of(number_of(element));
  return word_of(hex_digits_in(text_of(element)));
}

inline void restrict_to(trace::Value& value, uint64_t known) {
  value = {value.bits & known, value.known & known};
}

inline isa::Privilege privilege_of(Element element) {
  if (!element.is_string()) return static_cast<isa::Privilege>(number_of(element, UINT8_MAX));
  const std::string_view name = text_of(element);
  constexpr auto names = std::to_array<std::string_view>({"U", "S", "", "M", "D", "VU", "VS"});
  auto number = static_cast<uint8_t>(std::find(names.begin(), names.end(), name) - names.begin());
  const char* end = name.data() + name.size();
  if (name.empty() || (number == names.size() && std::from_chars(name.data(), end, number) !=
                                                     std::from_chars_result{end, {}})) {
    throw BadValue{"U, S, M, D, VU, VS or a number"};
  }
  return static_cast<isa::Privilege>(number);
}

inline trace::AccessType access_type_of(Element element) {
  const std::string_view name = text_of(element);
  for (uint8_t number = 0; number < 16 && !name.empty(); ++number) {
    const auto type = static_cast<trace::AccessType>(number);
    if (trace::access_name(type) == name) return type;
  }
  throw BadValue{"a type of access, such as load or store"};
}

/// "x10", "a0", "f3", "v0", "mstatus", or a CSR's number in hexadecimal.
inline void name_register(trace::Register& entry, std::string_view name) {
  const char* end = name.data() + name.size();
  const size_t file = name.empty() ? std::string_view::npos : std::string_view("xfv").find(name[0]);
  const std::from_chars_result whole{end, {}};
  if (file != std::string_view::npos &&
      std::from_chars(name.data() + 1, end, entry.index) == whole && entry.index < 32) {
    entry.file = static_cast<trace::RegisterFile>(file);
    return;
  }
  static const auto names = [] {
    std::map<std::string, std::pair<trace::RegisterFile, uint16_t>, std::less<>> all;
    for (uint16_t index = 0; index < 32; ++index) {
      all[std::string(isa::x_register_name(index))] = {trace::RegisterFile::x, index};
      all[std::string(isa::f_register_name(index))] = {trace::RegisterFile::f, index};
    }
    for (uint16_t index = 0; index < 4096; ++index) {
      all[isa::csr_name(index)] = {trace::RegisterFile::csr, index};
    }
    return all;
  }();
  entry.file = trace::RegisterFile::csr;
  if (const auto found = names.find(name); found != names.end()) {
    std::tie(entry.file, entry.index) = found->second;
  } else if (!has_hex_prefix(name) ||
             std::from_chars(name.data() + 2, end, entry.index, 16) != whole ||
             entry.index >= 4096) {
    throw BadValue{"a register's name, such as x10, a0, f3 or mstatus"};
  }
}

}  // namespace hartline::jsonl
