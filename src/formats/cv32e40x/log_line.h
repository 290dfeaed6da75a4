// One line of CV32E40X's log: an instruction's registers, and one of its memory operations.
#pragma once

#include <array>
#include <string>

#include "trace/value.h"

namespace hartline::cv32e40x {

struct LogLine {
  struct Operand {
    uint16_t index = 0;
    trace::Value value = trace::Value::of(0);

    bool operator==(const Operand&) const = default;
  };

  uint32_t pc = 0;
  std::array<Operand, 3> operands = {};  ///< rs1, rs2 and rd.
  trace::Value address = trace::Value::of(0);
  uint8_t rmask = 0;
  trace::Value rdata = trace::Value::of(0);
  uint8_t wmask = 0;
  trace::Value wdata = trace::Value::of(0);

  bool operator==(const LogLine&) const = default;
};

/// As far as the "||" before the assembly text.
constexpr size_t log_line_width = 128;

extern const std::string_view log_header;

/// Writes `log_line_width` characters.
void write_log_line(const LogLine& line, char* out);

/// The fast path, for a line laid out exactly as the logger does it and with no `x`.
bool parse_exact_line(std::string_view text, LogLine& line);

/// Any line. Returns what is wrong with it and at which column, or nothing.
std::string parse_log_line(std::string_view text, LogLine& line);

/// Whether the line was meant as a record, however wrong it is.
bool opens_like_record(std::string_view text, bool is_cut_short);

bool is_log_header(std::string_view text);

}  // namespace hartline::cv32e40x
