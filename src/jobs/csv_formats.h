// Opening and creating the CSV files of the E-Trace reference flow, which hold one hart each.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

std::unique_ptr<Reader> open_ingress(Input& input, const TraceOptions& options, Reporter& reporter);
std::unique_ptr<Reader> open_accesses(Input& input, const TraceOptions& options,
                                      Reporter& reporter);
std::unique_ptr<Reader> open_spike_csv(Input& input, const TraceOptions& options,
                                       Reporter& reporter);

std::unique_ptr<etrace::IngressSink> create_ingress(const Destination& to);
std::unique_ptr<trace::Sink> create_accesses(const Destination& to);
std::unique_ptr<trace::Sink> create_spike_csv(const Destination& to);

}  // namespace hartline::jobs
