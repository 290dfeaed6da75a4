#include <algorithm>
#include <cstdio>

#include "cli/options.h"
#include "jobs/selection.h"

namespace hartline::cli {
namespace {

/// A trace is written if anything says what or where.
Outcome run_with_console(Arguments& arguments) {
  const TraceOptions& machine = arguments.trace;
  const OutputOptions& output = arguments.output;
  const bool selects = machine.hart || jobs::selects_steps(machine);
  arguments.run.trace = !output.format.empty() || output.path != "-" || selects;
  std::FILE* const console = arguments.run.trace && output.path == "-" ? stderr : stdout;
  arguments.run.on_console = [=](std::string_view text) {
    if (std::fwrite(text.data(), 1, text.size(), console) != text.size() ||
        std::fflush(console) != 0) {
      throw Error(errno == EPIPE ? ErrorCode::closed_pipe : ErrorCode::write_failed,
                  "cannot write the program's console");
    }
  };
  return run_program(machine, arguments.run, output);
}

}  // namespace

Command run_command(Arguments& arguments) {
  Options options = trace_options(arguments.trace);
  options.front() = {"ELF", "FILE", "The program, which starts at its entry point", [&](Text text) {
                       std::vector<ProgramFile>& programs = arguments.trace.programs;
                       programs.insert(programs.begin(),
                                       parse_program_file(text, ProgramFile::Kind::elf));
                     }};
  return {"run", "Run a program on the reference model, and write its trace in any format",
          "hartline run program.elf --to spike -o golden.log",
          options +
              Options{{"--harts", "N", "How many harts run it; 1 by default",
                       [&](Text text) {
                         arguments.run.harts = static_cast<unsigned>(
                             std::min<uint64_t>(parse_count("--harts", text), UINT32_MAX));
                       }},
                      {"--max-steps", "N", "Stop after so many instructions and traps",
                       [&](Text text) {
                         arguments.run.max_steps = parse_count("--max-steps", text);
                       }}} +
              writer_options(arguments.output),
          [&] { return run_with_console(arguments); }};
}

}  // namespace hartline::cli
