#include "jobs/verification.h"

#include <fmt/core.h>

#include "base/text.h"
#include "jobs/design.h"
#include "jobs/programs.h"
#include "model/gdb/remote_hart.h"
#include "trace/pico_port.h"
#include "verify/tandem/report.h"
#include "verify/tandem/verifier.h"

namespace hartline {
namespace jobs {
namespace {

/// The other harts are read too if they can be, for their stores.
TraceOptions with_every_hart(TraceOptions trace) {
  if (!selects_steps(trace)) trace.hart.reset();
  return trace;
}

tandem::Rules rules_for(const OpenTrace& open, const TraceOptions& trace,
                        const VerifyOptions& options) {
  tandem::Rules rules = rules_of_format(open.format.name, open.reader->description());
  rules.lacks_harts = trace.hart && selects_steps(trace);
  rules.hart = trace.hart;
  rules.first_index = trace.since.empty() && !trace.last_steps ? trace.first_step : 0;
  rules.max_errors = options.max_errors;
  rules.reference = printable(options.model);
  return rules;
}

/// Feeds a verifier until it has had enough, and an onlooker to the end.
class Watched final : public trace::Sink {
 public:
  Watched(trace::Sink& verifier, trace::Sink& onlooker, std::optional<uint32_t> hart, bool& is_full)
      : verifier_(verifier), onlooker_(onlooker), hart_(hart), is_full_(is_full) {}

  void take(const trace::Event& event) override {
    if (!hart_ || trace::hart_of(event) == *hart_) onlooker_.take(event);
    try {
      if (!is_full_) verifier_.take(event);
    } catch (const tandem::Ledger::Full&) {
      is_full_ = true;
    }
  }

 private:
  trace::Sink& verifier_;
  trace::Sink& onlooker_;
  std::optional<uint32_t> hart_;
  bool& is_full_;
};

void use_remote_model(model::System& system, const std::string& name) {
  constexpr std::string_view scheme = "gdb:";
  if (!name.starts_with(scheme)) {
    throw Error(ErrorCode::usage,
                fmt::format("--model takes gdb:HOST:PORT, not '{}'", printable(name)));
  }
  auto target =
      std::make_shared<model::gdb::Target>(name.substr(scheme.size()), system.design.xlen);
  system.stand_in = [&system, target, is_taken = false](model::Hart& hart, uint32_t) mutable {
    if (std::exchange(is_taken, true))
      throw Error(ErrorCode::unsupported,
                  "a model over GDB's protocol has one hart, and the trace has more");
    return std::make_unique<model::gdb::RemoteHart>(*target, hart, system);
  };
}

}  // namespace

tandem::Rules rules_of_format(std::string_view format, const trace::Description& description) {
  const bool is_rvfi =
      format == "rvfi" || (format == "vcd" && (description.fields & trace::has_x_reads) != 0);
  return {.trace = description,
          .prints_x = format != "bluespec",
          .absent_is_x = is_rvfi || format == "rvvi" || format == "spike",
          .has_every_csr = format == "spike" || format == "bluespec"};
}

model::DesignOptions tracking_design(const TraceOptions& trace, const Reader& reader) {
  model::DesignOptions design = design_of(trace, reader.program(), reader.description());
  design.tracks_unknowns = true;
  // Only one core has that trace port, and none of the standard traps.
  if (trace.core.empty() && reader.description().fields == trace::pico_description.fields) {
    const std::optional<std::string> handler = setting_of(trace.settings, "irq-pc");
    design.core = cores::built_in_core("picorv32");
    design.core.reset_pc.reset();
    if (handler) design.core.irq_pc = parse_number(*handler);
  }
  return design;
}

Verification::Verification(const TraceOptions& trace, const VerifyOptions& options)
    : read_options_(with_every_hart(trace)),
      open(read_options_),
      rules(rules_for(open, trace, options)),
      system(tracking_design(trace, *open.reader), open.reader->program().images()) {
  if (!options.model.empty()) use_remote_model(system, options.model);
}

tandem::Verdict Verification::run(trace::Sink* onlooker) {
  const auto verifier = std::make_unique<tandem::Verifier>(rules, system);
  bool stopped_early = false;
  try {
    if (onlooker != nullptr) {
      Watched watched(*verifier, *onlooker, rules.hart, stopped_early);
      summary = open.reader->read(watched);
    } else {
      summary = open.reader->read(*verifier);
    }
    if (!stopped_early) verifier->finish();
  } catch (const tandem::Ledger::Full&) {
    stopped_early = true;
  }
  tandem::Verdict verdict = verifier->verdict();
  verdict.stopped_early = stopped_early;
  verdict.unconfirmed_load = verifier->unconfirmed_load();
  verdict.misses_exit &= !selects_steps(read_options_);
  if (verdict.misses_program && !selects_steps(read_options_))
    open.reporter.warn("no step lies in the program; is it the one that ran?");
  if (rules.hart && verdict.tally.steps == 0)
    open.reporter.warn(fmt::format("no step is of hart {}", *rules.hart));
  verdict.damaged = open.reporter.finish().faults > 0;
  return verdict;
}

}  // namespace jobs

Outcome verify_trace(const TraceOptions& trace, const VerifyOptions& options,
                     const OutputOptions& output) {
  const bool json = jobs::wants_json(output);
  jobs::Verification verification(trace, options);
  Output file(output.path, jobs::input_paths(trace));
  const tandem::Verdict verdict = verification.run();
  file.conclude(json ? to_json(verdict, verification.rules)
                     : to_text(verdict, verification.rules, verification.system.design,
                               verification.open.input.name()));
  return jobs::outcome_of(verdict);
}

}  // namespace hartline
