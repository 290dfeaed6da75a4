#include "jobs/coverage.h"

#include <fmt/core.h>

#include "base/text.h"
#include "jobs/design.h"
#include "jobs/programs.h"
#include "jobs/sums.h"
#include "jobs/viewing.h"

namespace hartline {
namespace jobs {

views::Coverage coverage_of(const views::ExecutionCounts& counts, const OpenTrace& open,
                            const TraceOptions& trace) {
  const program::Program& program = open.reader->program();
  return views::coverage_of(counts, program,
                            model::Design(design_of(trace, program, open.reader->description())));
}

views::SourceCoverage included_files(const views::Coverage& coverage,
                                     std::span<const std::string> include) {
  views::SourceCoverage files = source_coverage_of(coverage, include);
  if (files.empty() && !include.empty())
    throw Error(ErrorCode::usage,
                fmt::format("no source file's path holds '{}', which is to be included",
                            printable(include.front())));
  return files;
}

std::string_view coverage_style(const OutputOptions& output) {
  return style_of(
      output, {{"text", ""}, {"json", ".json"}, {"lcov", ".info .lcov"}, {"counts", ".counts"}});
}

std::string coverage_text(const views::Coverage& coverage, const CoverageOptions& options,
                          std::string_view style) {
  if (style == "counts" && !options.include.empty())
    throw Error(ErrorCode::usage, "counts are of all files; give --include when they are merged");
  if (style == "counts") return to_counts(coverage);
  const views::SourceCoverage files = included_files(coverage, options.include);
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
  for (const TraceOptions& trace : traces) {
    jobs::OpenTrace open(trace);
    views::ExecutionCounts counts;
    jobs::read_for_view(open, counts);
    coverage += jobs::coverage_of(counts, open, trace);
    coverage.faults += open.reporter.finish().faults;
    if (trace.shard) coverage.shards.push_back(jobs::shard_name(trace));
  }
  file.conclude(jobs::coverage_text(coverage, options, style));
  return {coverage.faults};
}

}  // namespace hartline
