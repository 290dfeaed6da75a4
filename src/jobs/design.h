// From a job's options to the core that the reference model is to be.
#pragma once

#include "hartline/jobs.h"
#include "model/design.h"
#include "program/program.h"
#include "trace/description.h"

namespace hartline::jobs {

/// The ISA is that of `--isa`, the core or the program, or else the likeliest for the trace.
model::DesignOptions design_of(const TraceOptions& options, const program::Program& program,
                               const trace::Description& trace = {});

}  // namespace hartline::jobs
