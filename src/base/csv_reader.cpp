#include "base/csv_reader.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline {
namespace {

constexpr std::string_view csv_separators = ",;\t|";
constexpr size_t csv_column_limit = 65536;

constexpr std::array<uint8_t, 256> digit_values = [] {
  std::array<uint8_t, 256> values{};
  values.fill(0xff);
  for (uint8_t digit = 0; digit < 16; ++digit) {
    values[static_cast<uint8_t>("0123456789abcdef"[digit])] = digit;
    values[static_cast<uint8_t>("0123456789ABCDEF"[digit])] = digit;
  }
  return values;
}();

unsigned digit_value(char letter) {
  return digit_values[static_cast<uint8_t>(letter)];
}

/// Without spaces of any width around it.
std::string_view bare(std::string_view text) {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  for (text = trim(text); text.starts_with(no_break_space);) text = trim(text.substr(2));
  while (text.ends_with(no_break_space)) text = trim(text.substr(0, text.size() - 2));
  return text;
}

/// Each cell without its quotes. Stops one past the limit.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  while (cells.size() <= csv_column_limit) {
    size_t end = 0;
    if (const size_t first = line.find_first_not_of(' ');
        first != std::string_view::npos && line[first] == '"') {
      // A doubled quote closes and opens again.
      for (end = first; end < line.size() && line[end] == '"';) {
        end = std::min(line.find('"', end + 1), line.size() - 1) + 1;
      }
    }
    end = line.find(separator, end);
    std::string_view cell = bare(line.substr(0, end));
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'')) {
      cell = bare(cell.substr(1, cell.size() - 2));
    }
    cells.push_back(cell);
    if (end == std::string_view::npos) return;
    line.remove_prefix(end + 1);
  }
}

bool is_named(std::string_view written, std::string_view names) {
  constexpr size_t longest_name = 64;
  if (written.size() > longest_name) return false;
  if (written.starts_with('#')) written = trim(written.substr(1));
  std::string name = lower_case(written);
  std::replace(name.begin(), name.end(), ' ', '_');
  const std::vector<std::string_view> choices = split(names, ' ');
  return std::find(choices.begin(), choices.end(), name) != choices.end();
}

std::vector<std::string_view> columns_lacking(std::span<const std::string_view> cells,
                                              CsvColumns required) {
  std::vector<std::string_view> lacking;
  for (const std::string_view names : required) {
    if (std::none_of(cells.begin(), cells.end(),
                     [&](std::string_view cell) { return is_named(cell, names); })) {
      lacking.push_back(names.substr(0, names.find(' ')));
    }
  }
  return lacking;
}

/// The separator, if the line names most of the columns. `cells` then holds its names.
std::optional<char> header_separator(std::string_view line, CsvColumns required,
                                     std::vector<std::string_view>& cells) {
  for (const char separator : csv_separators) {
    split_cells(line, separator, cells);
    if (2 * cells.size() > required.size() &&
        2 * columns_lacking(cells, required).size() < required.size()) {
      return separator;
    }
  }
  return std::nullopt;
}

/// False if the text is no number, or one of more than 128 bits.
bool parse_cell(std::string_view text, CsvCell& cell) {
  __extension__ using Wide = unsigned __int128;
  cell.value = cell.high = 0;
  cell.state = CsvCell::State::blank;
  if (text.empty()) return true;
  auto radix = static_cast<unsigned>(cell.radix);
  if (text.size() > 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X')) {
    text.remove_prefix(2);
    radix = 16;
  }
  // Data frames write whole numbers so. In hexadecimal, it may be what became of "1e5".
  if (radix == 10 && text.size() > 2 && text.ends_with(".0")) text.remove_suffix(2);
  Wide value = 0;
  bool unknown = false;
  for (const char letter : text) {
    const unsigned digit = digit_value(letter);
    if (std::string_view("xXzZ").find(letter) != std::string_view::npos) {
      unknown = true;
    } else if (digit >= radix || __builtin_mul_overflow(value, radix, &value) ||
               __builtin_add_overflow(value, digit, &value)) {
      return false;
    }
  }
  cell.state = CsvCell::State::unknown;
  if (unknown) return true;
  cell.value = static_cast<uint64_t>(value);
  cell.high = static_cast<uint64_t>(value >> 64);
  cell.state = cell.high != 0 ? CsvCell::State::wide : CsvCell::State::number;
  return true;
}

