// A command, described as data. Only the parser knows the library that reads the command line.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "hartline/jobs.h"

namespace hartline::cli {

struct Option {
  std::string names;  ///< "-o,--output", or a bare word for a positional argument, with "..." if it
                      ///< repeats.
  std::string value;  ///< What the help calls its value; empty for a flag.
  std::string help;
  /// Called for each time it is given, in the order of the command line.
  std::function<void(const std::string&)> take;
};

/// What the options fill in.
struct Arguments {
  TraceOptions trace;
  OutputOptions output;
  RunOptions run;
  VerifyOptions verify;
  ProfileOptions profile;
  CoverageOptions coverage;
  TimelineOptions timeline;
  RegressOptions regress;
  std::optional<uint64_t> slurm_element;
  bool reports_verdict = false;
  std::vector<std::string> paths;  ///< Of a command that takes any number of traces.

  // For two traces
  DiffOptions diff;
  bool by_packets = false;
  std::string second_path;
  std::string first_format;
  std::string second_format;
};

struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Option> options;
  std::function<Outcome()> run;
};

Command convert_command(Arguments& arguments);
Command coverage_command(Arguments& arguments);
Command decode_command(Arguments& arguments);
Command diff_command(Arguments& arguments);
Command encode_command(Arguments& arguments);
Command manual_command(Arguments& arguments, const std::vector<Command>& commands);
Command merge_command(Arguments& arguments);
Command packets_command(Arguments& arguments);
Command profile_command(Arguments& arguments);
Command regress_command(Arguments& arguments);
Command report_command(Arguments& arguments);
Command run_command(Arguments& arguments);
Command stats_command(Arguments& arguments);
Command timeline_command(Arguments& arguments);
Command verify_command(Arguments& arguments);

constexpr std::string_view program_summary =
    "Reads, writes and checks RISC-V execution traces, and shows what happened.";
constexpr std::string_view exit_statuses =
    "0 if all is well, 1 if the trace is wrong, 2 if the job could not be done.";

/// Takes the options of the command that is named, and returns it. Null once help or the version
/// has been printed. Throws if the command line is wrong.
const Command* parse_command_line(const std::vector<Command>& commands, int argc, char** argv);

}  // namespace hartline::cli
