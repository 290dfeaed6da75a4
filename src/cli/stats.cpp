#include "cli/options.h"

namespace hartline::cli {

Command stats_command(Arguments& arguments) {
  OutputOptions& output = arguments.output;
  return {"stats", "Count a trace's instructions, traps, gaps and packets",
          "hartline stats run.te_inst_raw --elf program.elf --params encoder.toml --json",
          trace_options(arguments.trace) +
              Options{from_option(arguments.trace),
                      shard_option(arguments.trace),
                      output_option(output),
                      {"--sweep", "", "Encode it in each E-Trace mode and table size, and compare",
                       [&](const std::string&) { output.sweep = true; }},
                      output_setting_option(output),
                      json_option(output)},
          [&] { return write_statistics(arguments.trace, arguments.output); }};
}

}  // namespace hartline::cli
