#include "formats/etrace/decode/skimmer.h"

#include <algorithm>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

constexpr unsigned counter_bits = 20;
constexpr std::array counted_kinds = {Kind::full_map, Kind::branches, Kind::address};

}  // namespace

Skimmer::Skimmer(const Parameters& parameters)
    : header_mask_(parameters.transport.framing == Framing::reference ? 0xe0 : 0),
      header_bits_(parameters.transport.framing == Framing::reference ? 0x40 : 0),
      lsb_(parameters.iaddress_lsb_p) {
  for (uint32_t start = 0; start < rows_.size(); ++start) {
    const Packet packet{.format = start & 3, .branches = (start & 3) == 1 ? start >> 2 : 0};
    const auto* kind = std::find(counted_kinds.begin(), counted_kinds.end(), packet.kind());
    if (kind == counted_kinds.end()) continue;

    const Brief brief = brief_of(packet, parameters);
    const unsigned address_shift = packet.format == 2 ? 2 : 7 + branch_map_bits(brief.branches);
    const unsigned end = address_shift + (brief.has_address ? parameters.address_bits() : 0);
    rows_[start] = {static_cast<uint32_t>(low_mask(brief.branches)),
                    brief.branches,
                    brief.has_address,
                    static_cast<uint8_t>(address_shift),
                    static_cast<uint8_t>(std::min(end - 1, 63U)),
                    uint64_t{1} << (counter_bits * (kind - counted_kinds.begin()))};
  }
}

Skimmer::Cursor Skimmer::skim(Cursor at, Cursor stop, const uint8_t* origin,
                              PacketCounts& counts) const {
  const unsigned header_mask = header_mask_;
  const unsigned header_bits = header_bits_;
  const unsigned lsb = lsb_;
  uint64_t counters = 0;
  while (at.byte < stop.byte && at.brief < stop.brief) {
    const unsigned header = *at.byte;
    const unsigned length = header & 0x1f;
    if (length - 1 >= 8 || (header & header_mask) != header_bits) break;
    const int64_t payload = sign_extend(load<uint64_t>(at.byte + 1), 8 * length);
    const Row& row = rows_[payload & 0x7f];
    if (row.count == 0 || static_cast<uint64_t>(payload >> row.last_bit) + 1 > 1) break;

    *at.brief++ = {static_cast<uint64_t>(payload >> row.address_shift) << lsb,
                   static_cast<uint32_t>(payload >> 7) & row.map_mask, row.branches,
                   row.has_address, static_cast<uint16_t>(at.byte - origin)};
    counters += row.count;
    at.byte += 1 + length;
  }
  for (const Kind kind : counted_kinds) {
    counts[static_cast<size_t>(kind)] += counters & low_mask(counter_bits);
    counters >>= counter_bits;
  }
  return at;
}

}  // namespace hartline::etrace
