#include "formats/pcs/reader.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/hex_digits.h"
#include "base/sixteen_digits.h"
#include "base/text.h"
#include "program/block_finder.h"
#include "trace/text_trace.h"

namespace hartline::pcs {
namespace {

std::string_view digits_in(std::string_view line) {
  const std::string_view text = trim(line);
  return has_hex_prefix(text) ? text.substr(2) : text;
}

std::optional<uint64_t> parse_pc(std::string_view line) {
  const HexDigits digits = parse_hex_digits(digits_in(line));
  if (!digits.valid || digits.unknown != 0 || bit(digits.bits, 0)) return std::nullopt;
  return digits.bits;
}

/// The usual line, without a search for its end. Null for any other, and else its "\n".
const char* parse_plain_line(const char* text, uint64_t& pc) {
  return take_hex(text, pc) != 0 && *text == '\n' && !bit(pc, 0) ? text : nullptr;
}

std::string complaint(std::string_view line) {
  const std::string_view digits = digits_in(line);
  size_t good = 0;
  while (good < digits.size() && good < 16 && hex_digit_of(digits[good]) < 16) ++good;
  const bool odd = good == digits.size();
  return fmt::format("column {}: {} is {}",
                     static_cast<size_t>(digits.data() - line.data()) + good + (odd ? 0 : 1),
                     excerpt(trim(line)),
                     odd ? "odd, and so no instruction's address" : "no hexadecimal address");
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  const std::string text = normalise_text(head);
  size_t addresses = 0;
  size_t others = 0;
  size_t banner = 0;
  for (const std::string_view line : split(text, '\n')) {
    if (parse_pc(line)) {
      ++addresses;
    } else if (!trim(line).empty()) {
      ++(addresses > 0 || resembles_hex_number(trim(line)) ? others : banner);
    }
  }
  constexpr size_t proof = 16;  // that outweighs a banner of any length
  return addresses > 2 * others && (addresses > banner || addresses >= proof);
}

uint64_t read(ByteSource& source, const ReadOptions& options, trace::Sink& sink,
              const trace::Messages& messages) {
  LineReader lines(source, options.name);
  std::optional<program::BlockFinder> blocks;
  if (options.space != nullptr) blocks.emplace(*options.space);
  trace::ScopeAnnouncer scopes;
  trace::Event event = trace::Step{.space = options.space};
  auto& step = std::get<trace::Step>(event);

  while (const char* start = lines.peek()) {
    uint64_t pc = 0;
    if (const char* newline = parse_plain_line(start, pc)) {
      lines.pass(newline);
    } else {
      const std::string_view line = lines.next().value_or("");
      const std::optional<uint64_t> parsed = parse_pc(line);
      if (!parsed) {
        if (resembles_hex_number(trim(line)) ||
            parse_hex_digits(trim(line)).unknown == UINT32_MAX) {
          const trace::Gap gap = trace::gap_at(lines, trace::GapReason::damaged, complaint(line));
          messages.on_gap(gap);
          sink.take(gap);
          scopes.forget();
        } else if (!trim(line).empty()) {
          lines.skip(line);
        }
        continue;
      }
      pc = *parsed;
    }
    if (options.rv32 && pc >= ~low_mask(31)) pc &= UINT32_MAX;
    step.pc = pc;
    if (const program::Block* block = blocks ? blocks->at(pc) : nullptr) {
      trace::set_instruction(step, block->front());
    } else {
      step.instruction.reset();
      step.length = 0;
    }
    step.line = lines.number();
    step.offset = lines.offset();
    scopes.enter(step.scope, sink);
    sink.take(event);
  }
  lines.report_if_empty(messages.warn);
  lines.report_skipped(messages.warn);
  return lines.bytes_read();
}

}  // namespace hartline::pcs
