// From a job's options to the program that the trace ran.
#pragma once

#include <memory>

#include "hartline/jobs.h"
#include "jobs/reporter.h"
#include "program/program.h"

namespace hartline::jobs {

/// `default_xlen` serves where no ELF file, core or ISA string gives one.
std::unique_ptr<program::Program> load_program(const TraceOptions& options, unsigned default_xlen,
                                               const Reporter& reporter);

/// Every file that a job with these options reads.
std::vector<std::string> input_paths(const TraceOptions& options);

}  // namespace hartline::jobs
