#include "program/line_program.h"

#include <dwarf.h>

#include <algorithm>
#include <utility>

#include "base/bits.h"

namespace hartline::program {
namespace {

/// Past the end, it gives zeros.
class DwarfBytes {
 public:
  explicit DwarfBytes(std::span<const uint8_t> bytes) : rest_(bytes) {}

  [[nodiscard]] bool empty() const { return rest_.empty(); }

  DwarfBytes take(uint64_t size) {
    const auto taken = rest_.first(std::min<uint64_t>(size, rest_.size()));
    rest_ = rest_.subspan(taken.size());
    return DwarfBytes(taken);
  }

  uint64_t fixed(unsigned size) {
    uint64_t value = 0;
    const std::span<const uint8_t> bytes = take(size).rest_;
    for (size_t index = bytes.size(); index-- > 0;) value = value << 8 | bytes[index];
    return value;
  }

  uint64_t leb128(bool is_signed = false) {
    uint64_t value = 0;
    for (unsigned width = 0;;) {
      const uint64_t byte = fixed(1);
      if (width < 64) value |= (byte & 0x7f) << width;
      width = std::min(width + 7, 64U);
      if (byte < 0x80) return is_signed ? static_cast<uint64_t>(sign_extend(value, width)) : value;
    }
  }

 private:
  std::span<const uint8_t> rest_;
};

struct LineEncoding {
  /// Leaves `table` at its first opcode.
  explicit LineEncoding(DwarfBytes& table, unsigned offset_size) : version(table.fixed(2)) {
    if (version >= 5) table.take(2);  // the sizes of an address and of a segment
    DwarfBytes header = table.take(table.fixed(offset_size));
    address_unit = header.fixed(1);
    header.take(version >= 4 ? 2 : 1);  // for VLIW, and for breakpoints
    line_base = static_cast<uint32_t>(sign_extend(header.fixed(1), 8));
    line_range = header.fixed(1);
    operand_counts.resize(header.fixed(1));
    for (size_t opcode = 1; opcode < operand_counts.size(); ++opcode)
      operand_counts[opcode] = header.fixed(1);
  }

  [[nodiscard]] bool is_valid() const {
    return version >= 2 && version <= 5 && line_range > 0 && !operand_counts.empty();
  }

  uint64_t version;
  uint64_t address_unit = 0;
  uint32_t line_base = 0;
  uint64_t line_range = 0;
  std::vector<uint64_t> operand_counts;  // of each opcode below the special ones
};

class LineMachine {
 public:
  explicit LineMachine(const LineEncoding& encoding) : encoding_(encoding) {}

  void run(DwarfBytes& code) {
    const uint64_t opcode = code.fixed(1);
    if (opcode >= encoding_.operand_counts.size()) {
      row_.line += encoding_.line_base + static_cast<uint32_t>(advance_as(opcode));
      return open_.push_back(row_);
    }
    switch (opcode) {
      case 0: return run_extended(code.take(code.leb128()));
      case DW_LNS_copy: return open_.push_back(row_);
      case DW_LNS_advance_pc: row_.address += code.leb128() * encoding_.address_unit; break;
      case DW_LNS_fixed_advance_pc: row_.address += code.fixed(2); break;
      case DW_LNS_const_add_pc: advance_as(255); break;
      case DW_LNS_advance_line: row_.line += static_cast<uint32_t>(code.leb128(true)); break;
      case DW_LNS_set_file: row_.file = code.leb128(); break;
      default:
        for (uint64_t count = encoding_.operand_counts[opcode]; count > 0; --count) code.leb128();
    }
  }

  std::vector<LineSequence> sequences;

 private:
  /// Moves the address as a special opcode does, and returns the part of it that is for the line.
  uint64_t advance_as(uint64_t opcode) {
    const uint64_t step = opcode - encoding_.operand_counts.size();
    row_.address += step / encoding_.line_range * encoding_.address_unit;
    return step % encoding_.line_range;
  }

  void run_extended(DwarfBytes operation) {
    const uint64_t opcode = operation.fixed(1);
    if (opcode == DW_LNE_set_address) row_.address = operation.fixed(8);
    if (opcode != DW_LNE_end_sequence) return;
    open_.push_back(std::exchange(row_, {}));
    sequences.push_back(std::exchange(open_, {}));
  }

  const LineEncoding& encoding_;
  LineRow row_;
  LineSequence open_;
};

}  // namespace

std::vector<LineSequence> line_sequences(std::span<const uint8_t> bytes) {
  DwarfBytes section(bytes);
  const uint64_t length = section.fixed(4);
  const bool is_wide = length == UINT32_MAX;
  DwarfBytes table = section.take(is_wide ? section.fixed(8) : length);
  const LineEncoding encoding(table, is_wide ? 8 : 4);
  if (!encoding.is_valid()) return {};
  LineMachine machine(encoding);
  while (!table.empty()) machine.run(table);
  return std::move(machine.sequences);
}

}  // namespace hartline::program
