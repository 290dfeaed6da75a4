// Converting a program, and not a trace.
#pragma once

#include "hartline/jobs.h"

namespace hartline::jobs {

/// Whether the input is an ELF file and the output one of the formats that describe a program.
bool exports_program(const TraceOptions& input, const OutputOptions& output);

/// Writes it, and the other programs of `input`, as a Bluespec trace that loads them or as `itb`.
Outcome export_program(const TraceOptions& input, const OutputOptions& output);

}  // namespace hartline::jobs
