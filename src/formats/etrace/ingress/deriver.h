// The hart's side of the ingress port, worked out from the events of any trace.
#pragma once

#include <memory>

#include "base/warning.h"
#include "formats/etrace/ingress.h"
#include "formats/etrace/parameters.h"
#include "trace/sink.h"

namespace hartline::etrace {

/// Gives `signals` one instruction or trap a cycle, and a cycle with `halted` set wherever the path
/// breaks. Accesses are given only if data tracing is on. Finishing it finishes `signals`.
std::unique_ptr<trace::Sink> make_ingress_deriver(const Parameters& parameters,
                                                  IngressSink& signals, const Warn& warn);

}  // namespace hartline::etrace
