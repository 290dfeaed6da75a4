#include "formats/rvfi/reader.h"

#include <fmt/core.h>

#include <array>

#include "base/hex_digits.h"
#include "base/sixteen_digits.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::rvfi {
namespace {

constexpr auto required_columns =
    std::to_array<std::string_view>({"rvfi_pc_rdata pc_rdata", "rvfi_insn insn"});

/// Any number of digits. False if one is not known, or is no digit.
bool set_long_number(std::string_view text, trace::Signal& signal) {
  signal.high.resize((text.size() - 1) / 16);
  signal.unknown_above = false;
  for (size_t word = 0; !text.empty(); ++word) {
    const auto count = static_cast<unsigned>(std::min<size_t>(text.size(), 16));
    text.remove_suffix(count);
    const SixteenDigits found = sixteen_digits(text.data() + text.size());
    if (!found.has(count)) return false;
    (word == 0 ? signal.low : signal.high[word - 1]) = {found.value(count), 0};
  }
  return true;
}

/// Without "0x", or the "32'h" of Verilog.
std::string_view digits_of(std::string_view cell) {
  if (cell.size() > 2 && cell[0] == '0' && (cell[1] | 0x20) == 'x') return cell.substr(2);
  const size_t mark = cell.find_first_not_of("0123456789");
  const bool sized = mark != std::string_view::npos && cell.size() > mark + 2 &&
                     cell[mark] == '\'' && (cell[mark + 1] | 0x20) == 'h';
  return sized ? cell.substr(mark + 2) : cell;
}

/// A cell that is no short number. False if it needs more care still.
[[gnu::noinline]] bool take_other_cell(std::string_view cell, trace::Signal* signal) {
  if (signal == nullptr) return cell.find('"') == std::string_view::npos;
  if (cell.size() > 16 && set_long_number(cell, *signal)) return true;
  const std::string_view digits = digits_of(cell);
  return (!digits.empty() && set_long_number(digits, *signal)) || signal->parse(digits, 4);
}

/// Gives each column its cell. Returns the place after the last one's separator; or null if a cell
/// is missing or needs more care.
const char* take_cells(std::string_view cells, char separator,
                       std::span<trace::Signal* const> columns) {
  const char* text = cells.data();
  const char* const end = text + cells.size();
  // The ends of cells come 64 characters at a time, so that no cell waits for the one before it.
  const auto ends_from = [&](const char* block) __attribute__((always_inline)) {
    const uint64_t ends = places_in_64(separator, block);
    const auto left = static_cast<size_t>(end - block);
    return left < 64 ? (ends & ((uint64_t{1} << left) - 1)) | uint64_t{1} << left : ends;
  };
  const char* block = text;
  uint64_t ends = ends_from(block);
  for (trace::Signal* const signal : columns) {
    while (ends == 0) [[unlikely]] {
        if (end - block < 64) return nullptr;
        ends = ends_from(block += 64);
      }
    const char* const cell = std::exchange(text, block + std::countr_zero(ends) + 1);
    ends &= ends - 1;
    const auto size = static_cast<unsigned>(text - cell - 1);
    if (size == 1 && signal != nullptr && hex_digit_of(*cell) < 16) {  // as most cells are
      signal->set(hex_digit_of(*cell));
    } else if (const SixteenDigits found = sixteen_digits(cell);
               size - 1 < 16 && signal != nullptr && found.leading() == size) [[likely]] {
      signal->set(found.value(size));
    } else if (!take_other_cell({cell, size}, signal)) {
      return nullptr;
    }
  }
  return text;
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

std::optional<unsigned> likely_xlen(std::span<const uint8_t> head) {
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
  return std::nullopt;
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
  const auto is_csr = [](const std::string& written) {
    return port_name(written).find("csr_") != std::string::npos;
  };
  head_columns_ =
      static_cast<size_t>(std::ranges::find_if(csv_.header(), is_csr) - csv_.header().begin());
}

bool Reader::next() {
  fault_.clear();
  while (const std::optional<std::string_view> line = csv_.lines().next()) {
    const size_t before = line_size_;
    line_ = *line;
    if (!read_plain_row(line_)) {
      tail_.clear();
      if (!read_row(line_)) continue;
    }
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
  const char* const end = line.data() + line.size();
  const std::span<trace::Signal* const> columns = columns_;
  const char* const rest = take_cells(line, csv_.separator(), columns.first(head_columns_));
  if (rest == nullptr || line.empty()) return false;
  if (head_columns_ == columns.size()) return rest == end + 1;
  if (rest >= end) return false;
  // The CSRs' columns come last, and few instructions change any of them.
  if (std::string_view(rest, end) == tail_) return true;
  tail_.assign(rest, end);
  return take_cells({rest, end}, csv_.separator(), columns.subspan(head_columns_)) == end + 1;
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
