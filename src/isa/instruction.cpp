#include "isa/instruction.h"

#include <algorithm>

#include "base/bits.h"

namespace hartline::isa {
namespace {

constexpr uint32_t ra = 1;
constexpr uint32_t sp = 2;

struct Operands {
  uint32_t rd = 0;
  uint32_t rs1 = 0;
  uint32_t rs2 = 0;
  int64_t imm = 0;
};

/// Bits `high:low` of an instruction, which belong at bit `to` of its immediate.
struct Piece {
  unsigned high;
  unsigned low;
  unsigned to;
};

uint32_t gather(uint32_t bits, std::initializer_list<Piece> pieces) {
  uint32_t value = 0;
  for (const Piece& piece : pieces) value |= field(bits, piece.high, piece.low) << piece.to;
  return value;
}

int64_t full_size_immediate(Layout layout, uint32_t b) {
  switch (layout) {
    case Layout::i: return sign_extend(field(b, 31, 20), 12);
    case Layout::s: return sign_extend(gather(b, {{31, 25, 5}, {11, 7, 0}}), 12);
    case Layout::b:
      return sign_extend(gather(b, {{31, 31, 12}, {30, 25, 5}, {11, 8, 1}, {7, 7, 11}}), 13);
    case Layout::u: return sign_extend(b & 0xfffff000, 32);
    case Layout::j:
      return sign_extend(gather(b, {{31, 31, 20}, {30, 21, 1}, {20, 20, 11}, {19, 12, 12}}), 21);
    case Layout::shift: return field(b, 25, 20);
    case Layout::csr: return field(b, 31, 20);
    default: return 0;
  }
}

int64_t compressed_jump_offset(uint32_t b) {
  return sign_extend(gather(b, {{12, 12, 11}, {11, 11, 4}, {10, 9, 8}, {8, 8, 10}}) |
                         gather(b, {{7, 7, 6}, {6, 6, 7}, {5, 3, 1}, {2, 2, 5}}),
                     12);
}

/// What cm.pop adds to the stack pointer.
int64_t stack_adjustment(uint32_t b, unsigned xlen) {
  const uint32_t list = field(b, 7, 4);
  const uint32_t registers = list == 15 ? 13 : list - 3;  // s10 is never saved without s11
  return (registers * xlen / 8 + 15) / 16 * 16 + field(b, 3, 2) * 16;
}

/// s0 to s7, which are not consecutive.
uint32_t saved_register(uint32_t index) {
  return index < 2 ? 8 + index : 16 + index;
}

Operands operands_of(Layout layout, uint32_t b, unsigned xlen) {
  const uint32_t high = field(b, 11, 7);
  const uint32_t low = field(b, 6, 2);
  const uint32_t high3 = 8 + field(b, 9, 7);
  const uint32_t low3 = 8 + field(b, 4, 2);
  const uint32_t six = gather(b, {{12, 12, 5}, {6, 2, 0}});
  switch (layout) {
    case Layout::c_addi4spn:
      return {low3, sp, 0, gather(b, {{12, 11, 4}, {10, 7, 6}, {6, 6, 2}, {5, 5, 3}})};
    case Layout::c_byte: return {low3, high3, low3, gather(b, {{6, 6, 0}, {5, 5, 1}})};
    case Layout::c_half: return {low3, high3, low3, gather(b, {{5, 5, 1}})};
    case Layout::c_word: return {low3, high3, low3, gather(b, {{12, 10, 3}, {6, 6, 2}, {5, 5, 6}})};
    case Layout::c_double: return {low3, high3, low3, gather(b, {{12, 10, 3}, {6, 5, 6}})};
    case Layout::c_lwsp: return {high, sp, 0, gather(b, {{12, 12, 5}, {6, 4, 2}, {3, 2, 6}})};
    case Layout::c_ldsp: return {high, sp, 0, gather(b, {{12, 12, 5}, {6, 5, 3}, {4, 2, 6}})};
    case Layout::c_swsp: return {0, sp, low, gather(b, {{12, 9, 2}, {8, 7, 6}})};
    case Layout::c_sdsp: return {0, sp, low, gather(b, {{12, 10, 3}, {9, 7, 6}})};
    case Layout::c_addi: return {high, high, 0, sign_extend(six, 6)};
    case Layout::c_li: return {high, 0, 0, sign_extend(six, 6)};
    case Layout::c_lui: return {high, 0, 0, sign_extend(six << 12, 18)};
    case Layout::c_addi16sp:
      return {
          sp, sp, 0,
          sign_extend(gather(b, {{12, 12, 9}, {6, 6, 4}, {5, 5, 6}, {4, 3, 7}, {2, 2, 5}}), 10)};
    case Layout::c_slli: return {high, high, 0, six};
    case Layout::c_shift: return {high3, high3, 0, six};
    case Layout::c_andi: return {high3, high3, 0, sign_extend(six, 6)};
    case Layout::c_arithmetic: return {high3, high3, low3};
    case Layout::c_zext_b: return {high3, high3, 0, 0xff};
    case Layout::c_not: return {high3, high3, 0, -1};
    case Layout::c_unary: return {high3, high3};
    case Layout::c_j: return {0, 0, 0, compressed_jump_offset(b)};
    case Layout::c_jal: return {ra, 0, 0, compressed_jump_offset(b)};
    case Layout::c_branch:
      return {
          0, high3, 0,
          sign_extend(gather(b, {{12, 12, 8}, {11, 10, 3}, {6, 5, 6}, {4, 3, 1}, {2, 2, 5}}), 9)};
    case Layout::c_jr: return {0, high};
    case Layout::c_jalr: return {ra, high};
    case Layout::c_mv: return {high, 0, low};
    case Layout::c_add: return {high, high, low};
    case Layout::c_push: return {0, 0, 0, -stack_adjustment(b, xlen)};
    case Layout::c_pop: return {0, ra, 0, stack_adjustment(b, xlen)};
    case Layout::c_move_pair:
      return {0, saved_register(field(b, 9, 7)), saved_register(field(b, 4, 2))};
    case Layout::c_table: return {field(b, 9, 2) >= 32 ? ra : 0, 0, 0, field(b, 9, 2)};
    default: return {high, field(b, 19, 15), field(b, 24, 20), full_size_immediate(layout, b)};
  }
}

/// The reservations that a mask cannot express.
bool is_reserved(const Opcode& opcode, const Operands& operands, uint32_t bits, unsigned xlen) {
  if (opcode.syntax.ends_with('x')) return operands.imm >= xlen;
  if (opcode.syntax.ends_with('m') || opcode.syntax.ends_with('e')) {
    return field(bits, 14, 12) == 5 || field(bits, 14, 12) == 6;
  }
  return opcode.name == "cm.mvsa01" && operands.rs1 == operands.rs2;
}

constexpr size_t bucket_count = 64;

size_t bucket_of(uint32_t bits) {
  return (bits & 3) == 3 ? field(bits, 6, 2) : 32 + (field(bits, 15, 13) << 2 | (bits & 3));
}

bool is_available(const Opcode& opcode, const Isa& isa) {
  if (opcode.encoding.xlen != 0 && opcode.encoding.xlen != isa.xlen()) return false;
  if (opcode.extension == "zcd") return !isa.has_push_pop();
  if (opcode.extension == "zcmp" || opcode.extension == "zcmt") return isa.has_push_pop();
  return true;
}

}  // namespace

unsigned instruction_length(uint32_t bits) {
  if ((bits & 0x03) != 0x03) return 2;
  if ((bits & 0x1f) != 0x1f) return 4;
  if ((bits & 0x3f) != 0x3f) return 6;
  if ((bits & 0x7f) != 0x7f) return 8;
  const uint32_t extra = field(bits, 14, 12);
  return extra == 7 ? 4 : 10 + 2 * extra;
}

uint64_t target_of(const Instruction& instruction, uint64_t pc) {
  const auto offset = static_cast<uint64_t>(instruction.imm);
  const bool absolute = instruction.opcode->encoding.layout == Layout::i;  // jalr from x0
  return (absolute ? offset & ~uint64_t{1} : pc + offset) & low_mask(instruction.xlen);
}

uint64_t address_after(const Instruction& instruction, uint64_t pc) {
  return (pc + instruction.length) & low_mask(instruction.xlen);
}

Decoder::Decoder(const Isa& isa) : xlen_(isa.xlen()), buckets_(bucket_count) {
  const std::span<const Opcode> all = opcodes();
  for (const Opcode& opcode : all) {
    if (!is_available(opcode, isa)) continue;
    const Opcode* base = &opcode;
    if (!opcode.expansion.empty()) {
      base = &*std::find_if(all.begin(), all.end(), [&](const Opcode& other) {
        return other.name == opcode.expansion && is_available(other, isa);
      });
    }
    buckets_[bucket_of(opcode.encoding.match)].push_back({&opcode, base});
  }
}

Instruction Decoder::decode(uint32_t bits) const {
  Instruction instruction;
  instruction.length = static_cast<uint8_t>(instruction_length(bits));
  instruction.xlen = static_cast<uint8_t>(xlen_);
  instruction.bits = bits = instruction.length == 2 ? bits & 0xffff : bits;

  for (const auto& [opcode, base] : buckets_[bucket_of(bits)]) {
    const Encoding& encoding = opcode->encoding;
    if ((bits & encoding.mask) != encoding.match) continue;
    if (encoding.nonzero != 0 && (bits & encoding.nonzero) == 0) continue;
    const Operands operands = operands_of(encoding.layout, bits, xlen_);
    if (is_reserved(*opcode, operands, bits, xlen_)) break;

    instruction.opcode = opcode;
    instruction.base = base;
    instruction.rd = static_cast<uint8_t>(operands.rd);
    instruction.rs1 = static_cast<uint8_t>(operands.rs1);
    instruction.rs2 = static_cast<uint8_t>(operands.rs2);
    instruction.imm = static_cast<int32_t>(operands.imm);
    // A jalr from x0 has its whole target in the instruction.
    const bool absolute = opcode->name == "jalr" && operands.rs1 == 0;
    instruction.flow = absolute ? Flow::jump : opcode->flow;
    break;
  }
  return instruction;
}

}  // namespace hartline::isa
