// A table of numbers under a header, as simulators write it and as spreadsheets save it again: with
// commas, semicolons or tabs, quotes, columns in any order, and other text above or between rows.
#pragma once

#include "base/line_reader.h"

namespace hartline {

/// How a column's numbers are read when they have no "0x".
enum class Radix : uint8_t { decimal = 10, hex = 16 };

/// A column, and what the current row has in it. One that the file lacks always has the number 0.
struct CsvCell {
  enum class State : uint8_t {
    number,
    wide,  ///< A number of more than 64 bits.
    blank,
    unknown,  ///< It has a simulator's `x` or `z` among its digits.
  };

  uint64_t value = 0;
  uint64_t high = 0;  ///< Bits 127 to 64.
  State state = State::number;
  Radix radix = Radix::decimal;
  bool in_file = false;
  size_t index = 0;
};

/// The columns that a format must have. Each is its names in lower case, with spaces between.
using CsvColumns = std::span<const std::string_view>;

/// Whether the start of a file has a header with the columns. One may be missing, so that the
/// reader can name it.
bool has_csv_header(std::span<const uint8_t> head, CsvColumns required);

class CsvReader {
 public:
  /// Reads as far as the header. Throws if that lacks a column, or if a file that is not empty has
  /// none. `required` must outlast the reader.
  CsvReader(ByteSource& source, std::string name, CsvColumns required);

  [[nodiscard]] bool has(std::string_view names) const { return find(names).has_value(); }

  /// The cell lasts as long as the reader. Columns that nobody asks for may hold anything.
  const CsvCell& column(std::string_view names, Radix radix);

  /// Moves to the next row, well-formed or not. False at the end.
  bool next();

  /// The cell's number. If it has none, or a greater one than `most`, the row is malformed.
  uint64_t number(const CsvCell& cell, uint64_t most = UINT64_MAX) {
    if (cell.state == CsvCell::State::number && cell.value <= most) [[likely]] {
      return cell.value;
    }
    refuse(cell, most);
    return 0;
  }

  /// The same, but that a blank is 0.
  uint64_t number_or_zero(const CsvCell& cell, uint64_t most = UINT64_MAX) {
    return cell.state == CsvCell::State::blank ? 0 : number(cell, most);
  }

  /// The low half of a number of up to 128 bits.
  uint64_t wide_number(const CsvCell& cell) {
    return cell.state == CsvCell::State::wide ? cell.value : number(cell);
  }

  /// Makes the row malformed. The first reason is kept.
  void reject(const CsvCell& cell, std::string_view why);

  [[nodiscard]] bool is_malformed() const { return !fault_.empty(); }
  /// Names the column, but not the file or the line.
  [[nodiscard]] const std::string& fault() const { return fault_; }

  [[nodiscard]] const LineReader& lines() const { return lines_; }

  /// After the last row: says whether the file was empty, and what was skipped.
  void report(const Warn& warn) const;

  // For a reader that takes the lines and parses the cells itself, in place of `next`.
  LineReader& lines() { return lines_; }
  [[nodiscard]] std::span<const std::string> header() const { return header_; }
  [[nodiscard]] char separator() const { return separator_; }
  /// Each cell without its quotes. They last until the next call of this or `skip`.
  std::span<const std::string_view> split(std::string_view line);
  /// Counts a line that is no row. Throws if it is another header.
  void skip(std::string_view line);

 private:
  [[nodiscard]] std::optional<size_t> find(std::string_view names) const;
  void read_header();
  bool read_plain_row(const char* text);
  bool read_row(std::string_view line);
  void refuse(const CsvCell& cell, uint64_t most);

  LineReader lines_;
  CsvColumns required_;
  char separator_ = ',';
  std::vector<std::string> header_;  // as written
  std::vector<CsvCell> cells_;       // one a column of the header; `in_file` if it was asked for
  CsvCell missing_;
  bool all_numbers_ = true;  // every cell's state is `number`
  std::string fault_;
  std::vector<std::string_view> texts_;
};

}  // namespace hartline
