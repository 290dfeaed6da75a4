// Telling E-Trace from other bytes, with no parameters to go by.
#pragma once

#include <cstdint>
#include <span>

namespace hartline::etrace {

bool looks_like_etrace(std::span<const uint8_t> head);

}  // namespace hartline::etrace
