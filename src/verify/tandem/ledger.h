// Keeps the mismatches: it waives known faults, and folds each repeat into its first report.
#pragma once

#include "verify/tandem/verdict.h"

namespace hartline::tandem {

class Ledger {
 public:
  /// Thrown by `add` once there are as many reports as the rules allow.
  struct Full {};

  Ledger(const Rules& rules, const cores::Core& core, Verdict& verdict);

  void add(Mismatch mismatch);

 private:
  struct Report {
    size_t place;  // in the verdict
    uint64_t last_index;
    uint64_t count;  // of mismatches that have had this pattern
  };

  const Rules& rules_;
  const cores::Core& core_;
  Verdict& verdict_;
  std::map<std::string, Report> by_pattern_;
};

}  // namespace hartline::tandem
