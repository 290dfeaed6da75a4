#include "formats/rvfi/reader.h"

#include <fmt/core.h>

#include <array>

#include "base/eight_digits.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::rvfi {
namespace {

constexpr auto required_columns =
    std::to_array<std::string_view>({"rvfi_pc_rdata pc_rdata", "rvfi_insn insn"});

/// Up to eight characters before `end`, and zeros after them.
uint64_t characters_at(const char* text, const char* end) {
  if (end - text >= 8) [[likely]] {
    return eight_characters(text);
  }
  uint64_t characters = 0;
  for (unsigned shift = 0; text < end; ++text, shift += 8) {
    characters |= uint64_t{static_cast<uint8_t>(*text)} << shift;
  }
  return characters;
}

/// For more than eight digits. Returns their end.
const char* scan_long_number(const char* text, const char* end, trace::Signal& signal) {
  const char* last = text + 8;
  for (unsigned count = 8; count == 8; last += count) {
    count = leading_hex_digits(characters_at(last, end));
  }
  const char* rest = last;
  const auto next_half = [&]() -> uint64_t {
    const auto count = static_cast<unsigned>(std::min<ptrdiff_t>(rest - text, 8));
    rest -= count;
    return count != 0 ? hex_digits_value(eight_characters(rest), count) : 0;
  };
  const auto next_word = [&] {
    const uint64_t lower = next_half();
    return lower | next_half() << 32;
  };
  signal.set(next_word());
  while (rest != text) signal.high.push_back({next_word(), 0});
  return last;
}

/// Without "0x", or the "32'h" of Verilog.
std::string_view digits_of(std::string_view cell) {
  if (cell.size() > 2 && cell[0] == '0' && (cell[1] | 0x20) == 'x') return cell.substr(2);
  const size_t mark = cell.find_first_not_of("0123456789");
  const bool sized = mark != std::string_view::npos && cell.size() > mark + 2 &&
                     cell[mark] == '\'' && (cell[mark + 1] | 0x20) == 'h';
  return sized ? cell.substr(mark + 2) : cell;
}

std::string port_name(std::string_view written) {
  std::string name = lower_case(trim(written.substr(written.starts_with('#') ? 1 : 0)));
  std::replace(name.begin(), name.end(), ' ', '_');
  return name;
}

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  // One that lacks a required column is recognised too, so that the reader can ask for it.
  constexpr auto usual = std::to_array<std::string_view>(
      {"rvfi_pc_rdata", "rvfi_insn", "rvfi_rd_addr", "rvfi_rd_wdata"});
  return has_csv_header(head, required_columns) || has_csv_header(head, usual);
}

unsigned likely_xlen(std::span<const uint8_t> head) {
  MemorySource source(head);
  try {
    Reader reader(source, {});
    const trace::RvfiPorts& ports = reader.ports_;
    const auto column = [&](const trace::Signal& port) {
      return static_cast<size_t>(std::ranges::find(reader.columns_, &port) -
                                 reader.columns_.begin());
    };
    while (reader.next()) {
      if (!reader.fault_.empty() || (ports.valid.present && ports.valid.low.bits == 0)) continue;
      if (const std::optional<unsigned> xlen = ports.xlen()) return *xlen;
      // However many channels there are, the instruction has 32 bits in each.
      const std::span<const std::string_view> cells = reader.csv_.split(reader.line_);
      const size_t channels = ports.valid.present
                                  ? std::max((digits_of(cells[column(ports.insn)]).size() + 7) / 8,
                                             ports.valid.bit_width())
                                  : 1;
      if (digits_of(cells[column(ports.pc_rdata)]).size() > 8 * channels) return 64;
      if (channels == 1 && ports.rd_wdata.bit_width() > 32) return 64;
    }
  } catch (const Error&) {
    // The reader will meet it again, and can name the file.
  }
  return 32;
}

Reader::Reader(ByteSource& source, std::string name)
    : csv_(source, std::move(name), required_columns) {
  // Beside names with the prefix, a bare "mode" or "order" is somebody else's column.
  const bool prefixed = csv_.has("rvfi_insn") && csv_.has("rvfi_pc_rdata");
  for (const std::string& written : csv_.header()) {
    const std::string port = port_name(written);
    trace::Signal* signal = !prefixed || port.starts_with("rvfi_") ? ports_.bind(port) : nullptr;
    if (const auto same = std::ranges::find(columns_, signal);
        signal != nullptr && same != columns_.end()) {
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: columns {} and {} are both {}; remove one", csv_.lines().place(),
                              same - columns_.begin() + 1, columns_.size() + 1, excerpt(written)));
    }
    columns_.push_back(signal);
  }
}

