// Reading a trace for a view, which means something only with the program that ran.
#pragma once

#include "jobs/open_trace.h"

namespace hartline::jobs {

/// Throws if nothing tells the instructions. False if only the trace does.
bool has_program(const OpenTrace& open);

/// Throws as `has_program` does. Warns if the program does not seem to be the one that ran.
ReadSummary read_for_view(const OpenTrace& open, trace::Sink& view);

}  // namespace hartline::jobs
