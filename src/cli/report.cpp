#include "cli/options.h"

namespace hartline::cli {

Command report_command(Arguments& arguments) {
  const auto run = [&] {
    ReportOptions report;
    if (arguments.reports_verdict) report.verify = arguments.verify;
    return write_report(arguments.trace, report, arguments.output);
  };
  return {"report", "Write one web page: summary, flame graph, hot functions, traps and gaps",
          "hartline report run.rvfi.csv --elf program.elf --verify -o report.html",
          trace_options(arguments.trace) +
              Options{from_option(arguments.trace),
                      output_option(arguments.output),
                      {"--verify", "",
                       "Check it against the reference model too, and show the mismatches",
                       [&](Text) { arguments.reports_verdict = true; }},
                      max_errors_option(arguments.verify)},
          run};
}

}  // namespace hartline::cli
