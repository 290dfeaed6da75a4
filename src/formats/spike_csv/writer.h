// Writes a path as the E-Trace reference flow takes it from Spike: a row is a step.
#pragma once

#include <memory>

#include "base/stream.h"
#include "base/warning.h"
#include "trace/sink.h"

namespace hartline::spike_csv {

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const Warn& warn);

}  // namespace hartline::spike_csv
