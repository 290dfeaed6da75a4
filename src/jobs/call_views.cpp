// The jobs that need call stacks: the profile, the timeline and the report.

#include <fmt/core.h>

#include "base/text.h"
#include "jobs/programs.h"
#include "jobs/verification.h"
#include "jobs/viewing.h"
#include "trace/tee.h"
#include "verify/tandem/mismatch_text.h"
#include "verify/tandem/report.h"
#include "views/counter.h"
#include "views/report/report.h"
#include "views/timeline.h"

namespace hartline {
namespace {

void warn_if_no_program(const jobs::OpenTrace& open) {
  if (!jobs::has_program(open))
    open.reporter.warn("with no --elf, functions are named by their addresses");
}

void refuse_terminal(const Output& file, std::string_view example) {
  if (file.is_terminal())
    throw Error(ErrorCode::usage,
                fmt::format("this is not for a terminal; name a file, as in -o {}", example));
}

uint64_t views::Cost::*clock_for(const jobs::OpenTrace& open, TimelineOptions::Clock clock) {
  const trace::Description description = open.reader->description();
  const bool has_time = (description.fields & trace::has_time) != 0;
  if (clock == TimelineOptions::Clock::time && !has_time && !description.time_width)
    throw Error(ErrorCode::usage, open.input.name() + ": the trace has no time");
  // E-Trace has the time only in some packets.
  const bool by_time =
      clock == TimelineOptions::Clock::time ||
      (clock == TimelineOptions::Clock::automatic && has_time && open.format.name != "etrace");
  return by_time ? &views::Cost::time : &views::Cost::instructions;
}

/// All that a report needs of a trace.
struct Survey {
  explicit Survey(const jobs::OpenTrace& trace)
      : open(trace), tracker(trace.reader->description()) {
    warn_if_no_program(open);
  }

  std::string page(const jobs::ReadSummary& summary,
                   const std::optional<views::VerdictText>& verdict) {
    all.finish();
    Statistics statistics = counter.statistics();
    statistics.bytes = summary.bytes;
    return report_page(open.input.name(), statistics,
                       views::Profile(tracker.tree, tracker.functions), incidents, verdict);
  }

  const jobs::OpenTrace& open;
  views::Counter counter;
  views::CallTracker tracker;
  views::Incidents incidents;
  trace::Tee all{{&counter, &tracker, &incidents}};
};

}  // namespace

Outcome write_profile(const TraceOptions& trace, const ProfileOptions& options,
                      const OutputOptions& output) {
  const std::string_view style = jobs::style_of(output, {{"text", ""},
                                                         {"json", ".json"},
                                                         {"folded", ".folded"},
                                                         {"callgrind", ".callgrind"},
                                                         {"svg", ".svg"}});
  const bool annotates = !options.annotate.empty();
  if (annotates && style != "text" && style != "json")
    throw Error(ErrorCode::usage, fmt::format("--annotate writes text or json, and not {}", style));
  jobs::OpenTrace open(trace);
  warn_if_no_program(open);
  Output file(output.path, jobs::input_paths(trace));

  views::CallTracker tracker(open.reader->description());
  views::ExecutionCounts counts;
  trace::Tee both({&tracker, &counts});
  jobs::read_for_view(
      open, annotates || style == "callgrind" ? static_cast<trace::Sink&>(both) : tracker);
  tracker.finish();

  const views::Profile profile(tracker.tree, tracker.functions);
  if (annotates) {
    file.write(annotate(profile, counts.sites(), options.annotate, style == "json"));
  } else if (style == "folded") {
    write_folded(profile, file);
  } else if (style == "callgrind") {
    write_callgrind(profile, counts.sites(), file);
  } else {
    file.write(style == "svg"    ? to_svg(profile, open.input.name())
               : style == "json" ? to_json(profile)
                                 : to_table(profile, options.rows > 0 ? options.rows : SIZE_MAX));
  }
  file.commit();
  return open.reporter.finish();
}

Outcome write_timeline(const TraceOptions& trace, const TimelineOptions& options,
                       const OutputOptions& output) {
  jobs::style_of(output, {{"perfetto", ""}});
  if (options.end.value_or(UINT64_MAX) <= options.begin)
    throw Error(ErrorCode::usage, "the window ends before it begins");
  jobs::OpenTrace open(trace);
  warn_if_no_program(open);
  Output file(output.path, jobs::input_paths(trace));
  refuse_terminal(file, "run.pftrace");

  views::Timeline timeline(open.reader->description(),
                           {clock_for(open, options.clock), options.begin,
                            options.end.value_or(UINT64_MAX), options.min_duration},
                           file);
  jobs::read_for_view(open, timeline);
  timeline.finish();
  file.commit();

  constexpr uint64_t most_that_load_well = 5'000'000;
  if (timeline.written() == 0) open.reporter.warn("the timeline is empty");
  if (timeline.written() > most_that_load_well) {
    open.reporter.warn(fmt::format(
        "a timeline of {} may be slow to load; --window and --min-duration make it smaller",
        counted(timeline.written(), "event")));
  }
  return open.reporter.finish();
}

Outcome write_report(const TraceOptions& trace, const ReportOptions& options,
                     const OutputOptions& output) {
  jobs::style_of(output, {{"html", ""}});
  Output file(output.path, jobs::input_paths(trace));
  refuse_terminal(file, "report.html");
  if (!options.verify) {
    jobs::OpenTrace open(trace);
    Survey survey(open);
    file.conclude(survey.page(jobs::read_for_view(open, survey.all), {}));
    return open.reporter.finish();
  }

  jobs::Verification verification(trace, *options.verify);
  Survey survey(verification.open);
  const tandem::Verdict verdict = verification.run(&survey.all);
  const model::Design& design = verification.system.design;
  views::VerdictText text{verdict.passes(), to_summary(verdict, verification.rules, design), {}};
  for (const tandem::Mismatch& mismatch : verdict.mismatches)
    text.mismatches.push_back(to_text(mismatch, design, verification.open.input.name()));
  file.conclude(survey.page(verification.summary, text));
  return jobs::outcome_of(verdict);
}

}  // namespace hartline
