// Opening an E-Trace stream: its parameters, its program, and a first look at whether they agree.
#pragma once

#include "formats/etrace/parameters.h"
#include "jobs/registry.h"

namespace hartline::jobs {

struct EtraceSetup {
  etrace::Parameters parameters;
  std::unique_ptr<program::Program> program;
  std::unique_ptr<ByteSource> unwrapped;  ///< If set, the stream is to be read from this.
};

/// The address width is the program's unless the parameters give one, and the other way round.
EtraceSetup set_up_etrace(Input& input, const TraceOptions& options, const Reporter& reporter);

std::unique_ptr<Reader> open_etrace(Input& input, const TraceOptions& options, Reporter& reporter);

}  // namespace hartline::jobs
