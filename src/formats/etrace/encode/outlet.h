// An encoder's output buffer, which drains at a fixed rate. When it is full the hart stalls, or
// packets are lost (RVET.4.73, RVET.9.10).
#pragma once

#include "formats/etrace/encode/framer.h"
#include "hartline/etrace.h"

namespace hartline::etrace {

class Outlet {
 public:
  /// `totals.cycles` is its clock.
  Outlet(const Parameters& parameters, uint32_t source, Framer& framer, EncoderTotals& totals);

  /// The timestamp of the packets that follow.
  void set_time(uint64_t time) { time_ = time; }

  /// False if the packet is lost. After an instruction packet all are, until `recover`.
  bool send(Cargo cargo, const Payload& payload, bool is_sync = false);

  [[nodiscard]] bool has_lost() const { return lost_; }

  /// Whether, after a loss, the buffer is at most half as full as would cause another.
  bool has_room(Cargo cargo);

  /// Takes packets again, if there is room.
  bool recover();

  /// While tracing ends no cycle waits for the buffer, and nothing is lost.
  void set_bounded(bool bounded) { bounded_ = bounded; }

  [[nodiscard]] const Envelope& envelope() const { return framer_.envelope(); }

 private:
  bool admit(Cargo cargo, size_t size);
  void drain();

  const Parameters& parameters_;
  uint32_t source_;
  Framer& framer_;
  EncoderTotals& totals_;
  uint64_t time_ = 0;
  bool lost_ = false;
  bool bounded_ = true;
  uint64_t fill_ = 0;  // in bytes, times `drain_cycles`
  uint64_t drained_at_ = 0;
};

}  // namespace hartline::etrace
