// The fast way from bytes to briefs: one wide load and one table row a packet, and no branch that
// depends on its kind unless that is an index. It takes only what is plainly an ordinary packet,
// and leaves the rest to `read_packet`, with which a test holds it equal.
#pragma once

#include <array>
#include <span>

#include "formats/etrace/decode/brief.h"
#include "formats/etrace/envelope.h"

namespace hartline::etrace {

/// By `Kind`, and then data packets.
using PacketCounts = std::array<uint64_t, kind_count + 1>;

class Skimmer {
 public:
  explicit Skimmer(const Parameters& parameters);

  struct Cursor {
    const uint8_t* byte;
    Brief* brief;
  };

  /// Takes packets that start before `stop.byte` and have 9 readable bytes, until one is not
  /// ordinary or the briefs reach `stop.brief`. Their offsets count from `origin`.
  Cursor skim(Cursor at, Cursor stop, const uint8_t* origin, const Envelope::Pattern& pattern,
              const Options& options, PacketCounts& counts) const;

 private:
  /// What the first seven bits of a payload say about the rest.
  struct Row {
    uint32_t map_mask = 0;
    uint8_t branches = 0;
    uint8_t form = 0;
    uint8_t address_shift = 0;
    uint8_t last_bit = 0;  ///< Of the last field before the flags. From it up, all bits are alike.
    uint64_t count = 0;    ///< 1 in its kind's part of a word of counters; 0 if not ordinary.
  };

  template <bool prefixed>
  Cursor skim_as(Cursor at, Cursor stop, const uint8_t* origin, const Envelope::Pattern& pattern,
                 const Options& options, PacketCounts& counts) const;

  std::array<Row, 128> rows_{};
  unsigned lsb_;
};

}  // namespace hartline::etrace
