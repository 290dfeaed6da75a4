// A comparison's result, for people and for scripts.
#pragma once

#include "verify/comparison.h"

namespace hartline::verify {

struct ComparedNames {
  std::string expected;
  std::string seen;
};

[[nodiscard]] inline bool passes(const Comparison& comparison) {
  return comparison.mismatches.empty() && comparison.steps > 0 && !comparison.damaged;
}

std::string to_text(const Comparison& comparison, const ComparisonRules& rules,
                    const ComparedNames& names);
std::string to_json(const Comparison& comparison, const ComparisonRules& rules);

}  // namespace hartline::verify
