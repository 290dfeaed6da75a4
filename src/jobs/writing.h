// Writing all that a reader gives, in the format that a job's options ask for.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

void write_trace(Reader& reader, std::string_view trace_format, const TraceOptions& trace,
                 const OutputOptions& output, Reporter& reporter);

}  // namespace hartline::jobs
