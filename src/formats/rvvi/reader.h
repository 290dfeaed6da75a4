// Reads RVVI-TEXT, from version 0.1 to 0.5.
#pragma once

#include "trace/description.h"
#include "trace/log_reading.h"

namespace hartline::rvvi {

bool recognise(std::span<const uint8_t> head);

/// Of the lines with which rtl/hartline_rvvi_writer.v begins, which are enough for `survey`; or 0.
/// `peek` gives so many of the first bytes, and is asked for none that such lines may not have.
size_t declaring_header_size(const std::function<std::span<const uint8_t>(size_t)>& peek);

/// What a trace carries, by its `PARAMS` and the elements in its first lines.
trace::Description survey(std::span<const uint8_t> head);

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink);

}  // namespace hartline::rvvi
