#include "formats/picorv32/reader.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/hex_digits.h"
#include "base/sixteen_digits.h"
#include "base/text.h"
#include "trace/text_trace.h"

namespace hartline::picorv32 {
namespace {

constexpr size_t word_digits = 9;

/// "0xxxxxxxx" is a word, and has no prefix.
std::string_view without_prefix(std::string_view text) {
  return text.size() == word_digits + 2 && has_hex_prefix(text) ? text.substr(2) : text;
}

std::optional<trace::Value> parse_word(std::string_view text) {
  if (text.size() != word_digits) return std::nullopt;
  const HexDigits digits = parse_hex_digits(text);
  return digits.valid ? std::optional(trace::Value{digits.bits, ~digits.unknown}) : std::nullopt;
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  const std::string text = normalise_text(head);
  size_t words = 0;
  size_t others = 0;
  uint32_t flags = 0;  // a bit for each first digit
  for (const std::string_view line : split(text, '\n')) {
    if (const std::optional<trace::Value> word = parse_word(without_prefix(trim(line)))) {
      ++words;
      flags |= 1U << (word->bits >> 32);
    } else if (!trim(line).empty() && (words > 0 || resembles_hex_number(trim(line)))) {
      ++others;
    }
  }
  // A list of addresses can have nine digits too, but is not padded to nine, and stays in one
  // place.
  const bool varied = bit(flags, 0) || (bit(flags, 8) && bit(flags, 9) && bit(flags, 10));
  return varied && words > others;
}

uint64_t read(ByteSource& source, const std::string& name, const program::AddressSpace& space,
              trace::PicoAddresses addresses, trace::Sink& sink, const trace::Messages& messages) {
  LineReader lines(source, name);
  trace::PicoPort port(space, addresses, sink, messages);
  while (const char* start = lines.peek()) {
    if (const SixteenDigits found = sixteen_digits(start);
        found.has(word_digits) && start[word_digits] == '\n') {
      lines.pass(start + word_digits);
      port.take({trace::Value::of(found.value(word_digits)), lines.number(), lines.offset()});
      continue;
    }
    const std::string_view line = lines.next().value_or("");
    const std::string_view text = without_prefix(trim(line));
    if (const std::optional<trace::Value> word = parse_word(text)) {
      port.take({*word, lines.number(), lines.offset()});
    } else if (resembles_hex_number(trim(text))) {
      const size_t column = static_cast<size_t>(text.data() - line.data()) +
                            std::min(first_non_digit(text), word_digits) + 1;
      port.lose(trace::gap_at(
          lines, trace::GapReason::damaged,
          fmt::format("column {}: {} is not nine hexadecimal digits", column, excerpt(text))));
    } else if (!trim(text).empty()) {
      lines.skip(text);
    }
  }
  port.finish();
  lines.report_if_empty(messages.warn);
  lines.report_skipped(messages.warn);
  return lines.bytes_read();
}

}  // namespace hartline::picorv32
