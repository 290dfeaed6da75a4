// Comparing two traces.

#include "base/text.h"
#include "jobs/open_trace.h"
#include "jobs/programs.h"
#include "verify/comparison_report.h"

namespace hartline {
namespace {

bool has_only_accesses(const trace::Description& description) {
  return description.fields != 0 && (description.fields & ~trace::access_fields) == 0;
}

}  // namespace

Outcome diff(const TraceOptions& expected, const TraceOptions& seen, const DiffOptions& options,
             const OutputOptions& output) {
  if (expected.path == "-" && seen.path == "-") {
    throw Error(ErrorCode::usage, "only one of the traces can be standard input");
  }
  const bool json = jobs::wants_json(output);
  verify::Ignored ignored(options.ignore);
  jobs::OpenTrace a(expected);
  jobs::OpenTrace b(seen);
  std::vector<std::string> inputs = jobs::input_paths(expected);
  for (std::string& path : jobs::input_paths(seen)) inputs.push_back(std::move(path));
  Output file(output.path, inputs);

  const verify::ComparisonRules rules{a.reader->description(), b.reader->description(),
                                      &a.format == &b.format, std::move(ignored)};
  const bool only_accesses = has_only_accesses(rules.expected) || has_only_accesses(rules.seen);
  verify::Comparison comparison;
  {
    verify::Feed of_a([&](trace::Sink& sink) { a.reader->read(sink); }, only_accesses);
    verify::Feed of_b([&](trace::Sink& sink) { b.reader->read(sink); }, only_accesses);
    comparison = compare(of_a, of_b, rules, {options.allow_prefix, options.max_errors});
  }
  const uint64_t damage = a.reporter.finish().faults + b.reporter.finish().faults;
  comparison.damaged = damage > 0;
  file.conclude(json ? to_json(comparison, rules)
                     : to_text(comparison, rules, {a.input.name(), b.input.name()}));
  return {damage + std::max<uint64_t>(comparison.mismatches.size(), passes(comparison) ? 0 : 1)};
}

}  // namespace hartline
