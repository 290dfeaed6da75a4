// A trace, ready to be read.
#pragma once

#include "jobs/registry.h"
#include "jobs/selection.h"

namespace hartline::jobs {

/// The options must outlast it.
struct OpenTrace {
  explicit OpenTrace(const TraceOptions& options)
      : input(options.path, options.on_progress),
        reporter(options, input.name()),
        format(input_format(options, input)),
        reader(select(format.open(input, options, reporter), options, reporter)) {
    if (options.shard && format.name != "etrace")
      throw Error(ErrorCode::usage, input.name() + ": only E-Trace can be cut by --shard");
    if (options.shard && selects_steps(options))
      throw Error(ErrorCode::usage, "--shard cannot go with --steps, --since, --until or --last");
  }

  Input input;
  Reporter reporter;
  const Format& format;
  std::unique_ptr<Reader> reader;
};

}  // namespace hartline::jobs
