// Sealed packets laid end to end, with the null packets that a transport asks for (RVET.7.19).
#pragma once

#include <functional>

#include "formats/etrace/envelope.h"

namespace hartline::etrace {

/// One serves all the harts of a stream.
class Framer {
 public:
  using Write = std::function<void(std::span<const uint8_t>)>;

  /// Throws if the transport's settings contradict each other.
  Framer(const Parameters& parameters, Write write);

  [[nodiscard]] const Envelope& envelope() const { return envelope_; }

  void write(std::span<const uint8_t> packet) {
    if (pads_) pad_for(packet.size());
    emit(packet);
  }

  [[nodiscard]] uint64_t bytes() const { return offset_; }

 private:
  void pad_for(size_t size);
  void emit_nulls(uint64_t count);
  void emit(std::span<const uint8_t> bytes) {
    offset_ += bytes.size();
    write_(bytes);
  }

  Transport transport_;
  Envelope envelope_;
  Write write_;
  bool pads_;
  uint64_t offset_ = 0;
  uint64_t next_null_run_ = 0;
};

}  // namespace hartline::etrace
