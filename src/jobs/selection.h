// A reader of only that part of a trace which a job's options select.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

/// Whether the options select by anything but the hart.
bool selects_steps(const TraceOptions& options);

/// `whole` itself if it needs no help.
std::unique_ptr<Reader> select(std::unique_ptr<Reader> whole, const TraceOptions& options,
                               const Reporter& reporter);

}  // namespace hartline::jobs
