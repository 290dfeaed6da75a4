// One trace through many encoders at once, to see what each mode and table size would save.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

/// Each trial is the destination's parameters with every optional mode off, and then its settings.
/// `events` gets the trace too.
ReadSummary sweep(Reader& reader, const Destination& destination, trace::Sink& events,
                  std::vector<EncodingTrial>& trials);

}  // namespace hartline::jobs
