// Reads the log that Spike writes under `-l`, `--log-commits` or both, and CVA6's dialect of it.
#pragma once

#include "trace/description.h"
#include "trace/log_reading.h"

namespace hartline::spike {

bool recognise(std::span<const uint8_t> head);

/// What a log carries, by its first lines.
trace::Description survey(std::span<const uint8_t> head);

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink);

}  // namespace hartline::spike
