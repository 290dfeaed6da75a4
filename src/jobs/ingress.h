// Any trace as the signals of an E-Trace ingress port.
#pragma once

#include "formats/etrace/parameters.h"
#include "jobs/registry.h"

namespace hartline::jobs {

/// Gives `signals` the trace's own if it has them, and else those derived for an encoder with these
/// parameters. `events`, if not null, gets the trace as events too. Finishes both.
ReadSummary read_as_ingress(Reader& reader, const etrace::Parameters& parameters,
                            etrace::IngressSink& signals, trace::Sink* events, Reporter& reporter);

}  // namespace hartline::jobs
