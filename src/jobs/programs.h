// From a job's options to the program that the trace ran.
#pragma once

#include <memory>

#include "cores/core.h"
#include "hartline/jobs.h"
#include "jobs/reporter.h"
#include "program/program.h"

namespace hartline::jobs {

/// `default_xlen` serves where no ELF file, core or ISA string gives one.
std::unique_ptr<program::Program> load_program(const TraceOptions& options, unsigned default_xlen,
                                               const Reporter& reporter);

/// That of `--core`; without it, one that says nothing.
cores::Core core_of(const TraceOptions& options);

/// That of `--isa`, the core, or the first ELF file.
std::optional<isa::Isa> stated_isa(const TraceOptions& options, const program::Program& program);

/// Every file that a job with these options reads.
std::vector<std::string> input_paths(const TraceOptions& options);

}  // namespace hartline::jobs
