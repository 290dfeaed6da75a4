// The options of a job inside a simulation, which arrive as text.
#pragma once

#include <span>

#include "hartline/jobs.h"

namespace hartline::jobs {

struct LiveOptions {
  TraceOptions trace = {.path = ""};
  std::string name = "hartline";  ///< What reports begin with.
  std::optional<unsigned> xlen;
  unsigned harts = 1;
  uint64_t max_errors = 1;
  OutputOptions record = {.path = ""};
  std::string json_path = {};
};

/// Each is "KEY=VALUE", where `-` and `_` in a key are one. Throws at any that is wrong.
LiveOptions parse_live_options(std::span<const std::string> assignments);

}  // namespace hartline::jobs
