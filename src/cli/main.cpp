#include <unistd.h>

#include <new>
#include <set>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/signals.h"

namespace hartline::cli {
namespace {

enum ExitStatus { all_well = 0, trace_is_wrong = 1, not_done = 2 };

ExitStatus run(int argc, char** argv, Console& console) {
  Arguments arguments;
  std::vector<Command> commands = {
      decode_command(arguments),   encode_command(arguments),   convert_command(arguments),
      packets_command(arguments),  stats_command(arguments),    diff_command(arguments),
      verify_command(arguments),   run_command(arguments),      profile_command(arguments),
      coverage_command(arguments), timeline_command(arguments), report_command(arguments),
      regress_command(arguments),  merge_command(arguments)};
  commands.push_back(manual_command(arguments, commands));
  const Command* command = parse_command_line(commands, argc, argv);
  if (command == nullptr) return all_well;

  const std::set<std::string> print_as_they_go{"convert", "decode", "encode", "packets", "run"};
  if (print_as_they_go.contains(command->name) && arguments.output.path == "-" &&
      isatty(STDOUT_FILENO) != 0)
    console.hide_progress();
  arguments.trace.on_message = [&](Severity severity, const std::string& message) {
    console.say(severity == Severity::warning ? "warning" : "error", message);
  };
  arguments.trace.on_progress = [&](uint64_t done, std::optional<uint64_t> total) {
    console.show_progress(done, total);
  };
  arguments.regress.on_progress = [&](uint64_t done, uint64_t failed, uint64_t total) {
    console.show_jobs(done, failed, total);
  };
  return command->run().faults == 0 ? all_well : trace_is_wrong;
}

}  // namespace
}  // namespace hartline::cli

int main(int argc, char** argv) {
  using namespace hartline;
  cli::handle_signals();

  cli::Console console;
  try {
    return cli::run(argc, argv, console);
  } catch (const Error& error) {
    if (error.code() == ErrorCode::closed_pipe) return cli::all_well;
    console.say("error", error.what());
  } catch (const std::bad_alloc&) {
    console.say("error", "out of memory");
  } catch (const std::exception& error) {
    console.say("internal error", error.what());
  }
  return cli::not_done;
}
