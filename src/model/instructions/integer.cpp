// The base integer instructions, and M and Zicond.

#include <limits>

#include "base/wide.h"
#include "model/instructions/execution.h"

namespace hartline::model {
namespace {

template <class Integer>
bool overflows_division(Integer a, Integer b) {
  return std::is_signed_v<Integer> && a == std::numeric_limits<Integer>::min() &&
         b == static_cast<Integer>(-1);
}

template <class Integer>
Integer quotient(Integer a, Integer b) {
  return b == 0 ? static_cast<Integer>(-1) : overflows_division(a, b) ? a : a / b;
}

template <class Integer>
Integer remainder(Integer a, Integer b) {
  return b == 0 ? a : overflows_division(a, b) ? 0 : a % b;
}

/// The upper half of a product. Each factor is extended as its type says.
template <class A, class B>
Uint128 upper_product(A a, B b) {
  return static_cast<Uint128>(a) * static_cast<Uint128>(b) >> 8 * sizeof(A);
}

template <class Word>
constexpr unsigned xlen_of = 8 * sizeof(Word);

template <class Word>
void define_base(Definer<Word, true> define) {
  define("lui", [](auto& e) { e.rd(e.imm()); });
  define("auipc", [](auto& e) { e.rd(e.pc() + e.imm()); });
  define("jal", [](auto& e) {
    const Word link = e.next;
    e.jump(Bits::of(static_cast<Word>(e.pc() + e.imm())));
    e.rd(link);
  });
  define("jalr", [](auto& e) {
    const Word link = e.next;
    e.jump(e.address() & ~uint64_t{1});
    e.rd(link);
  });

  define("beq", [](auto& e) { e.branch_if(e.rs1() == e.rs2()); });
  define("bne", [](auto& e) { e.branch_if(e.rs1() != e.rs2()); });
  define("blt", [](auto& e) { e.branch_if(as_signed(e.rs1()) < as_signed(e.rs2())); });
  define("bge", [](auto& e) { e.branch_if(as_signed(e.rs1()) >= as_signed(e.rs2())); });
  define("bltu", [](auto& e) { e.branch_if(e.rs1() < e.rs2()); });
  define("bgeu", [](auto& e) { e.branch_if(e.rs1() >= e.rs2()); });

  define("lb", [](auto& e) { e.rd(loaded<int8_t>(e)); });
  define("lh", [](auto& e) { e.rd(loaded<int16_t>(e)); });
  define("lw", [](auto& e) { e.rd(loaded<int32_t>(e)); });
  define("lbu", [](auto& e) { e.rd(loaded<uint8_t>(e)); });
  define("lhu", [](auto& e) { e.rd(loaded<uint16_t>(e)); });
  define("sb", [](auto& e) { store_rs2<uint8_t>(e); });
  define("sh", [](auto& e) { store_rs2<uint16_t>(e); });
  define("sw", [](auto& e) { store_rs2<uint32_t>(e); });

  define("addi", [](auto& e) { e.rd(e.rs1() + e.imm()); });
  define("slti", [](auto& e) { e.rd(as_signed(e.rs1()) < as_signed(e.imm())); });
  define("sltiu", [](auto& e) { e.rd(e.rs1() < e.imm()); });
  define("xori", [](auto& e) { e.rd(e.rs1() ^ e.imm()); });
  define("ori", [](auto& e) { e.rd(e.rs1() | e.imm()); });
  define("andi", [](auto& e) { e.rd(e.rs1() & e.imm()); });
  define("slli", [](auto& e) { e.rd(e.rs1() << e.imm()); });
  define("srli", [](auto& e) { e.rd(e.rs1() >> e.imm()); });
  define("srai", [](auto& e) { e.rd(as_signed(e.rs1()) >> e.imm()); });

  define("add", [](auto& e) { e.rd(e.rs1() + e.rs2()); });
  define("sub", [](auto& e) { e.rd(e.rs1() - e.rs2()); });
  define("slt", [](auto& e) { e.rd(as_signed(e.rs1()) < as_signed(e.rs2())); });
  define("sltu", [](auto& e) { e.rd(e.rs1() < e.rs2()); });
  define("xor", [](auto& e) { e.rd(e.rs1() ^ e.rs2()); });
  define("or", [](auto& e) { e.rd(e.rs1() | e.rs2()); });
  define("and", [](auto& e) { e.rd(e.rs1() & e.rs2()); });
  define("sll", [](auto& e) { e.rd(e.rs1() << e.rs2() % xlen_of<Word>); });
  define("srl", [](auto& e) { e.rd(e.rs1() >> e.rs2() % xlen_of<Word>); });
  define("sra", [](auto& e) { e.rd(as_signed(e.rs1()) >> e.rs2() % xlen_of<Word>); });

  define("mul", [](auto& e) { e.rd(e.rs1() * e.rs2()); });
  define("mulh", [](auto& e) { e.rd(upper_product(as_signed(e.rs1()), as_signed(e.rs2()))); });
  define("mulhsu", [](auto& e) { e.rd(upper_product(as_signed(e.rs1()), e.rs2())); });
  define("mulhu", [](auto& e) { e.rd(upper_product(e.rs1(), e.rs2())); });
  define("div", [](auto& e) { e.rd(quotient(as_signed(e.rs1()), as_signed(e.rs2()))); });
  define("divu", [](auto& e) { e.rd(quotient(e.rs1(), e.rs2())); });
  define("rem", [](auto& e) { e.rd(remainder(as_signed(e.rs1()), as_signed(e.rs2()))); });
  define("remu", [](auto& e) { e.rd(remainder(e.rs1(), e.rs2())); });

  define("czero.eqz", [](auto& e) { e.rd(e.rs1() * (e.rs2() != 0 ? 1U : 0U)); });
  define("czero.nez", [](auto& e) { e.rd(e.rs1() * (e.rs2() == 0 ? 1U : 0U)); });
}

uint32_t unsigned_word(uint64_t value) {
  return static_cast<uint32_t>(value);
}

void define_base_of_rv64(Definer<uint64_t, true> define) {
  define("ld", [](auto& e) { e.rd(loaded<uint64_t>(e)); });
  define("lwu", [](auto& e) { e.rd(loaded<uint32_t>(e)); });
  define("sd", [](auto& e) { store_rs2<uint64_t>(e); });

  define("addiw", [](auto& e) { e.rd(low_word(e.rs1() + e.imm())); });
  define("slliw", [](auto& e) { e.rd(low_word(e.rs1() << e.imm())); });
  define("srliw", [](auto& e) { e.rd(low_word(unsigned_word(e.rs1()) >> e.imm())); });
  define("sraiw", [](auto& e) { e.rd(low_word(e.rs1()) >> e.imm()); });
  define("addw", [](auto& e) { e.rd(low_word(e.rs1() + e.rs2())); });
  define("subw", [](auto& e) { e.rd(low_word(e.rs1() - e.rs2())); });
  define("sllw", [](auto& e) { e.rd(low_word(e.rs1() << e.rs2() % 32)); });
  define("srlw", [](auto& e) { e.rd(low_word(unsigned_word(e.rs1()) >> e.rs2() % 32)); });
  define("sraw", [](auto& e) { e.rd(low_word(e.rs1()) >> e.rs2() % 32); });

  define("mulw", [](auto& e) { e.rd(low_word(e.rs1() * e.rs2())); });
  define("divw", [](auto& e) { e.rd(quotient(low_word(e.rs1()), low_word(e.rs2()))); });
  define("remw", [](auto& e) { e.rd(remainder(low_word(e.rs1()), low_word(e.rs2()))); });
  define("divuw",
         [](auto& e) { e.rd(low_word(quotient(unsigned_word(e.rs1()), unsigned_word(e.rs2())))); });
  define("remuw", [](auto& e) {
    e.rd(low_word(remainder(unsigned_word(e.rs1()), unsigned_word(e.rs2()))));
  });
}

}  // namespace

void define_integer(Semantics& semantics, unsigned xlen) {
  if (xlen == 32) return define_base(Definer<uint32_t, true>(semantics));
  define_base(Definer<uint64_t, true>(semantics));
  define_base_of_rv64(Definer<uint64_t, true>(semantics));
}

}  // namespace hartline::model
