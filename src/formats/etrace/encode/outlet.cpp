#include "formats/etrace/encode/outlet.h"

#include <fmt/core.h>

namespace hartline::etrace {

Outlet::Outlet(const Parameters& parameters, uint32_t source, Framer& framer, EncoderTotals& totals)
    : parameters_(parameters), source_(source), framer_(framer), totals_(totals) {
  const unsigned bits = envelope().source_bits();
  if (bits > 0 && source > low_mask(bits)) {
    throw Error(ErrorCode::bad_parameter,
                fmt::format("source id {} does not fit source-bits={}", source, bits));
  }
}

bool Outlet::send(Cargo cargo, const Payload& payload, bool is_sync) {
  if (lost_) return false;
  Label label{cargo, source_};
  const Timestamps timed = parameters_.transport.timestamps;
  if (timed == Timestamps::all || (timed == Timestamps::sync && is_sync)) label.timestamp = time_;
  const Payload packet = envelope().seal(label, payload);
  if (parameters_.controls.buffer_size > 0 && bounded_ && !admit(cargo, packet.bytes().size())) {
    lost_ = cargo == Cargo::instructions;
    ++totals_.overflows;
    return false;
  }
  framer_.write(packet.bytes());
  ++totals_.packets;
  totals_.bytes += packet.bytes().size();
  return true;
}

bool Outlet::admit(Cargo cargo, size_t size) {
  const Controls& controls = parameters_.controls;
  drain();
  const uint64_t capacity = uint64_t{controls.buffer_size} * controls.drain_cycles;
  const uint64_t wanted = fill_ + size * controls.drain_cycles;
  const bool data = cargo == Cargo::data;
  if (data && controls.data_drop && wanted > capacity / 2) return false;
  if (wanted <= capacity) {
    fill_ = wanted;
    return true;
  }
  if (!(data ? controls.data_stall : controls.inst_stall)) return false;
  const uint64_t wait = (wanted - capacity + controls.drain_bytes - 1) / controls.drain_bytes;
  totals_.stall_cycles += wait;
  fill_ = wanted - std::min(wanted, wait * controls.drain_bytes);
  return true;
}

void Outlet::drain() {
  fill_ -= std::min(fill_, (totals_.cycles - drained_at_) * parameters_.controls.drain_bytes);
  drained_at_ = totals_.cycles;
}

bool Outlet::has_room(Cargo cargo) {
  const Controls& controls = parameters_.controls;
  drain();
  const unsigned share = cargo == Cargo::data && controls.data_drop ? 4 : 2;
  return !bounded_ || share * fill_ <= uint64_t{controls.buffer_size} * controls.drain_cycles;
}

bool Outlet::recover() {
  lost_ = !has_room(Cargo::instructions);
  return !lost_;
}

}  // namespace hartline::etrace