bool Reader::next() {
  fault_.clear();
  while (const std::optional<std::string_view> line = csv_.lines().next()) {
    const size_t before = line_size_;
    line_ = *line;
    if (!read_plain_row(line_) && !read_row(line_)) continue;
    // Among rows padded to one length, a short one with no end has lost digits.
    constexpr uint64_t convincing = 16;
    if (equal_rows_ >= convincing && line_.size() < before && csv_.lines().is_unterminated() &&
        fault_.empty()) {
      fault_ = fmt::format("column {}: the file ends within it", columns_.size());
    }
    line_size_ = line_.size();
    equal_rows_ = line_size_ == before ? equal_rows_ + 1 : 0;
    return true;
  }
  return false;
}

/// The fast path, for a row of bare digits. `read_row` takes these too, and all others.
bool Reader::read_plain_row(std::string_view line) {
  const char separator = csv_.separator();
  const char* text = line.data();
  const char* const end = text + line.size();
  for (trace::Signal* const& column : columns_) {
    trace::Signal* const signal = column;
    if (text >= end) return false;
    const uint64_t characters = characters_at(text, end);
    const unsigned first = static_cast<uint8_t>(characters) - unsigned{'0'};
    if (first < 10 && static_cast<char>(characters >> 8) == separator && signal != nullptr) {
      signal->set(first);  // most cells are one digit
      text += 2;
      continue;
    }
    const unsigned count = leading_hex_digits(characters);
    // A fixed step lets the processor start on the next cell before it has counted this one.
    if (count == 8 && end - text > 8 && text[8] == separator && signal != nullptr) {
      signal->set(hex_digits_value(characters));
      text += 9;
      continue;
    }
    if (signal == nullptr) {
      for (; text != end && *text != separator; ++text) {
        if (*text == '"') return false;
      }
    } else if (count == 8 && text + 8 != end && text[8] != separator) {
      text = scan_long_number(text, end, *signal);
    } else if (count != 0 && (text + count == end || text[count] == separator)) {
      signal->set(hex_digits_value(characters, count));
      text += count;
    } else {
      const char* const stop = std::find(text, end, separator);
      if (!signal->parse(digits_of({text, stop}), 4)) return false;
      text = stop;
    }
    if (text == end) return &column == &columns_.back();
    if (*text++ != separator) return false;
  }
  return false;
}

/// False for a line that is no row. One is a row, however wrong, if it opens like one or if half of
/// its cells are numbers.
bool Reader::read_row(std::string_view line) {
  const std::span<const std::string_view> cells = csv_.split(line);
  size_t filled = cells.size();
  while (filled > 0 && cells[filled - 1].empty()) --filled;
  if (filled == 0) return false;

  size_t wanted = 0;
  size_t numbers = 0;
  bool opens = false;
  for (size_t index = 0; index < columns_.size(); ++index) {
    trace::Signal* const signal = columns_[index];
    if (signal == nullptr) continue;
    std::string why;
    if (index >= cells.size()) {
      why = "the row ends before it";
    } else if (cells[index].empty()) {
      signal->set_unknown();
    } else if (signal->parse(digits_of(cells[index]), 4)) {
      ++numbers;
      if (wanted == 0) opens = cells.size() > 1 || csv_.lines().is_unterminated();
    } else {
      why = fmt::format("{} is not a hexadecimal number", excerpt(cells[index]));
    }
    if (!why.empty() && fault_.empty()) {
      fault_ = fmt::format("column {} ({}): {}", index + 1, printable(csv_.header()[index]), why);
    }
    ++wanted;
  }
  if (opens || 2 * numbers >= wanted) {
    if (filled > columns_.size() && fault_.empty()) {
      fault_ = fmt::format("column {}: the header has only {}", filled, columns_.size());
    }
    return true;
  }
  fault_.clear();
  csv_.skip(line);
  return false;
}

uint64_t Reader::read(const trace::RvfiOptions& options, const program::AddressSpace* space,
                      trace::Sink& sink, const trace::Messages& messages) {
  trace::RvfiDecoder decoder(ports_, options, space, sink, messages.on_gap);
  const LineReader& lines = csv_.lines();
  for (bool started = false; next();) {
    const trace::RvfiPlace place{lines.number(), lines.offset()};
    if (!fault_.empty()) {
      decoder.gap(place, fault_);
      continue;
    }
    // Until reset, nothing is known of any port.
    started = started || !ports_.valid.present || ports_.valid.low.bits != 0;
    if (started) decoder.take(place);
  }
  csv_.report(messages.warn);
  return lines.bytes_read();
}

}  // namespace hartline::rvfi
