#include "cli/options.h"

namespace hartline::cli {

Command packets_command(Arguments& arguments) {
  OutputOptions& output = arguments.output;
  return {"packets", "Show a binary trace packet by packet; needs no program",
          "hartline packets run.te_inst_raw --params encoder.toml",
          trace_options(arguments.trace) +
              Options{from_option(arguments.trace),
                      output_option(output),
                      text_option("--to", "FORMAT",
                                  "text, jsonl, or csv for the reference flow's .te_inst table",
                                  output.format),
                      {"--json", "", "The same as --to jsonl",
                       [&](const std::string&) { output.format = "jsonl"; }}},
          [&] { return list_packets(arguments.trace, arguments.output); }};
}

}  // namespace hartline::cli
