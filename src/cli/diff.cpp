#include "cli/options.h"

namespace hartline::cli {

Command diff_command(Arguments& arguments) {
  const auto run = [&] {
    TraceOptions expected = arguments.trace;
    TraceOptions seen = arguments.trace;
    seen.path = arguments.second_path;
    if (!arguments.second_format.empty()) seen.format = arguments.second_format;
    if (!arguments.first_format.empty()) expected.format = arguments.first_format;
    expected.on_progress = {};
    return (arguments.by_packets ? diff_packets : diff)(expected, seen, arguments.diff,
                                                        arguments.output);
  };
  Options traces = trace_options(arguments.trace);
  traces.front() = text_option("A", "FILE", "The trace that is expected", arguments.trace.path);
  traces.insert(traces.begin() + 1,
                text_option("B", "FILE", "The trace that was seen", arguments.second_path));
  return {
      "diff", "Find where two traces part, in any formats",
      "hartline diff spike.log core.rvfi.csv --elf program.elf --allow-prefix --ignore mcycle",
      traces +
          Options{
              from_option(arguments.trace),
              text_option("--from-a", "FORMAT", "The format of A alone", arguments.first_format),
              text_option("--from-b", "FORMAT", "The format of B alone", arguments.second_format),
              {"--packets", "",
               "Compare E-Trace packets, field by field; A is encoded first if it has another "
               "format",
               [&](Text) { arguments.by_packets = true; }},
              {"--allow-prefix", "", "One trace may end before the other",
               [&](Text) { arguments.diff.allow_prefix = true; }},
              {"--ignore", "WHAT",
               "A register, a CSR, data addresses LOW..HIGH, or registers, reads, csrs, memory, "
               "instruction, privilege, next-pc, tval; repeatable",
               [&](Text text) { arguments.diff.ignore.push_back(text); }},
              {"--max-errors", "N", "Stop after so many steps differ: 1 by default, 0 for no limit",
               [&](Text text) { arguments.diff.max_errors = parse_count("--max-errors", text); }},
              output_option(arguments.output),
              json_option(arguments.output)},
      run};
}

}  // namespace hartline::cli
