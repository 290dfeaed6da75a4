// Zicsr, fences, and the privileged instructions; and those that PicoRV32 has in their place.

#include "model/csrs.h"
#include "model/instructions/execution.h"
#include "model/instructions/floating_point.h"
#include "model/traps.h"

namespace hartline::model {
namespace {

/// These are not hot, so they are written once for both XLENs.
using AnyXlen = Execution<uint64_t>;

constexpr Location machine_status = location::csr(isa::csr::mstatus);

Bits read_csr(AnyXlen& e, unsigned number) {
  const std::array<Location, 2> homes = homes_of_csr(e.state, number);
  e.state.use(homes[0]);
  if (homes[1] != homes[0]) e.state.use(homes[1]);
  const Bits value = csr_value(e.state, number, e.hart.mmu.memory().devices);
  if (!value.is_known()) {
    const CsrRule& rule = e.state.design.csrs[number];
    e.state.note(isa::csr::is_counter(number) ? Unknown::counter
                 : !rule.modelled             ? Unknown::unmodelled
                 : rule.changing != 0         ? Unknown::pending
                                              : Unknown::uninitialised);
  }
  const bool is_epc = number == isa::csr::mepc || number == isa::csr::sepc;
  return is_epc && (value.ones() & 2) != 0 ? return_address(e.state, value) : value;
}

enum class CsrOperation { write, set, clear };

void access_csr(AnyXlen& e, CsrOperation operation, bool immediate) {
  const auto number = static_cast<unsigned>(e.instruction.imm);
  const bool writes = operation == CsrOperation::write || e.instruction.rs1 != 0;
  e.require(may_access_csr(e.state, number, writes));
  Bits source = immediate ? Bits::of(e.instruction.rs1) : e.x(e.instruction.rs1);
  source.value &= source.known;

  const bool reads = operation != CsrOperation::write || e.instruction.rd != 0;
  const Bits old = reads ? read_csr(e, number) : Bits{};
  if (writes) {
    const Bits before = csr_value(e.state, number);
    const Bits written = operation == CsrOperation::write ? source
                         : operation == CsrOperation::set ? old | source
                                                          : old & ~source;
    write_csr(e.state, number, written);
    if (number >= isa::csr::fflags && number <= isa::csr::fcsr && !e.state.design.has_zfinx) {
      mark_float_state(e.state, !csr_value(e.state, number).admits(before), true);
    }
    if (number == isa::csr::satp || number == isa::csr::misa || number == isa::csr::mseccfg ||
        is_pmp_csr(number))
      e.hart.mmu.flush();
    e.hart.refresh();
    e.hart.pause();
  }
  e.set_x(e.instruction.rd, old);
}

void leave_to(AnyXlen& e, const Bits& target) {
  e.go_to(target);
  e.hart.refresh();
  e.hart.pause();
}

/// For what S mode may do unless a bit of `mstatus` forbids it.
void require_supervisor(AnyXlen& e, uint64_t trapping_bit) {
  const unsigned privilege = e.state.privilege();
  e.require(privilege == machine_level ||
            (privilege == supervisor_level && e.state.passes(machine_status, trapping_bit, false)));
}

void call_environment(AnyXlen& e) {
  throw Exception{isa::cause::user_ecall + e.state.privilege()};
}

void break_to_environment(AnyXlen& e) {
  if (ebreak_halts(e.state)) throw Halt{DebugCause::ebreak};
  throw Exception{isa::cause::breakpoint, Bits::of(e.pc()), cores::tval_breakpoint};
}

void wait_for_interrupt(AnyXlen& e) {
  // Where it is forbidden, it need trap only if it does not end soon.
  const Bits privilege = e.state[location::privilege];
  const bool forbidden =
      privilege != Bits::of(machine_level) &&
      ((e.state[machine_status].zeros() & isa::mstatus::tw) == 0 ||
       (privilege != Bits::of(supervisor_level) && e.state.design.may_have(has_supervisor)));
  const bool may_trap = forbidden || privilege.admits(Bits::of(user_level));
  e.require(!e.state.design.core.irq_pc && !(may_trap && e.state.may_raise(forbidden)));
  e.hart.waiting = true;
  e.hart.pause();
}

}  // namespace

void define_system(Semantics& semantics, unsigned /*xlen*/) {
  using E = AnyXlen&;
  const Definer<uint64_t> define(semantics);
  define("csrrw", [](E e) { access_csr(e, CsrOperation::write, false); });
  define("csrrs", [](E e) { access_csr(e, CsrOperation::set, false); });
  define("csrrc", [](E e) { access_csr(e, CsrOperation::clear, false); });
  define("csrrwi", [](E e) { access_csr(e, CsrOperation::write, true); });
  define("csrrsi", [](E e) { access_csr(e, CsrOperation::set, true); });
  define("csrrci", [](E e) { access_csr(e, CsrOperation::clear, true); });

  for (const std::string_view name : {"fence", "fence.tso", "pause"}) define(name, [](E /*e*/) {});
  define("fence.i", [](E e) { e.hart.flush(); });
  define("sfence.vma", [](E e) {
    require_supervisor(e, isa::mstatus::tvm);
    e.state.set(location::faulted_page, Bits::of(0));
    e.hart.flush();
  });

  define("ecall", [](E e) { call_environment(e); });
  define("ebreak", [](E e) { break_to_environment(e); });
  define("wfi", [](E e) { wait_for_interrupt(e); });
  define("mret", [](E e) {
    e.require(!e.state.design.core.irq_pc && e.state.privilege() == machine_level);
    leave_to(e, return_from_trap(e.state, machine_level));
  });
  define("sret", [](E e) {
    require_supervisor(e, isa::mstatus::tsr);
    leave_to(e, return_from_trap(e.state, supervisor_level));
  });
  define("dret", [](E e) {
    e.require(e.state.in_debug_mode());
    leave_to(e, leave_debug_mode(e.state));
  });
}

uint64_t run_irq_instruction(Hart& hart, const Decoded& decoded) {
  enum Function : uint32_t { getq, setq, retirq, maskirq, waitirq, timer };
  AnyXlen e(hart, decoded);
  State& state = hart.state;
  const unsigned rd = field(decoded.instruction.bits, 11, 7);
  const unsigned rs1 = field(decoded.instruction.bits, 19, 15);
  const auto q = [](unsigned index) { return static_cast<Location>(location::q0 + index % 4); };
  const auto from_outside = [&](Unknown why) {
    return state.design.tracks_unknowns ? state.unknown(why) : Bits::of(0);
  };
  switch (field(decoded.instruction.bits, 31, 25)) {
    case getq:
      if (!state[q(rs1)].is_known()) state.note(Unknown::pending);
      e.set_x(rd, e.operand(q(rs1)));
      break;
    case setq: state.set(q(rd), e.x(rs1)); break;
    case retirq:
      state.set(location::irq_active, Bits::of(0));
      e.go_to(state[irq_return_register(state)] & ~uint64_t{1});
      break;
    case maskirq: {
      const Bits old = e.operand(location::irq_mask);
      state.set(location::irq_mask, e.x(rs1));
      e.set_x(rd, old);
      break;
    }
    case waitirq: e.set_x(rd, from_outside(Unknown::pending)); break;
    case timer: e.set_x(rd, from_outside(Unknown::counter)); break;
    default: return run_lacking(hart, decoded);
  }
  return e.next;
}

}  // namespace hartline::model
