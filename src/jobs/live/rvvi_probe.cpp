#include "jobs/live/rvvi_probe.h"

#include <fmt/core.h>

#include <algorithm>

#include "jobs/live/rvfi_probe.h"

namespace hartline::jobs {
namespace {

uint32_t rvvi_trace_fields(const RvviShape& shape, std::span<const std::string> absent) {
  using namespace trace;
  if (shape.slots > UINT8_MAX + 1) throw Error(ErrorCode::limit, "RETIRE is at most 256");
  const std::array<std::pair<std::string_view, uint32_t>, 6> optional{{
      {"mode", has_privilege},
      {"debug_mode", has_debug_mode},
      {"x_wb", has_x_writes},
      {"f_wb", shape.flen > 0 ? uint32_t{has_f_writes} : 0},
      {"v_wb", shape.vlen > 0 ? uint32_t{has_v_writes} : 0},
      {"csr_wb", has_csr_writes | has_causes | has_tval},
  }};
  uint32_t fields = has_instruction | has_order | has_time | has_exceptions | has_trapping_pcs |
                    has_state_changes;
  std::vector<std::string_view> names;
  for (const auto& [name, field] : optional) {
    names.push_back(name);
    if (std::find(absent.begin(), absent.end(), name) == absent.end()) fields |= field;
  }
  check_absent_ports(absent, names);
  return fields;
}

}  // namespace

RvviProbe::RvviProbe(const LiveOptions& options, const RvviShape& shape,
                     std::span<const std::string> absent)
    : fields_(rvvi_trace_fields(shape, absent)),
      check_(options, "rvvi",
             {.fields = fields_,
              .changed_only = true,
              .flen = shape.flen,
              .vlen = shape.vlen,
              .slots = shape.slots,
              .ilen = shape.ilen}),
      sender_({check_.isa(), check_.space()}, check_) {}

void RvviProbe::add(const Retirement& retirement) {
  using trace::is_whole;
  if (used_ == slots_.size()) slots_.emplace_back();
  rvvi::Slot& slot = slots_[used_++];
  slot.clear();
  slot.hart = retirement.hart;
  slot.index = retirement.slot;
  slot.is_valid = true;
  slot.is_trap = retirement.trap.bits != 0;
  slot.order = retirement.order.bits;
  slot.pc = retirement.pc.bits;
  slot.bits = is_whole(retirement.insn) ? std::optional(retirement.insn.bits) : std::nullopt;
  slot.latched = {};
  if ((fields_ & trace::has_privilege) != 0 && is_whole(retirement.mode))
    slot.latched.mode = static_cast<uint8_t>(retirement.mode.bits);
  if ((fields_ & trace::has_debug_mode) != 0 && is_whole(retirement.debug_mode))
    slot.latched.debug_mode = retirement.debug_mode.bits != 0;

  const char* unknown = !is_whole(retirement.valid)   ? "valid"
                        : !is_whole(retirement.order) ? "order"
                        : !is_whole(retirement.trap)  ? "trap"
                        : !is_whole(retirement.pc)    ? "pc_rdata"
                                                      : nullptr;
  if (unknown != nullptr)
    gap_ = {.hart = retirement.hart, .message = fmt::format("{} has x or z", unknown)};
}

void RvviProbe::add_write(trace::RegisterFile file, uint16_t index, unsigned word,
                          const trace::Value& value) {
  constexpr std::array<uint32_t, 4> fields{trace::has_x_writes, trace::has_f_writes,
                                           trace::has_v_writes, trace::has_csr_writes};
  if ((fields_ & fields.at(static_cast<size_t>(file))) == 0 ||
      (file == trace::RegisterFile::x && index == 0))
    return;
  rvvi::Slot& slot = slots_.at(used_ - 1);
  if (word == 0) return slot.writes.push_back({file, index, value});
  if (word == 1) slot.wide.push_back({slot.writes.size() - 1, slot.upper.size(), 0});
  slot.upper.push_back(value);
  ++slot.wide.back().size;
}

void RvviProbe::end_cycle(uint64_t time) {
  const size_t used = std::exchange(used_, 0);
  if (!gap_) return sender_.send(std::span(slots_).first(used), time);
  check_.report(*gap_);
  sender_.send(*std::exchange(gap_, std::nullopt));
}

void RvviProbe::set_net(std::string_view name, uint64_t value) {
  const trace::Attribute net{name, trace::Value::of(value)};
  check_.take(trace::StateChange{.cause = trace::StateChange::Cause::net, .attributes = {&net, 1}});
}

}  // namespace hartline::jobs
