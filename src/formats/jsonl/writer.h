// The `jsonl` format: one JSON object a line, for each instruction and each other event.
#pragma once

#include <memory>

#include "base/stream.h"
#include "trace/sink.h"

namespace hartline::jsonl {

std::unique_ptr<trace::Sink> make_writer(ByteSink& output);

}  // namespace hartline::jsonl
