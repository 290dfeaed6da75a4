// Opening and creating the line-by-line logs of simulators and test benches: Spike's, QEMU's and
// RVVI-TEXT.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

std::unique_ptr<Reader> open_spike(Input& input, const TraceOptions& options, Reporter& reporter);
std::unique_ptr<Reader> open_rvvi(Input& input, const TraceOptions& options, Reporter& reporter);
std::unique_ptr<Reader> open_qemu(Input& input, const TraceOptions& options, Reporter& reporter);

std::unique_ptr<trace::Sink> create_spike(const Destination& to);
std::unique_ptr<trace::Sink> create_rvvi(const Destination& to);

}  // namespace hartline::jobs
