#include "verify/tandem/step_check.h"

#include <fmt/core.h>

#include <algorithm>

#include "trace/log_reading.h"
#include "verify/tandem/values.h"

namespace hartline::tandem {
namespace {

using Kind = Finding::Kind;
using model::Unknown;

constexpr std::string_view no_value = "nothing";

bool has_trapped(const Effects& effects) {
  return effects.kind == Effects::Kind::exception || effects.kind == Effects::Kind::interrupt;
}

std::string outcome_text(const Effects& effects) {
  if (effects.kind == Effects::Kind::halt) return "debug mode";
  if (!has_trapped(effects)) return "no trap";
  return trace::trap_name(
      {.cause = effects.cause, .interrupt = effects.kind == Effects::Kind::interrupt});
}

}  // namespace

Bits StepCheck::shown(Location location, const trace::Value& value) const {
  if (is_x(location) || is_csr(location)) return bits_of(value) & design_.xlen_mask;
  // A trace may leave out the box around a single.
  const unsigned flen = rules_.trace.flen == 32U ? 32 : design_.flen;
  return (bits_of(value) & low_mask(flen)) | Bits::of(low_mask(design_.flen) & ~low_mask(flen));
}

bool StepCheck::differ(const Bits& held, const Bits& seen, bool x_is_wrong) const {
  return !held.admits(seen) ||
         (x_is_wrong && rules_.prints_x && held.is_known() && !seen.is_known());
}

void StepCheck::add(Kind kind, std::string field, const Bits& expected, const Bits& seen,
                    uint64_t place) {
  findings.push_back({kind, std::move(field), text_of(expected), text_of(seen),
                      ((expected.value ^ seen.value) | ~seen.known) & expected.known, place});
}

void StepCheck::learn(Location location, const Bits& bits, Unknown why) {
  const Bits held = journal_.read(location);
  uint64_t news = bits.known & ~held.known;
  if (is_csr(location)) news &= ~design_.csrs[location - location::csr0].changing;
  if (news == 0 || !held.admits(bits)) return;
  journal_.write(location, held.completed_by(bits));
  if (why != Unknown::none) ++adopted.at(static_cast<size_t>(why));
}

void StepCheck::settle(Location location, const trace::Register& entry, Kind kind, bool x_is_wrong,
                       Unknown why) {
  const Bits held = journal_.read(location);
  const Bits seen = shown(location, entry.value);
  // The unknown bits of a CSR are those outside its mask.
  x_is_wrong &= !is_csr(location) && (rules_.absent_is_x || !entry.value.is_absent());
  if (!differ(held, seen, x_is_wrong)) return learn(location, seen, why);
  add(kind, fmt::format("{}{}", kind == Kind::read ? "read " : "", name_of(location)), held, seen,
      entry.place);
  if (is_csr(location)) findings.back().csr = entry.index;
  if (yields_) journal_.write(location, is_csr(location) ? seen.completed_by(held) : seen);
}

void StepCheck::check_state() {
  check_privilege();
  const isa::Instruction* instruction = step_.instruction ? &*step_.instruction : nullptr;
  for (const trace::Register& read : step_.reads) {
    const std::optional<Location> location = location_of(read);
    if (!location) continue;
    // A port may show any register that the instruction does not use.
    const std::string_view syntax =
        instruction != nullptr && instruction->base != nullptr ? instruction->base->syntax : "";
    const bool is_operand =
        (syntax.find('s') != std::string_view::npos && read.index == instruction->rs1) ||
        (syntax.find('t') != std::string_view::npos && read.index == instruction->rs2);
    settle(*location, read, Kind::read, is_operand && !step_.trap, Unknown::uninitialised);
  }
  if (instruction != nullptr && !step_.trap) learn_operands(*instruction);
}

void StepCheck::check_privilege() {
  std::optional<isa::Privilege> privilege = step_.scope.privilege;
  std::optional<bool> debug_mode = step_.debug_mode;
  if (privilege == isa::Privilege::debug) debug_mode = true;
  if (debug_mode == true) privilege.reset();  // some cores show the mode that they left

  const auto agrees = [&](Location location, uint64_t seen) {
    const bool admits = journal_.read(location).admits(Bits::of(seen));
    if (admits || yields_) journal_.write(location, Bits::of(seen));
    return admits;
  };
  if (const Bits held = journal_.read(location::privilege);
      privilege && !agrees(location::privilege, static_cast<uint64_t>(*privilege))) {
    findings.push_back({Kind::privilege, "privilege",
                        privilege_name(static_cast<isa::Privilege>(held.value)),
                        privilege_name(*privilege)});
  }
  if (debug_mode && !agrees(location::debug_mode, *debug_mode ? 1 : 0)) {
    findings.push_back(
        {Kind::debug_mode, "debug-mode", *debug_mode ? "0" : "1", *debug_mode ? "1" : "0"});
  }
}

/// A CSR shows in what it gives, and a base register in the address.
void StepCheck::learn_operands(const isa::Instruction& instruction) {
  if (is_in_group(&instruction, isa::Group::csr)) {
    const Location csr = location::csr(static_cast<unsigned>(instruction.imm));
    if (const trace::Register* result = find_register(step_.writes, location::x(instruction.rd))) {
      learn(csr, shown(csr, result->value), Unknown::uninitialised);
    }
    return;
  }
  if (step_.accesses.empty() || instruction.base == nullptr || is_sequence(&instruction)) return;
  const trace::Access& access = step_.accesses.front();
  const bool may_be_rounded =
      is_in_group(&instruction, isa::Group::load) &&
      (rules_.has(trace::has_x_reads) || access.size > trace::access_shape(instruction).size);
  if (!access.address || trace::is_csr(access.type) || may_be_rounded) return;
  const auto offset =
      static_cast<uint64_t>(is_in_group(&instruction, isa::Group::atomic) ? 0 : instruction.imm);
  learn(location::x(instruction.rs1), Bits::of((*access.address - offset) & design_.xlen_mask),
        Unknown::uninitialised);
}

bool StepCheck::is_of_one_kind(const Effects& effects) const {
  if (effects.kind == Effects::Kind::halt) return false;
  if (step_.trap) {
    return has_trapped(effects) &&
           step_.trap->interrupt == (effects.kind == Effects::Kind::interrupt);
  }
  if (!has_trapped(effects)) return true;
  // Formats disagree on whether `ecall` and `ebreak` retire.
  const bool calls =
      effects.instruction != nullptr && effects.instruction->flow >= isa::Flow::ecall;
  return calls || rules_.hides_traps();
}

void StepCheck::check_effects(const Effects& effects) {
  if (step_.instruction && effects.instruction != nullptr && rules_.has(trace::has_instruction) &&
      step_.instruction->bits != effects.instruction->bits) {
    return add(Kind::instruction, "instruction", Bits::of(effects.instruction->bits),
               Bits::of(step_.instruction->bits));
  }
  learn_memory(effects);
  check_trap(effects);
  if (!is_of_one_kind(effects)) return;
  if (effects.kind == Effects::Kind::unmodelled) return adopt_effects(effects.instruction);
  if (effects.kind == Effects::Kind::retired) {
    check_reads(effects);
    check_accesses(effects);
  }
  check_writes(effects);
  check_next_pc(effects);
  if (effects.unknown == Unknown::reservation) ++adopted[static_cast<size_t>(Unknown::reservation)];
}

void StepCheck::check_trap(const Effects& effects) {
  const std::optional<trace::Trap>& trap = step_.trap;
  const auto differs = [&](std::string expected) {
    findings.push_back(
        {Kind::trap, "trap", std::move(expected), trap ? trap_name(*trap) : "no trap"});
  };
  if (effects.objection != nullptr) {
    return differs(
        fmt::format("{}, since {}", trap ? "no trap" : "an interrupt", effects.objection));
  }
  if (!is_of_one_kind(effects) ||
      (trap && trap->cause && effects.cause && trap->cause != effects.cause)) {
    return differs(outcome_text(effects));
  }
  if (trap && trap->tval && !effects.tval.admits(Bits::of(*trap->tval & design_.xlen_mask))) {
    add(Kind::tval, "tval", effects.tval, Bits::of(*trap->tval));
  }
  if (!trap || !trap->tval) return;
  for (const uint16_t csr : {isa::csr::mtval, isa::csr::stval}) {
    if (!is_written(Cell::of(location::csr(csr)), effects)) continue;
    const Bits tval = Bits::of(*trap->tval & design_.xlen_mask);
    learn(location::csr(csr), tval, Unknown::open);
    if (yields_) journal_.write(location::csr(csr), tval);
  }
}

void StepCheck::check_reads(const Effects& effects) {
  if (!rules_.has(trace::has_x_reads) || is_sequence(effects.instruction)) return;
  for (const model::Use& use : effects.reads) {
    if (!is_x(use.location) || use.location == location::x0 ||
        find_register(step_.reads, use.location) != nullptr)
      continue;
    findings.push_back({Kind::missing_read, fmt::format("read {}", name_of(use.location)),
                        text_of(use.bits), std::string(no_value)});
    return;
  }
}

bool StepCheck::shows_write(Location home) const {
  return std::any_of(step_.writes.begin(), step_.writes.end(), [&](const trace::Register& write) {
    const std::optional<Location> location = location_of(write);
    if (!location || !is_csr(*location)) return location == home;
    const std::array<Location, 2> homes = journal_.model().homes(write.index);
    return homes[0] == home || homes[1] == home;
  });
}

/// Tracers add CSRs that a step is related to, or has not changed. What one of those holds is
/// checked, but any other step cannot be the first to give it a value.
bool StepCheck::may_show_csr(const Effects& effects, Location csr, const Bits& seen) const {
  const isa::Instruction* instruction = effects.instruction;
  const bool is_related = follows_trap || effects.kind != Effects::Kind::retired ||
                          is_in_group(instruction, isa::Group::csr) ||
                          is_in_group(instruction, isa::Group::system) ||
                          instruction->flow == isa::Flow::trap_return;
  const unsigned number = csr - location::csr0;
  const bool is_status =
      number <= isa::csr::fcsr || number == isa::csr::mstatus || number == isa::csr::sstatus;
  return is_related || is_status ||
         (seen.known & ~journal_.read(csr).known & ~design_.csrs[number].changing) == 0;
}

void StepCheck::check_writes(const Effects& effects) {
  const Unknown why = effects.unknown != Unknown::none ? effects.unknown : Unknown::open;
  for (const trace::Register& write : step_.writes) {
    const std::optional<Location> location = location_of(write);
    if (!location) continue;
    const Bits seen = shown(*location, write.value);
    // A format of changes may show a register for the first time at any step.
    const bool is_restated = rules_.trace.changed_only && journal_.read(*location).admits(seen);
    if ((is_csr(*location) && may_show_csr(effects, *location, seen)) || is_restated ||
        is_written(Cell::of(*location), effects)) {
      settle(*location, write, Kind::write, true, why);
      continue;
    }
    findings.push_back({Kind::extra_write, name_of(*location), std::string(no_value), text_of(seen),
                        0, write.place});
    if (yields_) journal_.write(*location, seen);
  }
  for (const model::Change& change : effects.changes) {
    if (!change.assumed && !shows_write(change.location)) check_missing_write(effects, change);
  }
}

void StepCheck::check_missing_write(const Effects& effects, const model::Change& change) {
  const Bits after = journal_.read(change.location);
  const bool has_changed = !after.admits(change.before);
  if (is_csr(change.location)) {
    const bool is_named =
        is_in_group(effects.instruction, isa::Group::csr) && !has_trapped(effects) &&
        journal_.model().homes(static_cast<unsigned>(effects.instruction->imm))[0] ==
            change.location;
    const bool is_traced =
        (is_named && rules_.has_every_csr) || habits_.reports_write(effects, change.location);
    if (!rules_.has(trace::has_csr_writes) || !is_traced || !has_changed) return;
  } else {
    if (!is_x_or_f(change.location) ||
        !rules_.has(is_x(change.location) ? trace::has_x_writes : trace::has_f_writes))
      return;
    // Part of a sequence may be done before it traps.
    if (has_trapped(effects)) return journal_.write(change.location, after.or_else(change.before));
    if (effects.changes.size() > 1 && is_sequence(effects.instruction) &&
        !habits_.has_several_x_writes)
      return;
    if (rules_.trace.changed_only && !has_changed)
      return learn(change.location, change.before, effects.unknown);
  }
  findings.push_back(
      {Kind::missing_write, name_of(change.location), text_of(after), std::string(no_value)});
  if (is_csr(change.location)) findings.back().csr = change.location - location::csr0;
  if (yields_) journal_.write(change.location, change.before);
}

void StepCheck::check_next_pc(const Effects& effects) {
  if (!step_.next_pc) return;
  const Bits seen = Bits::of(*step_.next_pc & design_.xlen_mask);
  // Some cores show where the instruction would have gone, and not the handler.
  const uint64_t distance = seen.value - effects.pc.value;
  if (effects.kind == Effects::Kind::exception && effects.next_pc != seen &&
      (distance == 0 || distance == step_.length)) {
    return;
  }
  if (effects.next_pc.admits(seen)) return learn(location::pc, seen, Unknown::uninitialised);
  add(Kind::next_pc, "next-pc", effects.next_pc, seen);
  if (yields_) journal_.write(location::pc, seen);
}

void StepCheck::adopt_changes() {
  for (const trace::Register& write : step_.writes) {
    if (const std::optional<Location> location = location_of(write))
      journal_.write(*location, shown(*location, write.value));
  }
  adopt_stores();
}

void StepCheck::adopt_effects(const isa::Instruction* instruction) {
  const auto doubt = [&](Location location, uint64_t mask) {
    journal_.write(location, journal_.read(location).doubting(mask));
  };
  if (instruction == nullptr) {
    forgets_registers = true;
  } else {
    const unsigned rd =
        instruction->base != nullptr ? instruction->rd : field(instruction->bits, 11, 7);
    if (is_in_group(instruction, isa::Group::csr))
      doubt(location::csr(static_cast<unsigned>(instruction->imm)), design_.xlen_mask);
    if (!rules_.has(trace::has_x_writes)) doubt(location::x(rd), design_.xlen_mask);
    if (!rules_.has(trace::has_f_writes)) doubt(location::f(rd), low_mask(design_.flen));
    doubt(location::csr(isa::csr::fflags),
          0x1f & ~journal_.read(location::csr(isa::csr::fflags)).ones());
    // A unit that is dirty stays so.
    constexpr uint64_t units = isa::mstatus::fs | isa::mstatus::vs | isa::mstatus::xs;
    const Location status = location::csr(isa::csr::mstatus);
    doubt(status, (units | uint64_t{1} << (design_.xlen - 1)) & ~journal_.read(status).ones());
  }
  adopt_changes();
  adopted[static_cast<size_t>(Unknown::unmodelled)] += step_.writes.size();
  const bool only_computes = instruction != nullptr && model::is_vector(instruction->bits) &&
                             field(instruction->bits, 6, 0) != 0x27;
  forgets_memory |= !only_computes && !rules_.has_every_access();
  if (step_.next_pc) journal_.write(location::pc, Bits::of(*step_.next_pc & design_.xlen_mask));
}

}  // namespace hartline::tandem
