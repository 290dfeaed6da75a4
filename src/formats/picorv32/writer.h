// The words that PicoRV32's trace port would give for a trace's steps.
#pragma once

#include "base/stream.h"
#include "base/warning.h"
#include "trace/sink.h"

namespace hartline::picorv32 {

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const Warn& warn);

}  // namespace hartline::picorv32
