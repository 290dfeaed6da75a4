// Statistics and coverage as files that can be added up.
#pragma once

#include "hartline/jobs.h"
#include "views/coverage/coverage.h"

namespace hartline::jobs {

/// What `coverage --to counts` writes.
std::string to_counts(const views::Coverage& coverage);

/// "2/4 of huge.te_inst_raw, 5000 bytes"; empty for a whole trace.
std::string shard_name(const TraceOptions& trace);

struct Sums {
  /// Takes the text of `to_counts`, or of statistics in JSON. `name` is safe to print. Throws at
  /// any other, or if a program is no longer the one that was traced; and then adds no coverage.
  void add(std::string_view text, const std::string& name);

  std::optional<Statistics> statistics;
  std::optional<views::Coverage> coverage;
  std::vector<std::string> shards;
};

}  // namespace hartline::jobs
