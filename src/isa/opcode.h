// The one table of instructions. It drives decoding, the control-flow class and disassembly.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace hartline::isa {

/// Where an instruction sends control when it does not trap.
enum class Flow : uint8_t {
  sequential,
  branch,
  jump,           ///< The target is in the instruction.
  indirect_jump,  ///< The target comes from a register or from memory.
  trap_return,
  ecall,
  ebreak,
};

/// Where an encoding keeps its operands. Those from `c_` on are compressed.
enum class Layout : uint8_t {
  r,
  i,
  s,
  b,
  u,
  j,
  shift,
  csr,
  c_addi4spn,
  c_byte,
  c_half,
  c_word,
  c_double,
  c_lwsp,
  c_ldsp,
  c_swsp,
  c_sdsp,
  c_addi,
  c_li,
  c_lui,
  c_addi16sp,
  c_slli,
  c_shift,
  c_andi,
  c_arithmetic,
  c_zext_b,
  c_not,
  c_unary,
  c_j,
  c_jal,
  c_branch,
  c_jr,
  c_jalr,
  c_mv,
  c_add,
  c_push,
  c_pop,
  c_move_pair,
  c_table,
};

/// The instruction mix is reported in these groups.
enum class Group : uint8_t {
  integer,
  multiply,
  load,
  store,
  atomic,
  branch,
  jump,
  floating,
  csr,
  system
};

struct Encoding {
  uint32_t match = 0;
  uint32_t mask = 0;
  Layout layout = Layout::r;
  uint32_t nonzero = 0;  ///< If not 0, one of these bits must be set: all clear is reserved.
  uint8_t xlen = 0;      ///< 32 or 64 if only that base has it.
};

struct Opcode {
  std::string_view name;
  Encoding encoding;
  /// The operands: a letter stands for one (see `write_operand`), anything else for itself.
  std::string_view syntax;
  std::string_view extension;
  Group group = Group::integer;
  Flow flow = Flow::sequential;
  /// For a compressed instruction, the full-size one that does the same, if there is one.
  std::string_view expansion = {};
};

/// Where two rows match the same bits, the earlier one wins.
std::span<const Opcode> opcodes();

std::string_view group_name(Group group);

}  // namespace hartline::isa
