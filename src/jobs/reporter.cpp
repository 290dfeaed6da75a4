#include "jobs/reporter.h"

#include <fmt/core.h>

#include "base/text.h"

namespace hartline::jobs {
namespace {

constexpr uint64_t most_told = 20;

}  // namespace

void Reporter::say(Severity severity, const std::string& message) const {
  if (options_.on_message) options_.on_message(severity, message);
}

void Reporter::fault(const std::string& message) {
  if (++faults_ <= most_told) say(Severity::fault, message);
}

void Reporter::report(const trace::Gap& gap) {
  if (gap.reason == trace::GapReason::stopped) return;
  const bool fault = trace::is_fault(gap.reason);
  if (++(fault ? faults_ : losses_) > most_told) return;
  say(fault ? Severity::fault : Severity::warning,
      gap.line > 0 ? fmt::format("{}:{}: {}", trace_name_, gap.line, gap.message)
                   : fmt::format("{}: byte {}: {}", trace_name_, gap.offset, gap.message));
}

Warn Reporter::warnings() const {
  return [this](const std::string& message) { warn(message); };
}

trace::Messages Reporter::messages() {
  return {warnings(), [this](const trace::Gap& gap) { report(gap); }};
}

Outcome Reporter::finish() const {
  if (losses_ > most_told) {
    warn(fmt::format("{}: trace was lost in {} more places", trace_name_,
                     with_commas(losses_ - most_told)));
  }
  if (faults_ > most_told) {
    say(Severity::fault, fmt::format("{}: {} more faults; the listing and jsonl show each one",
                                     trace_name_, with_commas(faults_ - most_told)));
  }
  return {faults_};
}

}  // namespace hartline::jobs
