// A job's messages, on their way to the caller.
#pragma once

#include <string>

#include "hartline/jobs.h"
#include "trace/text_trace.h"

namespace hartline::jobs {

class Reporter {
 public:
  Reporter(const TraceOptions& options, std::string trace_name)
      : options_(options), trace_name_(std::move(trace_name)) {}

  void warn(const std::string& message) const { say(Severity::warning, message); }

  /// The output is wrong in some way that the job could not avoid.
  void fault(const std::string& message);

  /// The first few are told one by one, and `finish` sums up the rest.
  void report(const trace::Gap& gap);

  /// `warn`, and `warn` with `report`, as readers and writers take them.
  [[nodiscard]] Warn warnings() const;
  [[nodiscard]] trace::Messages messages();

  [[nodiscard]] Outcome finish() const;

 private:
  void say(Severity severity, const std::string& message) const;

  const TraceOptions& options_;
  std::string trace_name_;
  uint64_t faults_ = 0;
  uint64_t losses_ = 0;
};

}  // namespace hartline::jobs
