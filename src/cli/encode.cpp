#include "cli/options.h"

namespace hartline::cli {

Command encode_command(Arguments& arguments) {
  return {"encode", "Turn a trace into E-Trace, as an encoder with these parameters would",
          "hartline encode run.encoder_input --params encoder.toml -o run.te_inst_raw",
          trace_options(arguments.trace) + Options{from_option(arguments.trace),
                                                   output_option(arguments.output),
                                                   output_setting_option(arguments.output)},
          [&] {
            arguments.output.format = "etrace";
            return convert(arguments.trace, arguments.output);
          }};
}

}  // namespace hartline::cli
