// Zba, Zbb, Zbc and Zbs.

#include <bit>

#include "base/wide.h"
#include "model/instructions/execution.h"

namespace hartline::model {
namespace {

Uint128 carryless_product(uint64_t a, uint64_t b) {
  Uint128 product = 0;
  for (; b != 0; b &= b - 1) product ^= Uint128{a} << std::countr_zero(b);
  return product;
}

uint64_t or_combined_bytes(uint64_t value) {
  for (unsigned shift = 0; shift < 64; shift += 8) {
    if ((value >> shift & 0xff) != 0) value |= uint64_t{0xff} << shift;
  }
  return value;
}

/// The bit of a register that an index names.
template <class Word>
Word single_bit(Word index) {
  return Word{1} << index % (8 * sizeof(Word));
}

template <class Word>
Word rotated_right(Word value, uint64_t count) {
  return std::rotr(value, static_cast<int>(count % 64));
}

uint64_t zero_extended(uint64_t value) {
  return value & UINT32_MAX;
}

template <class Word>
void define_bits(Definer<Word> define) {
  using E = Execution<Word>&;
  static constexpr unsigned xlen = 8 * sizeof(Word);

  define("sh1add", [](E e) { e.rd((e.rs1() << 1) + e.rs2()); });
  define("sh2add", [](E e) { e.rd((e.rs1() << 2) + e.rs2()); });
  define("sh3add", [](E e) { e.rd((e.rs1() << 3) + e.rs2()); });

  define("andn", [](E e) { e.rd(e.rs1() & ~e.rs2()); });
  define("orn", [](E e) { e.rd(e.rs1() | ~e.rs2()); });
  define("xnor", [](E e) { e.rd(~(e.rs1() ^ e.rs2())); });
  define("min", [](E e) { e.rd(std::min(as_signed(e.rs1()), as_signed(e.rs2()))); });
  define("max", [](E e) { e.rd(std::max(as_signed(e.rs1()), as_signed(e.rs2()))); });
  define("minu", [](E e) { e.rd(std::min(e.rs1(), e.rs2())); });
  define("maxu", [](E e) { e.rd(std::max(e.rs1(), e.rs2())); });
  define("rol", [](E e) { e.rd(rotated_right(e.rs1(), 0 - uint64_t{e.rs2()})); });
  define("ror", [](E e) { e.rd(rotated_right(e.rs1(), e.rs2())); });
  define("rori", [](E e) { e.rd(rotated_right(e.rs1(), e.imm())); });
  define("clz", [](E e) { e.rd(std::countl_zero(e.rs1())); });
  define("ctz", [](E e) { e.rd(std::countr_zero(e.rs1())); });
  define("cpop", [](E e) { e.rd(std::popcount(e.rs1())); });
  define("sext.b", [](E e) { e.rd(sign_extend(e.rs1(), 8)); });
  define("sext.h", [](E e) { e.rd(sign_extend(e.rs1(), 16)); });
  define("zext.h", [](E e) { e.rd(e.rs1() & 0xffff); });
  define("orc.b", [](E e) { e.rd(or_combined_bytes(e.rs1())); });
  define("rev8", [](E e) { e.rd(__builtin_bswap64(e.rs1()) >> (64 - xlen)); });

  define("clmul", [](E e) { e.rd(carryless_product(e.rs1(), e.rs2())); });
  define("clmulh", [](E e) { e.rd(carryless_product(e.rs1(), e.rs2()) >> xlen); });
  define("clmulr", [](E e) { e.rd(carryless_product(e.rs1(), e.rs2()) >> (xlen - 1)); });

  define("bclr", [](E e) { e.rd(e.rs1() & ~single_bit(e.rs2())); });
  define("bclri", [](E e) { e.rd(e.rs1() & ~single_bit(e.imm())); });
  define("bext", [](E e) { e.rd((e.rs1() & single_bit(e.rs2())) != 0); });
  define("bexti", [](E e) { e.rd((e.rs1() & single_bit(e.imm())) != 0); });
  define("binv", [](E e) { e.rd(e.rs1() ^ single_bit(e.rs2())); });
  define("binvi", [](E e) { e.rd(e.rs1() ^ single_bit(e.imm())); });
  define("bset", [](E e) { e.rd(e.rs1() | single_bit(e.rs2())); });
  define("bseti", [](E e) { e.rd(e.rs1() | single_bit(e.imm())); });
}

void define_bits_of_rv64(Definer<uint64_t> define) {
  using E = Execution<uint64_t>&;
  define("add.uw", [](E e) { e.rd(zero_extended(e.rs1()) + e.rs2()); });
  define("sh1add.uw", [](E e) { e.rd((zero_extended(e.rs1()) << 1) + e.rs2()); });
  define("sh2add.uw", [](E e) { e.rd((zero_extended(e.rs1()) << 2) + e.rs2()); });
  define("sh3add.uw", [](E e) { e.rd((zero_extended(e.rs1()) << 3) + e.rs2()); });
  define("slli.uw", [](E e) { e.rd(zero_extended(e.rs1()) << e.imm()); });

  define("rolw",
         [](E e) { e.rd(low_word(rotated_right(static_cast<uint32_t>(e.rs1()), 0 - e.rs2()))); });
  define("rorw",
         [](E e) { e.rd(low_word(rotated_right(static_cast<uint32_t>(e.rs1()), e.rs2()))); });
  define("roriw",
         [](E e) { e.rd(low_word(rotated_right(static_cast<uint32_t>(e.rs1()), e.imm()))); });
  define("clzw", [](E e) { e.rd(std::countl_zero(static_cast<uint32_t>(e.rs1()))); });
  define("ctzw", [](E e) { e.rd(std::countr_zero(static_cast<uint32_t>(e.rs1()))); });
  define("cpopw", [](E e) { e.rd(std::popcount(static_cast<uint32_t>(e.rs1()))); });
}

}  // namespace

void define_bit_manipulation(Semantics& semantics, unsigned xlen) {
  if (xlen == 32) return define_bits(Definer<uint32_t>(semantics));
  define_bits(Definer<uint64_t>(semantics));
  define_bits_of_rv64(Definer<uint64_t>(semantics));
}

}  // namespace hartline::model
