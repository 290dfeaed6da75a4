#include "cli/options.h"

namespace hartline::cli {

Command coverage_command(Arguments& arguments) {
  const auto run = [&] {
    std::vector<TraceOptions> traces(arguments.paths.size(), arguments.trace);
    for (size_t index = 0; index < traces.size(); ++index)
      traces[index].path = arguments.paths[index];
    return write_coverage(traces, arguments.coverage, arguments.output);
  };
  Options traces = trace_options(arguments.trace);
  traces.front() = {"TRACE...", "FILE", "The traces, whose coverage is merged",
                    [&](Text text) { arguments.paths.push_back(text); }};
  return {
      "coverage", "Find the lines, branches, instructions, CSRs and traps that were exercised",
      "hartline coverage a.te_inst_raw b.te_inst_raw --elf program.elf --params encoder.toml --to "
      "lcov",
      traces +
          Options{from_option(arguments.trace), shard_option(arguments.trace),
                  output_option(arguments.output),
                  text_option(
                      "--to", "FORMAT",
                      "text, json, lcov or counts; by default as -o's extension says, else text",
                      arguments.output.format),
                  include_option(arguments.coverage), json_option(arguments.output)},
      run};
}

}  // namespace hartline::cli
