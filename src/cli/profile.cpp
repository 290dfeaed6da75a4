#include "cli/options.h"

namespace hartline::cli {

Command profile_command(Arguments& arguments) {
  return {"profile", "Count the instructions, time and calls of each function",
          "hartline profile run.te_inst_raw --elf program.elf --params encoder.toml -o flame.svg",
          trace_options(arguments.trace) +
              Options{from_option(arguments.trace),
                      output_option(arguments.output),
                      text_option("--to", "FORMAT",
                                  "text, json, folded, callgrind or svg; by default as -o's "
                                  "extension says, else text",
                                  arguments.output.format),
                      text_option("--annotate", "FUNCTION",
                                  "Count that function by instruction and source line",
                                  arguments.profile.annotate),
                      {"--top", "N", "text: only the N functions with the most instructions",
                       [&](Text text) { arguments.profile.rows = parse_count("--top", text); }},
                      json_option(arguments.output)},
          [&] { return write_profile(arguments.trace, arguments.profile, arguments.output); }};
}

}  // namespace hartline::cli
