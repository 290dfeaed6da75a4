// The E-Trace parameters of a job's trace and of its output.
#pragma once

#include "formats/etrace/parameters.h"
#include "jobs/registry.h"

namespace hartline::jobs {

/// Whether a file is named as the reference flow names its streams.
bool has_reference_name(std::string_view path);

/// From the trace's files and settings, and its name. `iaddress_width_p` is 0 if they do not give
/// it.
etrace::Parameters trace_parameters(const TraceOptions& options, const Reporter& reporter);

/// Those, and then the output's own settings. Unless they say otherwise, addresses are as wide as
/// the program's, and a trace of nothing but accesses has data tracing on. What is odd about the
/// files is left for the trace's reader to report.
etrace::Parameters output_parameters(const Destination& destination);

}  // namespace hartline::jobs
