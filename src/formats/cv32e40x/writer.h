// Writes the log of CV32E40X's `cv32e40x_rvfi_sim_trace` module.
#pragma once

#include <memory>

#include "formats/cv32e40x/itb.h"
#include "trace/sink.h"

namespace hartline::cv32e40x {

/// `fields` are the trace's. An instruction that `table` lacks has "NA" for its assembly text.
std::unique_ptr<trace::Sink> make_writer(ByteSink& output, uint32_t fields, InstructionTable table,
                                         const Warn& warn);

}  // namespace hartline::cv32e40x
