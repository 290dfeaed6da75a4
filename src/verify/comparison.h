// Where two traces part: each hart's steps are lined up, and then compared.
#pragma once

#include <string>
#include <vector>

#include "verify/feed.h"
#include "verify/step_comparer.h"

namespace hartline::verify {

/// Either may have no event, where a trace has ended or has no such step.
struct StepPair {
  Item expected;
  Item seen;
};

struct Mismatch {
  uint32_t hart = 0;
  std::vector<StepPair> before;  ///< Oldest first.
  StepPair steps;
  std::vector<Difference> differences;
};

/// Steps that only one trace has, for a reason that makes them no difference.
enum class Excuse : uint8_t { before_start, unshown_trap, gap, idle_loop, after_end };
constexpr size_t excuse_count = 5;

/// Its items point into the readers' programs.
struct Comparison {
  uint64_t steps = 0;  ///< That were compared.
  std::vector<Mismatch> mismatches;
  bool stopped_early = false;
  bool damaged = false;  ///< A trace has a fault of its own.
  /// Of the expected trace, and of the seen.
  std::array<std::array<uint64_t, excuse_count>, 2> excused{};
};

struct ComparisonLimits {
  bool allow_prefix = false;
  uint64_t max_errors = 1;  ///< 0 for no limit. A hart whose paths part is compared no further.
};

Comparison compare(Feed& expected, Feed& seen, const ComparisonRules& rules,
                   const ComparisonLimits& limits);

}  // namespace hartline::verify
