// Reads RVFI as CSV: a column a port, in hexadecimal, and a row a clock cycle.
#pragma once

#include "trace/rvfi_decoder.h"

namespace hartline::rvfi {

bool recognise(std::span<const uint8_t> head);

/// 32 or 64, if the rows at the start of a file tell.
std::optional<unsigned> likely_xlen(std::span<const uint8_t> head);

class Reader {
 public:
  /// Reads the header.
  Reader(ByteSource& source, std::string name);

  [[nodiscard]] const trace::RvfiPorts& ports() const { return ports_; }

  /// `space` may be null. Returns the bytes read.
  uint64_t read(const trace::RvfiOptions& options, const program::AddressSpace* space,
                trace::Sink& sink, const trace::Messages& messages);

 private:
  friend std::optional<unsigned> likely_xlen(std::span<const uint8_t> head);

  /// Moves to the next row, whose values are then in the ports unless it has a `fault_`.
  bool next();
  bool read_plain_row(std::string_view line);
  bool read_row(std::string_view line);

  CsvReader csv_;
  trace::RvfiPorts ports_;
  std::vector<trace::Signal*> columns_;  // null for one that is no port
  size_t head_columns_ = 0;              // before the first of a CSR
  std::string tail_;  // the text of the others, as the ports now hold them; or empty
  std::string_view line_;
  size_t line_size_ = 0;     // of the last row
  uint64_t equal_rows_ = 0;  // how many before it had that size
  std::string fault_;
};

}  // namespace hartline::rvfi
