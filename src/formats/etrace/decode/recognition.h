// What the first bytes of a stream tell.
#pragma once

#include <cstdint>
#include <span>

#include "formats/etrace/parameters.h"

namespace hartline::etrace {

/// With no parameters to go by.
bool looks_like_etrace(std::span<const uint8_t> head);

/// Whether the settings leave the type field open, and the stream opens with a support packet only
/// if it has one bit of that: as a stream with data trace does.
bool has_type_bit(std::span<const uint8_t> head, const Parameters& parameters);

struct Opening {
  Options options;  ///< After the support packet that opens the stream, if one does.
  bool has_data = false;
};

Opening opening_of(std::span<const uint8_t> head, const Parameters& parameters);

}  // namespace hartline::etrace
