// Statistics and coverage as files that can be added up.
#pragma once

#include "hartline/statistics.h"
#include "views/coverage/coverage.h"

namespace hartline::jobs {

/// What `coverage --to counts` writes.
std::string to_counts(const views::Coverage& coverage);

struct Sums {
  /// Takes the text of `to_counts`, or of statistics in JSON. `name` is safe to print. Throws at
  /// any other, or if a program is no longer the one that was traced.
  void add(std::string_view text, const std::string& name);

  std::optional<Statistics> statistics;
  std::optional<views::Coverage> coverage;
};

}  // namespace hartline::jobs
