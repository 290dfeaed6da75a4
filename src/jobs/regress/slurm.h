// A regression's tasks as a Slurm job array.
#pragma once

#include <functional>
#include <span>

#include "jobs/regress/slurm_element.h"
#include "jobs/regress/task.h"

namespace hartline::jobs {

/// Returns once the array has ended; each task that ran has then saved its result. The script and
/// Slurm's logs go in `folder`. `meanwhile` is called now and then. Throws if Slurm refuses the
/// array.
void run_on_slurm(std::span<const Task> tasks, const std::string& folder,
                  const std::vector<std::string>& options, const std::function<void()>& meanwhile);

}  // namespace hartline::jobs
