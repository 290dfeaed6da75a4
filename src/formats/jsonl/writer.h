// Every event as a line of JSON, for scripts.
#pragma once

#include <memory>

#include "base/stream.h"
#include "trace/description.h"
#include "trace/sink.h"

namespace hartline::jsonl {

struct WriteOptions {
  std::optional<trace::Description> description = {};  ///< For the first line.
  bool places = false;  ///< Add where each step and value is in the trace's own file.
};

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options = {});

}  // namespace hartline::jsonl
