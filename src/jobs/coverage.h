// From traces to their coverage, and from that to a file.
#pragma once

#include "base/output.h"
#include "jobs/open_trace.h"
#include "views/coverage/source_coverage.h"

namespace hartline::jobs {

/// Of an open trace that `counts` has taken.
views::Coverage coverage_of(const views::ExecutionCounts& counts, const OpenTrace& open,
                            const TraceOptions& trace);

/// Throws if `include` leaves none.
views::SourceCoverage included_files(const views::Coverage& coverage,
                                     std::span<const std::string> include);

/// "text", "json", "lcov" or "counts". Throws if the options ask for another.
std::string_view coverage_style(const OutputOptions& output);

std::string coverage_text(const views::Coverage& coverage, const CoverageOptions& options,
                          std::string_view style);

}  // namespace hartline::jobs
