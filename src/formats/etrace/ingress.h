// The ingress port as a stream: what feeds the encoder, and what its stimulus files hold.
#pragma once

#include "hartline/etrace.h"

namespace hartline::etrace {

class IngressSink {
 public:
  virtual ~IngressSink() = default;

  virtual void take(uint32_t hart, const IngressCycle& cycle) = 0;

  /// After the last cycle.
  virtual void finish() {}
};

constexpr bool is_trap(Itype itype) {
  return itype == Itype::exception || itype == Itype::interrupt;
}

constexpr bool is_branch(Itype itype) {
  return itype == Itype::nontaken_branch || itype == Itype::taken_branch;
}

/// The values of `lresp`.
constexpr uint8_t load_okay = 2;
constexpr uint8_t load_error = 3;

}  // namespace hartline::etrace
