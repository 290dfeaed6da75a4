#include "formats/etrace/envelope.h"

#include <fmt/core.h>

#include "hartline/error.h"

namespace hartline::etrace {
namespace {

[[noreturn, gnu::noinline]] void refuse_length(unsigned length) {
  throw Error(ErrorCode::limit,
              fmt::format("a packet needs {} bytes, and a header can state 31; make the time, "
                          "context or cause narrower",
                          length));
}

}  // namespace

Envelope::Envelope(const Parameters& parameters)
    : framing_(parameters.transport.framing), flow_(parameters.transport.flow) {
  const Transport& transport = parameters.transport;
  if (framing_ == Framing::reference) return;
  const bool siemens = framing_ == Framing::siemens;
  if (!transport.inhibit_source && framing_ != Framing::atb) {
    source_bits_ = transport.source_bits.value_or(siemens ? 6 : 0);
  }
  type_bits_ = transport.type_bits.value_or(siemens ? 2 : parameters.controls.data_tracing ? 1 : 0);
  timestamp_bytes_ = transport.timestamp_bytes.value_or(framing_ == Framing::encap ? 0 : 2);
}

uint64_t Envelope::type_of(Cargo cargo) const {
  const bool wide = framing_ == Framing::reference || type_bits_ > 1;
  return (wide ? 2U : 0U) + (cargo == Cargo::data ? 1U : 0U);
}

/// ATB has no flow, so its flag may follow the length or stand where the standard has it.
uint8_t Envelope::timestamp_flags() const {
  return framing_ == Framing::atb ? 0xa0 : 0x80;
}

Envelope::Opened Envelope::open(const uint8_t* packet) const {
  const uint8_t header = packet[0];
  const size_t length = field(header, 4, 0);
  const bool timed = (header & timestamp_flags()) != 0;
  const bool reference = framing_ == Framing::reference;
  if (length == 0) return {{reference ? Cargo::invalid : Cargo::null}};
  if (timed && timestamp_bytes_ == 0) return {{Cargo::invalid}};

  const unsigned time_bits = timed ? 8 * timestamp_bytes_ : 0;
  const unsigned prefix = source_bits_ + time_bits + type_bits_;
  Opened opened{.size = 1 + source_bits_ / 8 + time_bits / 8 + length};
  if (8 * (opened.size - 1) <= prefix) return {{Cargo::invalid}};
  opened.payload = {{packet + 1 + prefix / 8, packet + opened.size}, prefix % 8};

  uint64_t type = reference ? field(header, 6, 5) : 0;
  if (prefix > 0) {
    PayloadReader fields({{packet + 1, 1 + prefix / 8}});
    opened.label.source = static_cast<uint32_t>(fields.take(source_bits_));
    if (timed) opened.label.timestamp = fields.take(time_bits);
    type = fields.take(type_bits_);
  }
  if (type == type_of(Cargo::data)) {
    opened.label.cargo = Cargo::data;
  } else if (type != type_of(Cargo::instructions)) {
    opened.label.cargo = reference ? Cargo::invalid : Cargo::foreign;
  }
  return opened;
}

[[gnu::flatten]] Payload Envelope::seal(const Label& label, Payload payload) const {
  const unsigned counted = source_bits_ % 8 + type_bits_;
  payload.compress(counted);
  const unsigned length = (counted + payload.bits()) / 8;
  if (length > 31) refuse_length(length);
  uint64_t flags = framing_ == Framing::reference ? type_of(label.cargo)
                   : framing_ == Framing::atb     ? 0
                                                  : flow_;
  if (label.timestamp) flags |= framing_ == Framing::atb ? 1U : 4U;

  Payload packet;
  packet.put(length | flags << 5 | uint64_t{label.source} << 8, 8 + source_bits_);
  if (label.timestamp) packet.put(*label.timestamp, 8 * timestamp_bytes_);
  packet.put(type_of(label.cargo), type_bits_);
  packet.append(payload);
  return packet;
}

size_t Envelope::size_of(Payload payload) const {
  const unsigned prefix = source_bits_ + type_bits_;
  payload.compress(prefix);
  return 1 + (prefix + payload.bits()) / 8;
}

Envelope::Pattern Envelope::pattern(uint32_t source) const {
  if (framing_ == Framing::reference) return {0xe0, 0x40, 0, 0, 0};
  return {timestamp_flags(), 0, source_bits_ / 8, source_bits_ + type_bits_,
          source | type_of(Cargo::instructions) << source_bits_};
}

}  // namespace hartline::etrace
