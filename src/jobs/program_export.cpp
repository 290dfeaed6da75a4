#include "jobs/program_export.h"

#include <filesystem>

#include "formats/cv32e40x/itb.h"
#include "jobs/port_formats.h"
#include "jobs/programs.h"

namespace hartline::jobs {
namespace {

bool wants_itb(const OutputOptions& output) {
  return output.format.empty() ? has_extension(output.path, ".itb") : output.format == "itb";
}

}  // namespace

bool exports_program(const TraceOptions& input, const OutputOptions& output) {
  if (wants_itb(output)) return true;
  // What is looked at in a pipe is gone from it.
  std::error_code unreadable;
  if (output_format(output).name != "bluespec" ||
      !std::filesystem::is_regular_file(input.path, unreadable)) {
    return false;
  }
  Input file(input.path);
  return is_elf(file);
}

Outcome export_program(const TraceOptions& input, const OutputOptions& output) {
  TraceOptions options = input;
  options.programs.insert(options.programs.begin(), {.path = input.path});
  Reporter reporter(options, input.path);
  Output file(output.path, input_paths(options));
  if (wants_itb(output)) {
    cv32e40x::write_itb(*load_program(options, 32, reporter), file);
  } else {
    write_bluespec_loader(options, output, file, reporter);
  }
  file.commit();
  return reporter.finish();
}

}  // namespace hartline::jobs
