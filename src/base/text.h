// Text as people write it: encodings, numbers, near misses, and how to show it safely.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hartline {

/// A settings file as UTF-8 with "\n" line ends, whether it was saved with a byte-order mark, as
/// UTF-16, or with CR or CRLF.
std::string read_text_file(const std::string& path);
std::string normalise_text(std::span<const uint8_t> bytes);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(std::span<const std::string_view> words, std::string_view separator);

/// Decimal, or hexadecimal after "0x". Underscores may part the digits.
std::optional<uint64_t> parse_number(std::string_view text);

/// true/false, yes/no, on/off or 1/0, in either case.
std::optional<bool> parse_bool(std::string_view text);

/// `text` with control characters and bytes that are not UTF-8 written as \xNN, so that it cannot
/// steer a terminal or break a line.
std::string printable(std::string_view text);

/// "1,234,567".
std::string with_commas(uint64_t number);

/// 0 if the whole is.
inline double percent(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : 100 * static_cast<double>(part) / static_cast<double>(whole);
}

/// "1 step", "1,234 steps".
std::string counted(uint64_t count, std::string_view noun);

/// The candidate that `word` is most likely a slip for, if any is close.
std::optional<std::string_view> nearest(std::string_view word,
                                        std::span<const std::string_view> candidates);

/// "unknown KIND 'word'", with the nearest candidate or else the choices, if they are few.
std::string unknown_name(std::string_view kind, std::string_view word,
                         std::span<const std::string_view> candidates);

}  // namespace hartline