/// The end of the digits at `text`; or null if there are none, or so many that they may overflow.
template <unsigned radix>
const char* scan_digits(const char* text, uint64_t& number) {
  constexpr ptrdiff_t most = radix == 16 ? 16 : 19;
  const char* end = text;
  uint64_t value = 0;
  for (unsigned digit = 0; (digit = digit_value(*end)) < radix; ++end)
    value = value * radix + digit;
  number = value;
  return end != text && end - text <= most ? end : nullptr;
}

}  // namespace

bool has_csv_header(std::span<const uint8_t> head, CsvColumns required) {
  MemorySource source(head);
  LineReader lines(source, {});
  std::vector<std::string_view> cells;
  while (const std::optional<std::string_view> line = lines.next()) {
    if (header_separator(*line, required, cells))
      return columns_lacking(cells, required).size() <= 1;
  }
  return false;
}

CsvReader::CsvReader(ByteSource& source, std::string name, CsvColumns required)
    : lines_(source, std::move(name)), required_(required) {
  read_header();
}

void CsvReader::read_header() {
  bool empty = true;
  while (const std::optional<std::string_view> line = lines_.next()) {
    if (line->find_first_not_of(" ,;\t") == std::string_view::npos) continue;
    empty = false;
    const std::optional<char> separator = header_separator(*line, required_, texts_);
    if (!separator) {
      lines_.skip(*line);
      continue;
    }
    if (texts_.size() > csv_column_limit) {
      throw Error(ErrorCode::limit, fmt::format("{}: more than {} columns, the limit",
                                                lines_.place(), with_commas(csv_column_limit)));
    }
    if (const auto lacking = columns_lacking(texts_, required_); !lacking.empty()) {
      throw Error(ErrorCode::bad_file, fmt::format("{}: the header has no column {}",
                                                   lines_.place(), join(lacking, " or ")));
    }
    separator_ = *separator;
    header_.assign(texts_.begin(), texts_.end());
    cells_.resize(header_.size());
    return;
  }
  if (empty) return;
  throw Error(ErrorCode::bad_file,
              fmt::format("{}: no line is a header with the columns {}", lines_.name(),
                          join(columns_lacking({}, required_), ", ")));
}

std::optional<size_t> CsvReader::find(std::string_view names) const {
  std::optional<size_t> found;
  for (size_t index = 0; index < header_.size(); ++index) {
    if (!is_named(header_[index], names)) continue;
    if (found) {
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: columns {} and {} are both {}; remove one", lines_.place(),
                              *found + 1, index + 1, excerpt(header_[index])));
    }
    found = index;
  }
  return found;
}

const CsvCell& CsvReader::column(std::string_view names, Radix radix) {
  const std::optional<size_t> index = find(names);
  if (!index) return missing_;
  return cells_[*index] = {.radix = radix, .in_file = true, .index = *index};
}

bool CsvReader::next() {
  if (!all_numbers_ || !fault_.empty()) [[unlikely]] {
    for (CsvCell& cell : cells_) {
      cell.state = CsvCell::State::number;
      cell.high = 0;
    }
    all_numbers_ = true;
    fault_.clear();
  }
  while (const char* text = lines_.peek()) {
    if (all_numbers_ && read_plain_row(text)) return true;
    all_numbers_ = false;
    if (read_row(lines_.next().value_or(""))) return true;
  }
  return false;
}

