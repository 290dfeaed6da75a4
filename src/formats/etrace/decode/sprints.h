// The two loops in which nearly all of decoding happens. Both are tuned: bench/ measures them, and
// tests hold them equal to the plain walker.
#pragma once

#include "formats/etrace/decode/walker.h"

namespace hartline::etrace {

/// For a stream with no mode on that changes what the path depends on.
Sprint sprint_baseline(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                       uint64_t& last_address);

Sprint sprint_with_modes(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                         uint64_t& last_address);

}  // namespace hartline::etrace
