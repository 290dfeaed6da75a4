#include <array>

#include "base/text.h"
#include "cli/options.h"

namespace hartline::cli {

Command timeline_command(Arguments& arguments) {
  TimelineOptions& timeline = arguments.timeline;
  const auto take_clock = [&](Text text) {
    constexpr auto names = std::to_array<std::string_view>({"instructions", "time"});
    if (text != names[0] && text != names[1])
      throw Error(ErrorCode::usage, unknown_name("clock", text, names));
    timeline.clock =
        text == "time" ? TimelineOptions::Clock::time : TimelineOptions::Clock::instructions;
  };
  return {"timeline", "Write calls, traps and gaps as a Perfetto trace",
          "hartline timeline run.te_inst_raw --elf program.elf --params encoder.toml "
          "--min-duration 100 -o run.pftrace",
          trace_options(arguments.trace) +
              Options{from_option(arguments.trace),
                      output_option(arguments.output),
                      {"--clock", "NAME",
                       "instructions or time; by default time, if every step has one", take_clock},
                      {"--window", "FIRST:END",
                       "Only this span of the clock; calls that began before it are kept",
                       [&](Text text) {
                         std::tie(timeline.begin, timeline.end) = parse_range("--window", text);
                       }},
                      {"--min-duration", "N", "Leave out calls that are shorter",
                       [&](Text text) {
                         timeline.min_duration = parse_count("--min-duration", text);
                       }}},
          [&] { return write_timeline(arguments.trace, timeline, arguments.output); }};
}

}  // namespace hartline::cli
