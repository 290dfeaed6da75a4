#include "jobs/viewing.h"

#include <fmt/core.h>

#include "base/text.h"
#include "trace/tee.h"
#include "views/program_fit.h"

namespace hartline::jobs {

bool has_program(const OpenTrace& open) {
  if (!open.reader->program().images().empty()) return true;
  if ((open.reader->description().fields & trace::has_instruction) != 0) return false;
  throw Error(ErrorCode::usage,
              fmt::format("{}: {} has no instruction bits; give the program with --elf",
                          open.input.name(), open.format.name));
}

ReadSummary read_for_view(const OpenTrace& open, trace::Sink& view) {
  // E-Trace does not decode at all with another program.
  if (!has_program(open) || open.format.name == "etrace") return open.reader->read(view);
  views::ProgramFit fit;
  trace::Tee both({&view, &fit});
  ReadSummary summary = open.reader->read(both);
  if (fit.is_doubtful()) {
    open.reporter.warn(
        fmt::format("{}: {} of the first {} do not fit the program; is it the one that ran?",
                    open.input.name(), with_commas(fit.misfits), counted(fit.steps, "step")));
  }
  return summary;
}

}  // namespace hartline::jobs
