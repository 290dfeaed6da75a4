#include "formats/etrace/ingress/data_signals.h"

#include <algorithm>

#include "base/bits.h"
#include "formats/etrace/ingress.h"

namespace hartline::etrace {
namespace {

unsigned bytes_of(const trace::Access& access) {
  if (access.size != 0) return std::bit_ceil(unsigned{access.size});
  return (access.data.bits | access.operand.bits) > UINT32_MAX ? 8 : 4;
}

}  // namespace

IngressAccess to_signals(const trace::Access& access, bool split) {
  using Part = trace::Access::Part;
  const uint8_t response = access.error ? load_error : load_okay;
  if (access.part == Part::response) {
    return {.dretire = false, .lid = access.tag, .lresp = response, .ldata = access.data.bits};
  }

  const unsigned bytes = bytes_of(access);
  IngressAccess signals{.dtype = static_cast<uint8_t>(access.type),
                        .dsize = static_cast<uint8_t>(std::countr_zero(bytes)),
                        .daddr = access.address.value_or(0),
                        .data = access.data.bits};
  if (has_two_values(access.type, split)) {
    ++signals.dsize;
    if (bytes == 8) {
      signals.data_high = access.operand.bits;
    } else {
      const uint64_t mask = low_mask(8 * bytes);
      signals.data = (access.data.bits & mask) | (access.operand.bits & mask) << (8 * bytes);
    }
  } else if (split && has_response(access.type)) {
    const bool is_load = access.type == trace::AccessType::load;
    signals.lrid = access.tag;
    if (is_load) signals.data = 0;
    if (access.part == Part::whole) {
      signals.lid = access.tag;
      signals.lresp = response;
      signals.ldata = is_load ? access.data.bits : access.operand.bits;
    }
  }
  return signals;
}

trace::Access retired_access(const IngressAccess& signals, bool split) {
  using trace::Value;
  const auto type = static_cast<trace::AccessType>(signals.dtype);
  const bool two_values = has_two_values(type, split);
  const unsigned bytes = std::max(1U, (1U << signals.dsize) / (two_values ? 2 : 1));
  trace::Access access{.type = type,
                       .size = static_cast<uint8_t>(bytes),
                       .address = signals.daddr,
                       .data = Value::of(signals.data)};
  if (two_values) {
    access.data.bits &= low_mask(8 * bytes);
    access.operand = Value::of(bytes == 8 ? signals.data_high : signals.data >> (8 * bytes));
  } else if (split && has_response(type)) {
    Value& loaded = type == trace::AccessType::load ? access.data : access.operand;
    if (signals.lresp != 0 && signals.lid == signals.lrid) {
      access.error = signals.lresp != load_okay;
      loaded = load_response(signals).data;
    } else {
      access.part = trace::Access::Part::request;
      access.tag = signals.lrid;
      loaded = {};
    }
  }
  return access;
}

trace::Access load_response(const IngressAccess& signals) {
  const bool okay = signals.lresp == load_okay;
  return {.data = okay ? trace::Value::of(signals.ldata) : trace::Value{},
          .error = !okay,
          .part = trace::Access::Part::response,
          .tag = signals.lid};
}

void AbsenceWarnings::check(const trace::Access& access) {
  using Part = trace::Access::Part;
  if (access.part != Part::response) {
    if (access.size == 0) size_("the trace lacks the size of some accesses, so a word is written");
    if (!access.address) address_("the trace lacks the address of some accesses, so 0 is written");
  }
  const uint64_t wanted = low_mask(8 * std::max<unsigned>(access.size, 1));
  const auto lacks = [&](trace::Value value) { return (value.known & wanted) != wanted; };
  const bool has_data = access.type != trace::AccessType::failed_store &&
                        (access.type != trace::AccessType::load || access.part != Part::request);
  const bool has_operand = access.part == Part::whole && has_two_values(access.type, false);
  if ((has_data && lacks(access.data)) || (has_operand && lacks(access.operand))) {
    value_("the trace lacks the value of some accesses, so 0 is written");
  }
}

}  // namespace hartline::etrace
