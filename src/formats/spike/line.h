// One line of a Spike log, taken apart.
#pragma once

#include "trace/event.h"
#include "trace/line_scanner.h"

namespace hartline::spike {

/// The attributes that hold what precedes a vector write: "e32 m2 l8", or "mf2" for a half.
constexpr std::string_view element_width = "vsew";
constexpr std::string_view group_size = "vlmul";
constexpr std::string_view group_fraction = "vlmul_divisor";
constexpr std::string_view vector_length = "vl";

/// The attribute that holds bits 63:32 of a longer encoding that trapped.
constexpr std::string_view upper_encoding = "insn_upper";

enum class LineKind : uint8_t {
  nothing,  ///< Blank, or a symbol's name.
  foreign,
  malformed,
  fetch,  ///< From `-l`: an instruction is about to run.
  commit,
  trap,
  tval,
  repeats,
};

/// Parsing sets only the members that the kind of line has.
class Line {
 public:
  /// The text is a line from a `LineReader`, so that a little can be read past its end.
  LineKind parse(std::string_view text);

  std::optional<uint32_t> hart;
  uint64_t pc = 0;
  unsigned pc_digits = 0;
  uint64_t bits = 0;
  bool from_cva6 = false;
  uint64_t number = 0;  ///< The privilege, tval or count.
  trace::Trap trap;
  std::span<trace::Register> writes;
  /// A store has the size of its digits, and a load has none.
  std::span<trace::Access> accesses;
  std::vector<trace::Attribute> attributes;
  unsigned x_digits = 0;            ///< Of an integer register's value, or 0.
  unsigned last_digits = 0;         ///< Of the value that ends a commit line, or 0.
  std::string_view foreign_prefix;  ///< Console output before the record.
  std::string fault;

 private:
  bool take_usual_write(const char*& at, trace::RegisterFile file);
  bool take_usual_access(const char*& at);
  LineKind parse_any(std::string_view text);
  LineKind parse_commit(trace::LineScanner& scan);
  LineKind parse_other(trace::LineScanner& scan);
  LineKind parse_unprefixed(trace::LineScanner& scan);
  bool parse_instruction(trace::LineScanner& scan);
  bool parse_write(trace::LineScanner& scan, trace::RegisterFile file);
  bool parse_access(trace::LineScanner& scan);
  bool parse_vector_setting(trace::LineScanner& scan);
  bool fail(const trace::LineScanner& scan, std::string_view what);

  trace::Register usual_write_;
  trace::Access usual_access_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Access> accesses_;
  std::vector<trace::Value> upper_;              // of all the writes, in turn
  std::vector<std::pair<size_t, size_t>> wide_;  // each such write's index and words
};

}  // namespace hartline::spike
