#include "formats/rvvi/valid_event.h"

#include <algorithm>
#include <numeric>

#include "base/bits.h"
#include "isa/csr.h"

namespace hartline::rvvi {
namespace {

using isa::csr::mcause, isa::csr::mepc, isa::csr::mstatus, isa::csr::mtval;
using isa::csr::scause, isa::csr::sepc, isa::csr::stval;

std::optional<uint64_t> if_known(const trace::Value& value) {
  return value.known == UINT64_MAX ? std::optional(value.bits) : std::nullopt;
}

std::optional<isa::Privilege> privilege_of(const Latched& latched) {
  if (!latched.mode) return std::nullopt;
  const bool guest = latched.is_virtual && *latched.mode < 2;
  return static_cast<isa::Privilege>(*latched.mode + (guest ? 5 : 0));
}

}  // namespace

[[gnu::noinline]] void Slot::clear_texts() {
  attributes.clear();
  nets.clear();
  notes.clear();
}

SlotSender::SlotSender(const trace::LogSetup& setup, trace::Sink& sink)
    : sink_(sink),
      encodings_(setup.isa),
      xlen_(setup.isa.xlen()),
      event_(trace::Step{.space = setup.space}) {}

void SlotSender::send(std::span<Slot> slots, const std::optional<uint64_t>& time) {
  if (slots.size() == 1) return send_one(slots[0], time);
  sequence_.resize(slots.size());
  std::iota(sequence_.begin(), sequence_.end(), size_t{0});
  for (auto first = sequence_.begin(); first != sequence_.end();) {
    const auto last = std::find_if(first + 1, sequence_.end(), [&](size_t index) {
      return !slots[*first].is_valid || !slots[index].is_valid ||
             slots[index].hart != slots[*first].hart;
    });
    std::sort(first, last, [&](size_t a, size_t b) {
      return std::pair(slots[a].order, a) < std::pair(slots[b].order, b);
    });
    first = last;
  }
  for (const size_t index : sequence_) send_one(slots[index], time);
}

void SlotSender::send(const trace::Gap& gap) {
  harts_[gap.hart] = {};
  sink_.take(gap);
}

[[gnu::always_inline]] inline void SlotSender::send_step(Slot& slot, Hart& hart,
                                                         const std::optional<uint64_t>& time) {
  auto& step = std::get<trace::Step>(event_);
  step.scope.hart = slot.hart;
  step.scope.privilege = privilege_of(slot.latched);
  // By parts: a wide copy of what was just stored in narrow ones stalls the processor.
  step.pc.reset();
  if (slot.pc) step.pc = *slot.pc;
  step.next_pc.reset();
  if (slot.next_pc) step.next_pc = *slot.next_pc;
  step.trap.reset();
  if (slot.is_trap) [[unlikely]] {
    const trace::Trap trap = slot.stated_trap ? *slot.stated_trap : trap_of(slot, hart);
    if (trap.interrupt || isa::is_fetch_cause(trap.cause.value_or(0))) slot.bits.reset();
    step.trap = trap;
  }
  if (slot.bits) {
    const trace::ShapedInstruction& entry = encodings_.decode(static_cast<uint32_t>(*slot.bits));
    trace::set_instruction(step, entry);
    if (!slot.accesses.empty() && !slot.is_directed) direct_accesses(slot, entry.shape);
  } else {
    step.instruction.reset();
    step.length = 0;
  }
  step.time.reset();
  if (time) step.time = *time;
  step.order = slot.order;
  step.debug_mode = slot.latched.debug_mode;
  step.slot = slot.index;
  step.writes = slot.writes;
  step.accesses = slot.accesses;
  step.attributes = attributes_;
  step.line = slot.line;
  step.offset.reset();
  if (slot.line != 0) step.offset = slot.offset;
  if (step.scope.privilege || !slot.is_trap) hart.scopes.enter(step.scope, sink_);
  sink_.take(event_);
}

void SlotSender::send_one(Slot& slot, const std::optional<uint64_t>& time) {
  Hart& hart = harts_[slot.hart];
  for (const Slot::Wide& wide : slot.wide) {
    slot.writes[wide.write].upper = std::span(slot.upper).subspan(wide.first, wide.size);
  }
  for (trace::Register& write : slot.writes) {
    if (write.place == slot.line) write.place = 0;
    if (write.file != trace::RegisterFile::csr) continue;
    if (write.index == mcause) hart.machine.cause = if_known(write.value);
    if (write.index == mtval) hart.machine.tval = if_known(write.value);
    if (write.index == scause) hart.supervisor.cause = if_known(write.value);
    if (write.index == stval) hart.supervisor.tval = if_known(write.value);
  }
  attributes_.clear();
  if (!slot.is_valid || !slot.nets.empty() || !slot.attributes.empty()) send_changes(slot);
  if (slot.is_valid) send_step(slot, hart, time);
  if (!slot.notes.empty()) send_notes(slot);
}

/// Sends what is no step's doing, and leaves the slot's attributes in `attributes_`.
[[gnu::noinline]] void SlotSender::send_changes(const Slot& slot) {
  if (slot.is_reset && !slot.is_valid) {
    sink_.take(trace::StateChange{.hart = slot.hart,
                                  .cause = trace::StateChange::Cause::reset,
                                  .line = slot.line,
                                  .offset = slot.offset});
  }
  for (const Slot::Named& net : slot.nets) {
    const trace::Attribute attribute{net.name, net.value};
    sink_.take(trace::StateChange{.hart = slot.hart,
                                  .cause = trace::StateChange::Cause::net,
                                  .attributes = {&attribute, 1},
                                  .line = slot.line,
                                  .offset = slot.offset});
  }
  for (const Slot::Named& named : slot.attributes) attributes_.push_back({named.name, named.value});
  if (slot.is_valid || (slot.writes.empty() && attributes_.empty() && slot.accesses.empty()))
    return;
  sink_.take(trace::StateChange{.hart = slot.hart,
                                .writes = slot.writes,
                                .accesses = slot.accesses,
                                .attributes = attributes_,
                                .line = slot.line,
                                .offset = slot.offset});
}

[[gnu::noinline]] void SlotSender::send_notes(const Slot& slot) {
  for (std::string_view notes = slot.notes; !notes.empty();) {
    const size_t end = notes.find('\n');
    sink_.take(trace::Annotation{slot.hart, notes.substr(0, end)});
    notes.remove_prefix(end + 1);
  }
}

/// A trap that repeats the last one's cause or tval changes neither register, so neither is there.
trace::Trap SlotSender::trap_of(const Slot& slot, const Hart& hart) const {
  const auto writes_any = [&](unsigned first, unsigned last) {
    return std::any_of(slot.writes.begin(), slot.writes.end(), [&](const trace::Register& write) {
      return write.file == trace::RegisterFile::csr && write.index >= first && write.index <= last;
    });
  };
  const bool to_supervisor = writes_any(sepc, stval) && !writes_any(mepc, mtval);
  const bool to_machine =
      writes_any(mepc, mtval) ||
      (writes_any(mstatus, mstatus) && (slot.latched.mode == 3 || !hart.supervisor.cause));
  const TrapRegisters& registers = to_supervisor ? hart.supervisor : hart.machine;
  if (!(to_supervisor || to_machine) || !registers.cause) return {};
  // A CLIC keeps more state between the code and the interrupt bit.
  const bool interrupt = bit(*registers.cause, xlen_ - 1);
  return {*registers.cause & low_mask(12), interrupt, interrupt ? std::nullopt : registers.tval};
}

/// `MEM` does not say which way the data went, but the instruction does.
void SlotSender::direct_accesses(Slot& slot, trace::AccessShape shape) {
  if (!shape.stores) return;
  std::vector<trace::Access>& accesses = slot.accesses;
  if (shape.loads && accesses.size() == 1) accesses.push_back(accesses.front());
  for (size_t index = shape.loads ? accesses.size() / 2 : 0; index < accesses.size(); ++index) {
    accesses[index].type = trace::AccessType::store;
  }
}

}  // namespace hartline::rvvi