/// The fast path, for a row of bare numbers. `read_row` takes these too, and all others.
bool CsvReader::read_plain_row(const char* text) {
  const char separator = separator_;
  const CsvCell* const last = &cells_.back();
  for (CsvCell* cell = cells_.data();; ++cell, ++text) {
    const unsigned first = digit_value(*text);
    if (first < 10 && text[1] == separator && cell != last) {  // most cells are one digit
      cell->value = first;
      ++text;
      continue;
    }
    if (!cell->in_file) {
      for (; *text != separator && *text != '\n'; ++text) {
        if (*text == '"') return false;
      }
    } else if (first == 0 && text[1] == 'x') {
      text = scan_digits<16>(text + 2, cell->value);
    } else {
      text = cell->radix == Radix::hex ? scan_digits<16>(text, cell->value)
                                       : scan_digits<10>(text, cell->value);
    }
    if (text == nullptr) return false;
    if (cell == last) break;
    if (*text != separator) return false;
  }
  if (*text == '\r') ++text;
  if (*text != '\n') return false;
  lines_.pass(text);
  return true;
}

/// False for a line that is no row. One is a row, however wrong, if it opens like one or if half of
/// its cells start as numbers do.
bool CsvReader::read_row(std::string_view line) {
  split_cells(line, separator_, texts_);
  const size_t written = texts_.size();
  while (!texts_.empty() && texts_.back().empty()) texts_.pop_back();
  if (texts_.empty()) return false;

  size_t wanted = 0;
  size_t numbers = 0;
  bool opens = false;
  for (CsvCell& cell : cells_) {
    if (!cell.in_file) continue;
    const std::string_view text = cell.index < texts_.size() ? texts_[cell.index] : "";
    if (cell.index >= written) {
      reject(cell, "the row ends before it");
    } else if (!parse_cell(text, cell)) {
      reject(cell, fmt::format("{} is not a {} number", excerpt(text),
                               cell.radix == Radix::hex ? "hexadecimal" : "decimal"));
      if (digit_value(text[0]) < 10) ++numbers;
    } else if (!text.empty()) {
      ++numbers;
      if (wanted == 0) opens = written > 1 || lines_.is_unterminated();
    }
    ++wanted;
  }
  if (opens || 2 * numbers >= wanted) {
    if (texts_.size() > cells_.size() && fault_.empty()) {
      fault_ = fmt::format("column {}: the header has only {}", texts_.size(), cells_.size());
    }
    return true;
  }

  fault_.clear();
  skip(line);
  return false;
}

std::span<const std::string_view> CsvReader::split(std::string_view line) {
  split_cells(line, separator_, texts_);
  return texts_;
}

void CsvReader::skip(std::string_view line) {
  if (const std::optional<char> separator = header_separator(line, required_, texts_);
      separator && (separator != separator_ || !std::ranges::equal(texts_, header_))) {
    throw Error(
        ErrorCode::bad_file,
        fmt::format("{}: a second header, unlike the first; split the file there", lines_.place()));
  }
  lines_.skip(line);
}

void CsvReader::refuse(const CsvCell& cell, uint64_t most) {
  switch (cell.state) {
    case CsvCell::State::blank: return reject(cell, "it is empty");
    case CsvCell::State::unknown: return reject(cell, "it has x or z where the value matters");
    case CsvCell::State::wide: return reject(cell, "it has more than 64 bits");
    case CsvCell::State::number: break;
  }
  reject(cell, cell.radix == Radix::hex ? fmt::format("{:x} is more than {:x}", cell.value, most)
                                        : fmt::format("{} is more than {}", cell.value, most));
}

void CsvReader::reject(const CsvCell& cell, std::string_view why) {
  if (!fault_.empty()) return;
  fault_ = cell.in_file ? fmt::format("column {} ({}): {}", cell.index + 1,
                                      printable(header_[cell.index]), why)
                        : std::string(why);
}

void CsvReader::report(const Warn& warn) const {
  if (header_.empty()) warn(fmt::format("{}: the trace is empty", lines_.name()));
  lines_.report_skipped(warn);
}

}  // namespace hartline
