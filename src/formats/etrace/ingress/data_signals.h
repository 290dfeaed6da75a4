// Between an access as an event and as the signals of the data trace interface (RVET.4.111).
#pragma once

#include "base/warning.h"
#include "hartline/etrace.h"
#include "trace/access.h"

namespace hartline::etrace {

/// Whether `data` holds two values, the operand above the other (RVET.4.120). Where loads are
/// split, an atomic's second value comes in the response.
constexpr bool has_two_values(trace::AccessType type, bool split) {
  return trace::is_csr(type) || (trace::is_atomic(type) && !split);
}

/// Whether it has a response, where loads are split.
constexpr bool has_response(trace::AccessType type) {
  return type == trace::AccessType::load || trace::is_atomic(type);
}

/// Of 8 bytes a value.
constexpr unsigned largest_dsize(trace::AccessType type, bool split) {
  return has_two_values(type, split) ? 4 : 3;
}

/// A whole access that is split has its request and its response in the one group. What is absent
/// is 0, and an unknown size is that of the smallest word that holds the values.
IngressAccess to_signals(const trace::Access& access, bool split);

/// The access that a group with `dretire` high retires: whole, or a request if its response is not
/// in the same group.
trace::Access retired_access(const IngressAccess& signals, bool split);

/// The response in a group whose `lresp` is not 0.
trace::Access load_response(const IngressAccess& signals);

/// Says, once for each, that a size, address or value which `to_signals` gives is made up.
class AbsenceWarnings {
 public:
  AbsenceWarnings(const Warn& warn, bool needs_address, bool needs_value)
      : size_(warn),
        address_(needs_address ? warn : nullptr),
        value_(needs_value ? warn : nullptr) {}

  void check(const trace::Access& access);

 private:
  WarnOnce size_;
  WarnOnce address_;
  WarnOnce value_;
};

}  // namespace hartline::etrace
