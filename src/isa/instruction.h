// From instruction bits to an opcode, operands and control flow.
#pragma once

#include <cstdint>
#include <vector>

#include "isa/isa.h"
#include "isa/opcode.h"

namespace hartline::isa {

/// A compressed instruction has the operands of its expansion. Those that an opcode lacks hold
/// whatever bits are in their place.
struct Instruction {
  const Opcode* opcode = nullptr;  ///< Null if the encoding is unknown or reserved.
  const Opcode* base = nullptr;    ///< The expansion, or `opcode` again if it has none.
  uint32_t bits = 0;               ///< The first 32 at most.
  int32_t imm = 0;
  uint8_t rd = 0;
  uint8_t rs1 = 0;
  uint8_t rs2 = 0;
  uint8_t length = 0;  ///< In bytes.
  uint8_t xlen = 0;
  Flow flow = Flow::sequential;
};

/// The length in bytes that an instruction's first 16 bits give it. The encodings set aside for
/// 192 bits and more, all ones among them, count as 4.
unsigned instruction_length(uint32_t bits);

/// Where a taken branch or a `Flow::jump` at `pc` goes.
uint64_t target_of(const Instruction& instruction, uint64_t pc);

/// The address after the instruction at `pc`.
uint64_t address_after(const Instruction& instruction, uint64_t pc);

/// Decodes every instruction in the table that the ISA's base allows, whether or not the ISA names
/// its extension: programs often hold more than they declare.
class Decoder {
 public:
  explicit Decoder(const Isa& isa);

  [[nodiscard]] Instruction decode(uint32_t bits) const;
  [[nodiscard]] unsigned xlen() const { return xlen_; }

 private:
  struct Row {
    const Opcode* opcode;
    const Opcode* base;
  };

  unsigned xlen_;
  std::vector<std::vector<Row>> buckets_;  // by the major opcode, or the quadrant and funct3
};

}  // namespace hartline::isa
