#include "base/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <numeric>

#include "base/input.h"

namespace hartline {
namespace {

constexpr size_t text_file_limit = size_t{16} << 20;

void append_utf8(std::string& text, uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned tail = 1;
  if (code >= 0x800) tail = code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xff80U >> tail) | (code >> (6 * tail)));
  while (tail-- > 0) text += static_cast<char>(0x80 | ((code >> (6 * tail)) & 0x3f));
}

std::string from_utf16(std::span<const uint8_t> bytes, bool big_endian) {
  const auto unit = [&](size_t at) -> uint32_t {
    const uint32_t first = bytes[at];
    const uint32_t second = bytes[at + 1];
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (size_t at = 0; at + 2 <= bytes.size(); at += 2) {
    uint32_t code = unit(at);
    if ((code & 0xfc00) == 0xd800 && at + 4 <= bytes.size() && (unit(at + 2) & 0xfc00) == 0xdc00) {
      at += 2;
      code = 0x10000 + ((code & 0x3ff) << 10) + (unit(at) & 0x3ff);
    }
    append_utf8(text, code);
  }
  return text;
}

std::string to_utf8(std::span<const uint8_t> bytes) {
  if (bytes.size() >= 2) {
    // Without a mark, UTF-16 shows by the zero half of its first character.
    const uint8_t first = bytes[0];
    const uint8_t second = bytes[1];
    if ((first == 0xff && second == 0xfe) || (first != 0 && second == 0)) {
      return from_utf16(bytes, false);
    }
    if ((first == 0xfe && second == 0xff) || (first == 0 && second != 0)) {
      return from_utf16(bytes, true);
    }
  }
  return {bytes.begin(), bytes.end()};
}

/// The length of the printable UTF-8 character at the front of `text`, or 0.
size_t printable_length(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return lead >= 0x20 && lead != 0x7f ? 1 : 0;
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  uint32_t code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | static_cast<uint32_t>(next & 0x3f);
  }
  const uint32_t least = length == 2 ? 0xa0 : 1U << (5 * length - 4);  // past the C1 controls
  const bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  const bool surrogate = (code & 0x1ff800) == 0xd800;
  return code >= least && code <= 0x10ffff && !surrogate && !reorders ? length : 0;
}

/// Insertions, deletions, substitutions and swaps of neighbours.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> before(b.size() + 1);
  std::vector<size_t> above(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    before.swap(above);
    above.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string normalise_text(std::span<const uint8_t> bytes) {
  const std::string utf8 = to_utf8(bytes);
  std::string_view rest = utf8;
  while (rest.starts_with("\xef\xbb\xbf")) rest.remove_prefix(3);
  if (rest.ends_with('\x1a')) rest.remove_suffix(1);  // the DOS end-of-file mark
  std::string text;
  text.reserve(rest.size());
  for (size_t at = 0; at < rest.size(); ++at) {
    if (rest[at] != '\r') {
      text += rest[at];
    } else if (!rest.substr(at + 1).starts_with('\n')) {
      text += '\n';
    }
  }
  return text;
}

std::string read_text_file(const std::string& path) {
  return normalise_text(read_file(path, text_file_limit));
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string join(std::span<const std::string_view> words, std::string_view separator) {
  std::string text;
  for (const std::string_view& word : words) {
    if (&word != words.data()) text += separator;
    text += word;
  }
  return text;
}

std::optional<uint64_t> parse_number(std::string_view text) {
  std::string digits = lower_case(text);
  const bool hexadecimal = digits.starts_with("0x");
  if (hexadecimal) digits.erase(0, 2);
  if (digits.starts_with('_') || digits.ends_with('_')) return std::nullopt;
  std::erase(digits, '_');
  uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value, hexadecimal ? 16 : 10);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

std::optional<bool> parse_bool(std::string_view text) {
  const std::string word = lower_case(text);
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  return std::nullopt;
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const size_t length = printable_length(text);
    safe += length > 0 ? std::string(text.substr(0, length))
                       : fmt::format("\\x{:02x}", static_cast<uint8_t>(text[0]));
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return safe;
}

std::string with_commas(uint64_t number) {
  std::string text = std::to_string(number);
  for (size_t at = text.size(); at > 3;) text.insert(at -= 3, 1, ',');
  return text;
}

std::string counted(uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
}

std::optional<std::string_view> nearest(std::string_view word,
                                        std::span<const std::string_view> candidates) {
  constexpr size_t longest_name = 64;
  if (word.size() > longest_name) return std::nullopt;
  const std::string lower = lower_case(word);
  std::optional<std::string_view> best;
  size_t best_distance = std::clamp<size_t>(word.size() / 3, 1, 4) + 1;
  for (const std::string_view candidate : candidates) {
    const size_t distance = edit_distance(lower, lower_case(candidate));
    if (distance < best_distance) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best;
}

std::string unknown_name(std::string_view kind, std::string_view word,
                         std::span<const std::string_view> candidates) {
  constexpr size_t few = 20;
  constexpr size_t longest_shown = 80;
  std::string message =
      fmt::format("unknown {} '{}'", kind, printable(word.substr(0, longest_shown)));
  if (const auto guess = nearest(word, candidates)) {
    return fmt::format("{}; did you mean '{}'?", message, *guess);
  }
  if (candidates.empty() || candidates.size() > few) return message;
  return fmt::format("{}; the choices are {}", message, join(candidates, ", "));
}

}  // namespace hartline
