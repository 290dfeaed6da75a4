#include "capi/step_source.h"

#include <fmt/core.h>

#include "isa/csr.h"

namespace hartline::capi {
namespace {

constexpr size_t longest_list = size_t{1} << 20;

[[noreturn, gnu::noinline]] void refuse(std::string_view what, uint64_t value) {
  throw Error(ErrorCode::usage, fmt::format("{} cannot be {}", what, value));
}

template <class Item>
[[gnu::noinline]] void make_room(std::vector<Item>& list, size_t count) {
  if (count > longest_list) refuse("the length of a list", count);
  list.resize(count);
}

}  // namespace

trace::Description description_of(uint32_t carries) {
  using namespace trace;
  // By the bits of `carries`, from the lowest.
  constexpr auto fields = std::to_array<uint32_t>(
      {has_instruction, has_privilege, has_debug_mode, has_order, has_next_pc, has_time,
       has_exceptions | has_trapping_pcs, has_interrupts, has_causes, has_tval, has_x_reads,
       has_x_writes, has_f_writes, has_csr_writes, has_addresses, has_load_data, has_store_data,
       0});
  if (carries >> fields.size() != 0) refuse("in this release, 'carries'", carries);
  Description description{.fields = has_state_changes,
                          .changed_only = (carries & HARTLINE_CHANGED_ONLY) != 0};
  for (unsigned index = 0; index < fields.size(); ++index) {
    if (bit(carries, index)) description.fields |= fields.at(index);
  }
  return description;
}

StepSource::StepSource(uint32_t carries, jobs::LiveCheck& check)
    : carries_(carries),
      check_(check),
      xlen_mask_(low_mask(check.isa().xlen())),
      instructions_(check.isa()),
      event_(trace::Step{.space = check.space()}),
      step_(std::get<trace::Step>(event_)) {}

[[gnu::always_inline]] inline std::span<const trace::Register> StepSource::convert(
    const hartline_register* from, size_t count, std::vector<trace::Register>& to) const {
  if (count > 0 && from == nullptr) refuse("the length of a null list", count);
  if (count > to.size()) make_room(to, count);
  size_t size = 0;
  for (const hartline_register& given : std::span(from, count)) {
    trace::Register& entry = to[size];
    uint64_t mask = xlen_mask_;
    if (given.number < HARTLINE_F) {
      entry.file = trace::RegisterFile::x;
    } else if (given.number < HARTLINE_F + 32) {
      entry.file = trace::RegisterFile::f;
      mask = UINT64_MAX;
    } else if (given.number - HARTLINE_CSR < isa::csr::count) {
      entry.file = trace::RegisterFile::csr;
    } else {
      refuse("a register's number", given.number);
    }
    entry.index =
        static_cast<uint16_t>(given.number % (given.number < HARTLINE_CSR ? 32 : isa::csr::count));
    entry.value = {given.value & ~given.unknown & mask, ~(given.unknown & mask)};
    // x0 is left out, unless it is read as something else than 0.
    if (given.number != HARTLINE_X || (&to == &reads_ && entry.value.bits != 0)) ++size;
  }
  return {to.data(), size};
}

[[gnu::always_inline]] inline std::span<const trace::Access> StepSource::convert(
    uint32_t hart, const hartline_access* from, size_t count, uint32_t data) {
  if (count > 0 && from == nullptr) refuse("the length of a null list", count);
  if (count > accesses_.size()) make_room(accesses_, count);
  for (size_t index = 0; index < count; ++index) {
    const hartline_access& given = from[index];
    if (given.size == 0 || given.size > 8) refuse("the size of an access", given.size);
    const uint64_t mask = low_mask(8U * given.size);
    const bool stores = given.is_store != 0;
    trace::Access& access = accesses_[index];
    access.hart = hart;
    access.type = stores ? trace::AccessType::store : trace::AccessType::load;
    access.size = given.size;
    access.address = given.address & xlen_mask_;
    access.data = {};
    if ((data & (stores ? HARTLINE_HAS_STORE_DATA : HARTLINE_HAS_LOAD_DATA)) != 0)
      access.data = {given.data & ~given.unknown & mask, ~(given.unknown & mask)};
  }
  return {accesses_.data(), count};
}

[[gnu::always_inline]] inline void StepSource::fill(const hartline_step* from) {
  if (from == nullptr) throw Error(ErrorCode::usage, "the step is a null pointer");
  step_.scope.hart = from->hart;
  step_.pc = from->pc & xlen_mask_;
  if (has(HARTLINE_HAS_INSTRUCTION))
    trace::set_instruction(step_, instructions_.decode(from->instruction));
  if (has(HARTLINE_HAS_PRIVILEGE)) {
    if (from->privilege > 3) refuse("a privilege", from->privilege);
    step_.scope.privilege = static_cast<isa::Privilege>(from->privilege);
  }
  if (has(HARTLINE_HAS_DEBUG_MODE)) step_.debug_mode = from->debug_mode != 0;
  if (has(HARTLINE_HAS_ORDER)) step_.order = from->order;
  if (has(HARTLINE_HAS_NEXT_PC)) step_.next_pc = from->next_pc & xlen_mask_;
  if (has(HARTLINE_HAS_TIME)) step_.time = from->time;
  if (has(HARTLINE_HAS_READS)) step_.reads = convert(from->reads, from->read_count, reads_);
  if (has(HARTLINE_HAS_X_WRITES | HARTLINE_HAS_F_WRITES | HARTLINE_HAS_CSR_WRITES))
    step_.writes = convert(from->writes, from->write_count, writes_);
  if (has(HARTLINE_HAS_ACCESSES))
    step_.accesses = convert(from->hart, from->accesses, from->access_count, carries_);
}

[[gnu::always_inline]] inline void StepSource::send() {
  if (check_.is_recording()) scopes_[step_.scope.hart].enter(step_.scope, check_);
  check_.take(event_);
}

void StepSource::retire(const hartline_step* step) {
  fill(step);
  send();
}

void StepSource::trap(const hartline_step* step, bool is_interrupt, uint64_t cause, uint64_t tval) {
  fill(step);
  step_.trap = {.interrupt = is_interrupt};
  if (has(HARTLINE_HAS_CAUSES)) step_.trap->cause = cause & xlen_mask_ >> 1;
  if (has(HARTLINE_HAS_TVAL) && !is_interrupt) step_.trap->tval = tval & xlen_mask_;
  if (is_interrupt || isa::is_fetch_cause(step_.trap->cause.value_or(0))) {
    step_.instruction.reset();
    step_.length = 0;
  }
  send();
  step_.trap.reset();
}

void StepSource::change(uint32_t hart, const hartline_register* writes, size_t write_count,
                        const hartline_access* stores, size_t store_count) {
  const std::span<const trace::Access> accesses = convert(hart, stores, store_count, UINT32_MAX);
  for (trace::Access& access : std::span(accesses_).first(store_count)) {
    if (access.type != trace::AccessType::store) refuse("is_store, in a change,", 0);
  }
  check_.take(trace::StateChange{
      .hart = hart, .writes = convert(writes, write_count, writes_), .accesses = accesses});
}

}  // namespace hartline::capi
