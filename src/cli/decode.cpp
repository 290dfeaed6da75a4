#include "cli/options.h"

namespace hartline::cli {

Command decode_command(Arguments& arguments) {
  return {"decode", "Turn E-Trace into the instructions that ran",
          "hartline decode run.te_inst_raw --elf program.elf --params encoder.toml --source",
          trace_options(arguments.trace) + Options{shard_option(arguments.trace)} +
              writer_options(arguments.output),
          [&] {
            arguments.trace.format = "etrace";
            return convert(arguments.trace, arguments.output);
          }};
}

}  // namespace hartline::cli
