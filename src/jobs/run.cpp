// Running a program on the reference model.

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "jobs/design.h"
#include "jobs/programs.h"
#include "jobs/selection.h"
#include "jobs/writing.h"
#include "model/machine.h"
#include "trace/log_reading.h"

namespace hartline {
namespace {

class ConsoleSink final : public ByteSink {
 public:
  explicit ConsoleSink(const RunOptions& options) : options_(options) {}

  void write(std::string_view bytes) override {
    if (options_.on_console) options_.on_console(bytes);
  }

 private:
  const RunOptions& options_;
};

bool any_segment(const program::Program& program,
                 const std::function<bool(const program::Segment&)>& test) {
  return std::any_of(program.images().begin(), program.images().end(),
                     [&](const program::Image& image) {
                       return std::any_of(image.segments.begin(), image.segments.end(), test);
                     });
}

/// For a core with no map: Spike's. Around a program that is not in its RAM, all else is RAM.
std::vector<cores::Region> usual_map(const program::Program& program) {
  using Kind = cores::Region::Kind;
  std::vector<cores::Region> map = cores::built_in_core("spike").memory;
  const auto is_outside_ram = [&](const program::Segment& segment) {
    return std::none_of(map.begin(), map.end(), [&](const cores::Region& region) {
      return region.kind == Kind::ram && region.range.holds(segment.address);
    });
  };
  if (!any_segment(program, is_outside_ram)) return map;
  std::erase_if(map, [&](const cores::Region& region) {
    const auto overlaps = [&](const program::Segment& segment) {
      return region.range.holds(segment.address) ||
             region.range.first - segment.address < segment.bytes.size();
    };
    return (region.kind != Kind::clint && region.kind != Kind::uart) ||
           any_segment(program, overlaps);
  });
  map.insert(map.begin(), {.range = {0, UINT64_MAX}});
  return map;
}

model::DesignOptions runnable_design(const TraceOptions& options, const program::Program& program) {
  model::DesignOptions design = jobs::design_of(options, program);
  if (design.core.memory.empty()) design.core.memory = usual_map(program);
  return design;
}

/// The reset pc if there is code there, as a boot ROM that is not given would go to the program.
uint64_t start_of(const model::System& system, const program::Program& program,
                  const TraceOptions& options) {
  const std::optional<uint64_t> reset_pc = system.design.core.reset_pc;
  if (reset_pc && program.space().holds(*reset_pc)) return *reset_pc;
  return system.entry.value_or(options.programs.front().offset);
}

void check_placement(const model::System& system, const program::Program& program) {
  for (const program::Image& image : program.images()) {
    for (const program::Segment& segment : image.segments) {
      const uint64_t first = segment.address + segment.load_offset;
      if (segment.bytes.empty() || system.memory.remembers(first + segment.bytes.size() - 1))
        continue;
      throw Error(ErrorCode::usage,
                  fmt::format("{} has bytes at {:#x}, where the core {} has no memory", image.name,
                              first, system.design.core.name));
    }
  }
}

/// The model, as a source of events.
class RunReader final : public jobs::Reader {
 public:
  RunReader(const TraceOptions& machine, const RunOptions& options, const jobs::Reporter& reporter,
            std::optional<model::Ending>& ending)
      : program_(jobs::load_program(machine, 64, reporter)),
        system_(runnable_design(machine, *program_), program_->images()),
        console_(options),
        harts_(options.harts),
        machine_(system_,
                 {options.harts, options.max_steps.value_or(UINT64_MAX),
                  start_of(system_, *program_, machine), &program_->space()},
                 console_),
        ending_(ending) {
    check_placement(system_, *program_);
  }

  jobs::ReadSummary read(trace::Sink& sink) override {
    ending_ = machine_.run(&sink);
    return {};
  }

  void run_without_trace() { ending_ = machine_.run(nullptr); }

  [[nodiscard]] const program::Program& program() const override { return *program_; }
  [[nodiscard]] trace::Description description() const override {
    return narrated(system_.design, harts_);
  }
  [[nodiscard]] bool has_exit() const { return system_.tohost.has_value(); }

 private:
  std::unique_ptr<program::Program> program_;
  model::System system_;
  ConsoleSink console_;
  unsigned harts_;
  model::Machine machine_;
  std::optional<model::Ending>& ending_;
};

void report_ending(const model::Ending& ending, bool has_exit, jobs::Reporter& reporter) {
  const std::string when = "after " + counted(ending.steps, "step");
  const std::string where = fmt::format("at {:#x}, {}", ending.pc, when);
  switch (ending.kind) {
    case model::Ending::Kind::exit:
      if (ending.code == 0) return;
      return reporter.fault(fmt::format("the program exited with code {}, {}", ending.code, when));
    case model::Ending::Kind::limit: return reporter.warn("stopped by --max-steps " + where);
    case model::Ending::Kind::trap_loop:
      return reporter.fault(fmt::format(
          "the trap handler itself traps {}; '--last 20 --to listing' shows how it got there",
          where));
    case model::Ending::Kind::idle: break;
  }
  if (!has_exit) return reporter.warn("the program came to a standstill " + where);
  reporter.fault(
      fmt::format("the program came to a standstill {}, and did not write tohost", where));
}

}  // namespace

RunOutcome run_program(const TraceOptions& machine, const RunOptions& options,
                       const OutputOptions& output) {
  if (machine.programs.empty()) throw Error(ErrorCode::usage, "there is no program to run");
  if (options.harts == 0) throw Error(ErrorCode::usage, "a machine needs at least one hart");
  trace::check_room_for_hart(options.harts - 1);
  jobs::Reporter reporter(machine, printable(machine.programs.front().path));
  std::optional<model::Ending> ending;  // absent if the selection ends first
  auto reader = std::make_unique<RunReader>(machine, options, reporter, ending);
  const bool has_exit = reader->has_exit();
  if (!has_exit && !options.max_steps && !jobs::selects_steps(machine)) {
    reporter.warn("the program has no tohost, so only a standstill or --max-steps can end the run");
  }
  if (options.trace) {
    jobs::write_trace(*select(std::move(reader), machine, reporter), "run", machine, output,
                      reporter);
  } else {
    reader->run_without_trace();
  }
  if (!ending) return {reporter.finish()};
  report_ending(*ending, has_exit, reporter);
  const bool exited = ending->kind == model::Ending::Kind::exit;
  return {reporter.finish(), ending->steps, exited ? std::optional(ending->code) : std::nullopt};
}

}  // namespace hartline
