#include "jobs/coverage.h"

#include "jobs/design.h"
#include "jobs/programs.h"
#include "jobs/sums.h"
#include "views/coverage/source_coverage.h"

namespace hartline {
namespace jobs {

views::Coverage coverage_of(const views::ExecutionCounts& counts, const OpenTrace& open,
                            const TraceOptions& trace) {
  const program::Program& program = open.reader->program();
  return views::coverage_of(counts, program,
                            model::Design(design_of(trace, program, open.reader->description())));
}

std::string_view coverage_style(const OutputOptions& output) {
  return style_of(
      output, {{"text", ""}, {"json", ".json"}, {"lcov", ".info .lcov"}, {"counts", ".counts"}});
}

std::string coverage_text(const views::Coverage& coverage, const CoverageOptions& options,
                          std::string_view style) {
  if (style == "counts") return to_counts(coverage);
  const views::SourceCoverage files = source_coverage_of(coverage, options.include);
  if (files.empty() && !options.include.empty())
    throw Error(ErrorCode::usage, "no source file's path holds a text of --include");
  if (style != "lcov") return style == "json" ? to_json(coverage, files) : to_text(coverage, files);
  if (files.empty())
    throw Error(ErrorCode::usage,
                "lcov needs source lines: give --elf, with a program that was built with -g");
  return to_lcov(files);
}

}  // namespace jobs

Outcome write_coverage(const std::vector<TraceOptions>& traces, const CoverageOptions& options,
                       const OutputOptions& output) {
  const std::string_view style = jobs::coverage_style(output);
  std::vector<std::string> inputs;
  for (const TraceOptions& trace : traces) {
    for (std::string& path : jobs::input_paths(trace)) inputs.push_back(std::move(path));
  }
  Output file(output.path, inputs);

  views::Coverage coverage;
  Outcome outcome;
  for (const TraceOptions& trace : traces) {
    jobs::OpenTrace open(trace);
    views::ExecutionCounts counts;
    open.reader->read(counts);
    coverage += jobs::coverage_of(counts, open, trace);
    outcome.faults += open.reporter.finish().faults;
  }
  file.write(jobs::coverage_text(coverage, options, style));
  file.commit();
  return outcome;
}

}  // namespace hartline
