#include "cli/options.h"

namespace hartline::cli {

Command verify_command(Arguments& arguments) {
  return {"verify", "Check a trace against the reference model",
          "hartline verify run.rvfi.csv --elf program.elf --core cv32e40x",
          trace_options(arguments.trace) +
              Options{from_option(arguments.trace), max_errors_option(arguments.verify),
                      text_option("--model", "gdb:HOST:PORT",
                                  "Take the values from a simulator's GDB server, such as QEMU's",
                                  arguments.verify.model),
                      output_option(arguments.output), json_option(arguments.output)},
          [&] { return verify_trace(arguments.trace, arguments.verify, arguments.output); }};
}

}  // namespace hartline::cli
