// The `pcs` format: the address of each instruction on a line, in bare lower-case hexadecimal.
#pragma once

#include <memory>

#include "base/stream.h"
#include "trace/sink.h"

namespace hartline::pcs {

/// With `with_traps`, an instruction that raised an exception is listed too, if its pc is known.
std::unique_ptr<trace::Sink> make_writer(ByteSink& output, bool with_traps = false);

}  // namespace hartline::pcs
