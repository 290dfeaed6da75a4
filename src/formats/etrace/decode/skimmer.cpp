#include "formats/etrace/decode/skimmer.h"

#include <algorithm>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

constexpr unsigned counter_bits = 20;
constexpr std::array counted_kinds = {Kind::full_map, Kind::branches, Kind::address};

/// False unless the payload is a jump target index with no flag set.
bool skim_index(int64_t payload, const Options& options, Brief& brief) {
  const unsigned subformat = options.f0s_width_p;
  const bool chosen = subformat > 0
                          ? (static_cast<uint64_t>(payload) & low_mask(2 + subformat)) == 4
                          : (payload & 3) == 0 && !options.branch_prediction;
  if (!chosen || !options.jump_target_cache || options.cache_size_p == 0) return false;
  payload >>= 2 + subformat;
  brief.address = static_cast<uint64_t>(payload) & low_mask(options.cache_size_p);
  payload >>= options.cache_size_p;
  brief.branches = payload & 31;
  brief.branch_map =
      static_cast<uint32_t>(static_cast<uint64_t>(payload >> 5) & low_mask(brief.branches));
  brief.form = Brief::indexed;
  const auto map_bits =
      static_cast<unsigned>(low_mask(static_cast<unsigned>(std::bit_width(brief.branches))));
  return static_cast<uint64_t>(payload >> (4 + map_bits)) + 1 <= 1;
}

}  // namespace

Skimmer::Skimmer(const Parameters& parameters) : lsb_(parameters.iaddress_lsb_p) {
  for (uint32_t start = 0; start < rows_.size(); ++start) {
    const Packet packet{.format = start & 3, .branches = (start & 3) == 1 ? start >> 2 : 0};
    const auto* kind = std::find(counted_kinds.begin(), counted_kinds.end(), packet.kind());
    if (kind == counted_kinds.end()) continue;

    const Brief brief = brief_of(packet, parameters);
    const unsigned address_shift = packet.format == 2 ? 2 : 7 + branch_map_bits(brief.branches);
    const unsigned end = address_shift + (brief.has_target() ? parameters.address_bits() : 0);
    rows_[start] = {static_cast<uint32_t>(low_mask(brief.branches)),
                    brief.branches,
                    brief.form,
                    static_cast<uint8_t>(address_shift),
                    static_cast<uint8_t>(std::min(end - 1, 63U)),
                    uint64_t{1} << (counter_bits * (kind - counted_kinds.begin()))};
  }
}

Skimmer::Cursor Skimmer::skim(Cursor at, Cursor stop, const uint8_t* origin,
                              const Envelope::Pattern& pattern, const Options& options,
                              PacketCounts& counts) const {
  return pattern.prefix_bits > 0 ? skim_as<true>(at, stop, origin, pattern, options, counts)
                                 : skim_as<false>(at, stop, origin, pattern, options, counts);
}

template <bool prefixed>
Skimmer::Cursor Skimmer::skim_as(Cursor at, Cursor stop, const uint8_t* origin,
                                 const Envelope::Pattern& pattern, const Options& options,
                                 PacketCounts& counts) const {
  const unsigned header_mask = pattern.header_mask;
  const unsigned header_bits = pattern.header;
  const unsigned lsb = lsb_;
  uint64_t counters = 0;
  while (at.byte < stop.byte && at.brief < stop.brief) {
    const unsigned header = *at.byte;
    const unsigned length = (header & 0x1f) + (prefixed ? pattern.extra_bytes : 0);
    if (length - 1 >= 8 || (header & header_mask) != header_bits) break;
    int64_t payload = sign_extend(load<uint64_t>(at.byte + 1), 8 * length);
    if constexpr (prefixed) {
      const uint64_t prefix = static_cast<uint64_t>(payload) & low_mask(pattern.prefix_bits);
      if (8 * length <= pattern.prefix_bits || prefix != pattern.prefix) break;
      payload >>= pattern.prefix_bits;
    }

    const auto offset = static_cast<uint16_t>(at.byte - origin);
    const Row& row = rows_[payload & 0x7f];
    if (row.count == 0) {
      if (!skim_index(payload, options, *at.brief)) break;
      at.brief++->offset = offset;
      ++counts[static_cast<size_t>(Kind::jump_index)];
    } else {
      if (static_cast<uint64_t>(payload >> row.last_bit) + 1 > 1) break;
      *at.brief++ = {static_cast<uint64_t>(payload >> row.address_shift) << lsb,
                     static_cast<uint32_t>(payload >> 7) & row.map_mask, row.branches, row.form,
                     offset};
      counters += row.count;
    }
    at.byte += 1 + length;
  }
  for (const Kind kind : counted_kinds) {
    counts[static_cast<size_t>(kind)] += counters & low_mask(counter_bits);
    counters >>= counter_bits;
  }
  return at;
}

}  // namespace hartline::etrace
