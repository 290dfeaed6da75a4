// What each element of a regression's Slurm array does.
#pragma once

#include <cstdint>
#include <string>

namespace hartline::jobs {

void run_slurm_element(const std::string& plan_path, uint64_t element);

}  // namespace hartline::jobs
