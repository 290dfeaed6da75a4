// The A extension. One definition serves `.w` and `.d`, on values that are sign-extended.

#include <string>

#include "model/instructions/execution.h"

namespace hartline::model {
namespace {

/// The A extension is not hot, so it is written once for both XLENs.
using Atomic = Execution<uint64_t>;

unsigned atomic_size(const Atomic& e) {
  return 1U << field(e.instruction.bits, 14, 12);
}

Placement place_atomic(Atomic& e, Intent intent) {
  return e.hart.mmu.place(intent, e.x(e.instruction.rs1), atomic_size(e), true);
}

void give_loaded(Atomic& e, const Bits& loaded) {
  const Design& design = e.state.design;
  const auto extended = static_cast<uint64_t>(sign_extend(loaded.value, 8 * atomic_size(e)));
  e.set_x(e.instruction.rd,
          loaded.is_known() ? Bits::of(extended & design.xlen_mask) : Bits::unknown(design.xlen));
}

void load_reserved(Atomic& e) {
  const Placement placement = place_atomic(e, Intent::load);
  const Placement::Part& part = placement.parts[0];
  give_loaded(e, e.hart.mmu.read(placement));
  e.state.set(location::reservation,
              part.target <= Transfer::Target::device ? Bits::of(part.physical + 1) : Bits{});
}

void store_conditional(Atomic& e) {
  const Placement placement = place_atomic(e, Intent::store);
  const Bits data = e.x(e.instruction.rs2);
  const Bits reservation = e.state[location::reservation];
  // It may always fail, and a reservation may cover more than was loaded.
  const bool on_reserved = reservation.value == placement.parts[0].physical + 1;
  const bool succeeds =
      reservation != Bits::of(0) && on_reserved != e.state.choose(Unknown::reservation);
  if (succeeds) e.hart.mmu.write(placement, data);
  e.state.set(location::reservation, Bits::of(0));
  e.set_x(e.instruction.rd, Bits::of(succeeds ? 0 : 1));
}

void read_modify_write(Atomic& e, int64_t (*combine)(int64_t held, int64_t operand)) {
  const unsigned width = 8 * atomic_size(e);
  const Placement placement = place_atomic(e, Intent::store);
  const Bits held = e.hart.mmu.read(placement);
  const int64_t operand = sign_extend(e.rs2(), width);
  const bool swaps = field(e.instruction.bits, 31, 27) == 1;
  const int64_t stored = combine(sign_extend(swaps ? 0 : e.value_of(held), width), operand);
  e.hart.mmu.write(placement, e.result(static_cast<uint64_t>(stored), width));
  give_loaded(e, held);
}

template <class Combine>
void define_amo(const Definer<uint64_t>& define, const std::string& name, Combine /*combine*/) {
  for (const char* width : {".w", ".d"}) {
    define(name + width, [](Atomic& e) { read_modify_write(e, Combine{}); });
  }
}

}  // namespace

void define_atomic(Semantics& semantics, unsigned /*xlen*/) {
  const Definer<uint64_t> define(semantics);
  for (const std::string width : {".w", ".d"}) {
    define("lr" + width, [](Atomic& e) { load_reserved(e); });
    define("sc" + width, [](Atomic& e) { store_conditional(e); });
  }
  using I = int64_t;
  using U = uint64_t;
  define_amo(define, "amoswap", [](I /*a*/, I b) { return b; });
  define_amo(define, "amoadd",
             [](I a, I b) { return static_cast<I>(static_cast<U>(a) + static_cast<U>(b)); });
  define_amo(define, "amoxor", [](I a, I b) { return a ^ b; });
  define_amo(define, "amoand", [](I a, I b) { return a & b; });
  define_amo(define, "amoor", [](I a, I b) { return a | b; });
  define_amo(define, "amomin", [](I a, I b) { return std::min(a, b); });
  define_amo(define, "amomax", [](I a, I b) { return std::max(a, b); });
  define_amo(define, "amominu",
             [](I a, I b) { return static_cast<U>(a) < static_cast<U>(b) ? a : b; });
  define_amo(define, "amomaxu",
             [](I a, I b) { return static_cast<U>(a) > static_cast<U>(b) ? a : b; });
}

}  // namespace hartline::model
