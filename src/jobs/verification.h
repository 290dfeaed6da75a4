// From an open trace to its verdict.
#pragma once

#include "jobs/open_trace.h"
#include "model/system.h"
#include "verify/tandem/verdict.h"

namespace hartline::jobs {

/// For a model that leaves unknown what nothing has set.
model::DesignOptions tracking_design(const TraceOptions& trace, const Reader& reader);

/// What may be expected of a trace in the format of that name.
tandem::Rules rules_of_format(std::string_view format, const trace::Description& description);

inline Outcome outcome_of(const tandem::Verdict& verdict) {
  return {std::max<uint64_t>(verdict.wrong_steps, verdict.passes() ? 0 : 1)};
}

/// The options must outlast it.
class Verification {
 public:
  Verification(const TraceOptions& trace, const VerifyOptions& options);

  /// Once only. If there is an `onlooker`, it takes the whole trace, even past the limit of
  /// reports.
  tandem::Verdict run(trace::Sink* onlooker = nullptr);

 private:
  TraceOptions read_options_;

 public:
  OpenTrace open;
  tandem::Rules rules;
  model::System system;
  ReadSummary summary;  ///< After `run`, if the whole trace was read.
};

}  // namespace hartline::jobs
