// hartline as a library: each function does the whole job of one command. All throw
// hartline::Error when the job cannot be done. Set options by name, since later releases add more.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hartline/error.h"
#include "hartline/statistics.h"

namespace hartline {

/// A file that holds some of the traced program.
struct ProgramFile {
  enum class Kind { elf, binary };

  std::string path = {};
  Kind kind = Kind::elf;
  /// Added to an ELF file's addresses; the address of a binary's first byte.
  uint64_t offset = 0;
  /// If set, the file is in memory only while the trace's context has this value.
  std::optional<uint64_t> context = {};
};

/// Reads "FILE[@OFFSET][,context=N]", as `--elf` and `--bin` take it.
ProgramFile parse_program_file(std::string_view text, ProgramFile::Kind kind);

enum class Severity {
  warning,  ///< Worth knowing; the result stands.
  fault,    ///< The trace is wrong here.
};

/// One of several parts of an E-Trace file, which together are exactly the whole.
struct Shard {
  uint32_t number = 1;  ///< From 1.
  uint32_t count = 1;
};

struct TraceOptions {
  std::string path = "-";   ///< Plain, gzip or Zstandard. "-" is standard input.
  std::string format = {};  ///< Empty to tell by the content, and then the name.

  std::vector<ProgramFile> programs = {};
  std::string core = {};  ///< A built-in core's name, or a file.
  std::string isa = {};   ///< Empty for the core's, and then each ELF file's own.

  std::vector<std::string> parameter_files = {};  ///< The later wins.
  std::vector<std::string> settings = {};         ///< "KEY=VALUE"; these win over the files.
  std::string framing = {};                       ///< Empty to tell by the name.

  /// These select a part of the trace. Steps are instructions and traps, counted from 0.
  std::optional<uint32_t> hart = {};
  uint64_t first_step = 0;
  std::optional<uint64_t> end_step = {};    ///< The first that is left out.
  std::string since = {};                   ///< A symbol, or an address with "0x".
  std::string until = {};                   ///< The same. Its step is the last.
  std::optional<uint64_t> last_steps = {};  ///< Of what the others leave.

  unsigned threads = 0;  ///< 0 for one a processor, up to 8.

  /// Both may be called from any thread, and at the same time as each other.
  std::function<void(Severity, const std::string& message)> on_message = {};
  std::function<void(uint64_t bytes_read, std::optional<uint64_t> file_size)> on_progress = {};

  std::optional<Shard> shard = {};
};

enum class Colour { automatic, always, never };

struct OutputOptions {
  std::string path = "-";   ///< "-" is standard output. A ".gz" or ".zst" name is compressed.
  std::string format = {};  ///< Empty to tell by the name, or else for the one that people read.

  /// "KEY=VALUE" for the output alone, over those of the trace.
  std::vector<std::string> settings = {};

