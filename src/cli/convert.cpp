#include "cli/options.h"

namespace hartline::cli {

Command convert_command(Arguments& arguments) {
  return {"convert", "Write a trace in another format",
          "hartline convert run.te_inst_raw --elf program.elf --params encoder.toml -o run.jsonl",
          trace_options(arguments.trace) + Options{from_option(arguments.trace)} +
              writer_options(arguments.output),
          [&] { return convert(arguments.trace, arguments.output); }};
}

}  // namespace hartline::cli
