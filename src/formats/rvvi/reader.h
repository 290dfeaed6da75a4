// Reads RVVI-TEXT, from version 0.1 to 0.5.
#pragma once

#include "trace/description.h"
#include "trace/log_reading.h"

namespace hartline::rvvi {

bool recognise(std::span<const uint8_t> head);

/// What a trace carries, by its `PARAMS` and the elements in its first lines.
trace::Description survey(std::span<const uint8_t> head);

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink);

}  // namespace hartline::rvvi
