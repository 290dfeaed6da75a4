// What a transport puts around a payload (RVET.7.4 to 7.7, and the standard encapsulation).
#pragma once

#include <optional>

#include "formats/etrace/parameters.h"
#include "formats/etrace/payload_bits.h"

namespace hartline::etrace {

enum class Cargo : uint8_t {
  instructions,
  data,
  foreign,  ///< A type of packet that is not E-Trace.
  null,
  invalid,
};

struct Label {
  Cargo cargo = Cargo::instructions;
  uint32_t source = 0;
  std::optional<uint64_t> timestamp = {};
};

/// A transport with its defaults filled in. After the header come the source, the timestamp, the
/// type and the payload, with no padding between them.
class Envelope {
 public:
  static constexpr size_t longest = 1 + 2 + 8 + 31;

  explicit Envelope(const Parameters& parameters);

  struct Opened {
    Label label = {};
    size_t size = 1;  ///< Of the whole packet.
    PayloadView payload = {};
  };

  /// `longest` bytes must be readable, whatever the packet's size.
  [[nodiscard]] Opened open(const uint8_t* packet) const;

  /// Throws if the payload is too long for a header to state.
  [[nodiscard]] Payload seal(const Label& label, Payload payload) const;

  /// The size of a payload's packet with no timestamp.
  [[nodiscard]] size_t size_of(Payload payload) const;

  /// How a plain packet of instruction trace from one source begins.
  struct Pattern {
    uint8_t header_mask;
    uint8_t header;
    unsigned extra_bytes;  ///< That follow the header and are not counted in it.
    unsigned prefix_bits;
    uint64_t prefix;
  };
  [[nodiscard]] Pattern pattern(uint32_t source) const;

  [[nodiscard]] unsigned source_bits() const { return source_bits_; }
  [[nodiscard]] unsigned type_bits() const { return type_bits_; }
  [[nodiscard]] unsigned timestamp_bytes() const { return timestamp_bytes_; }

  /// So many null bytes cannot all lie within a packet.
  [[nodiscard]] size_t null_run() const { return 32 + timestamp_bytes_ + source_bits_ / 8; }

 private:
  [[nodiscard]] uint64_t type_of(Cargo cargo) const;
  [[nodiscard]] uint8_t timestamp_flags() const;

  Framing framing_;
  unsigned source_bits_ = 0;
  unsigned type_bits_ = 0;
  unsigned timestamp_bytes_ = 0;
  unsigned flow_;
};

}  // namespace hartline::etrace