  bool with_traps = false;            ///< In `pcs`, list instructions that raised an exception too.
  bool source = false;                ///< In a listing, add the file and line.
  bool aliases = true;                ///< In a listing, write `ret` and not `c.jr ra`.
  Colour colour = Colour::automatic;  ///< On a terminal, unless NO_COLOR is set.
  bool sweep = false;                 ///< In statistics, add those of `sweep`.
};

struct Outcome {
  /// The places where the trace is wrong. Everything else in it has been dealt with.
  uint64_t faults = 0;
};

/// Writes a trace in another format.
Outcome convert(const TraceOptions& trace, const OutputOptions& output);

/// Writes a binary trace packet by packet, as "text", "csv" or "jsonl". Needs no program.
Outcome list_packets(const TraceOptions& trace, const OutputOptions& output);

Statistics count(const TraceOptions& trace);

/// `count`, and the size of the trace as E-Trace under each optional mode and a range of table
/// sizes. `settings` are for the encoders alone, over those of the trace.
Statistics sweep(const TraceOptions& trace, const std::vector<std::string>& settings = {});

/// Writes the result of `count` or `sweep`, as "text" or "json".
Outcome write_statistics(const TraceOptions& trace, const OutputOptions& output);

struct DiffOptions {
  bool allow_prefix = false;             ///< One trace may end before the other.
  std::vector<std::string> ignore = {};  ///< As `--ignore` takes them.
  uint64_t max_errors = 1;               ///< 0 for no limit.
};

/// Writes where two traces part, as "text" or "json". Each step that differs is a fault.
Outcome diff(const TraceOptions& expected, const TraceOptions& seen, const DiffOptions& options,
             const OutputOptions& output);

/// Writes the first E-Trace packet in which two streams differ, as "text" or "json". If `expected`
/// has another format, it is encoded first. Of the options, only `allow_prefix` has a meaning.
Outcome diff_packets(const TraceOptions& expected, const TraceOptions& seen,
                     const DiffOptions& options, const OutputOptions& output);

struct VerifyOptions {
  uint64_t max_errors = 20;  ///< It stops at so many reports; 0 for no limit.
  std::string model = {};    ///< "gdb:HOST:PORT" for a simulator there; empty for the built-in one.
};

/// Checks a trace against the reference model, and writes what it finds as "text" or "json". Each
/// wrong step is a fault, and so is a trace in which nothing can be checked.
Outcome verify_trace(const TraceOptions& trace, const VerifyOptions& options,
                     const OutputOptions& output);

struct ProfileOptions {
  std::string annotate =
      {};             ///< A function, to list by instruction and line in place of the table.
  uint64_t rows = 0;  ///< The most in the table; 0 for no limit.
};

/// Writes the cost of each function as "text", "json", "folded", "callgrind" or "svg".
Outcome write_profile(const TraceOptions& trace, const ProfileOptions& options,
                      const OutputOptions& output);

struct CoverageOptions {
  /// If not empty, only source files whose paths hold one of these texts.
  std::vector<std::string> include = {};
};

/// Writes what the traces together exercised, as "text", "json", "lcov" or "counts".
Outcome write_coverage(const std::vector<TraceOptions>& traces, const CoverageOptions& options,
                       const OutputOptions& output);

/// Adds up files of statistics in "json", or of coverage in "counts", and writes the sum in any
/// format of that kind.
Outcome merge(const std::vector<std::string>& paths, const CoverageOptions& options,
              const OutputOptions& output);

struct TimelineOptions {
  /// `automatic` is the trace's time if every step has one, and else instructions.
  enum class Clock { automatic, instructions, time };

  Clock clock = Clock::automatic;
  /// These three are in the clock's units.
  uint64_t begin = 0;
  std::optional<uint64_t> end = {};
  uint64_t min_duration = 0;
};

/// Writes a Perfetto trace.
Outcome write_timeline(const TraceOptions& trace, const TimelineOptions& options,
                       const OutputOptions& output);

struct ReportOptions {
  std::optional<VerifyOptions> verify = {};  ///< If set, the trace is verified too.
};

/// Writes one page of HTML that needs no other file.
Outcome write_report(const TraceOptions& trace, const ReportOptions& options,
                     const OutputOptions& output);

struct RunOptions {
  unsigned harts = 1;
  std::optional<uint64_t> max_steps = {};
  bool trace = true;  ///< Without a trace, `output` is not used.
  /// Takes what the program prints.
  std::function<void(std::string_view text)> on_console = {};
};

struct RunOutcome : Outcome {
  uint64_t steps = 0;
  std::optional<uint64_t> exit_code = {};  ///< If the program ended through `tohost`.
};

/// Runs the programs of `machine` on the reference model, and writes the steps that it selects. It
/// is a fault if the program exits with a code other than 0, or can never reach its exit.
RunOutcome run_program(const TraceOptions& machine, const RunOptions& options,
                       const OutputOptions& output);

struct RegressOptions {
  std::string manifest = {};
  std::string command = "hartline";  ///< Each job is a process of this program.
  std::string results =
      {};  ///< A folder. Empty for the manifest's path, with ".results" for its extension.
  std::string junit = {};  ///< Empty for "junit.xml" in that folder.
  unsigned processes = 0;  ///< 0 for one a processor.
  bool redo_failed = false;
  bool slurm = false;
  std::vector<std::string> slurm_options = {};  ///< For `sbatch`.

  /// It may be called from any thread, but from one at a time.
  std::function<void(uint64_t done, uint64_t failed, uint64_t total)> on_progress = {};
};

/// Runs those of a manifest's jobs that have no saved result, and writes a summary of all as "text"
/// or "json". Each job that does not pass is a fault.
Outcome regress(const RegressOptions& options, const OutputOptions& output);

/// "MAJOR.MINOR.PATCH".
std::string_view version();

}  // namespace hartline
