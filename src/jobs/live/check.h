// Verification of steps that a running simulation pushes, one at a time.
#pragma once

#include "jobs/live/options.h"
#include "jobs/writing.h"
#include "model/system.h"
#include "verify/tandem/verifier.h"

namespace hartline::jobs {

class LiveCheck final : public trace::Sink {
 public:
  /// The steps are judged as those of a file in `format` are. XLEN and the number of harts are the
  /// options', whatever the description says.
  LiveCheck(LiveOptions options, std::string_view format, const trace::Description& description);

  /// Does nothing once the check has stopped.
  void take(const trace::Event& event) override {
    if (has_stopped_) [[unlikely]]
      return;
    if (recorder_) record(event);
    try {
      verifier_->take(event);
    } catch (const tandem::Ledger::Full&) {
      has_stopped_ = true;
    }
  }

  /// What the simulation gave makes no sense. It counts against the limit as a mismatch does.
  void report(const trace::Gap& gap);

  /// Takes no more steps, as at the limit.
  void stop() { has_stopped_ = true; }

  /// Settles the verdict, and writes the files that were asked for. Only the first call counts.
  void finish() override;

  /// After an error, in place of `finish`: what has been recorded is worth keeping.
  void keep_recording();

  /// Whether it has reached its limit of reports, or is finished.
  [[nodiscard]] bool has_stopped() const { return has_stopped_; }
  [[nodiscard]] bool is_recording() const { return recorder_ != nullptr; }
  [[nodiscard]] bool is_finished() const { return is_finished_; }
  [[nodiscard]] uint64_t reports() const { return verifier_->verdict().mismatches.size() + gaps_; }
  [[nodiscard]] uint64_t wrong_steps() const { return verifier_->verdict().wrong_steps + gaps_; }
  [[nodiscard]] uint64_t steps() const { return verifier_->verdict().tally.steps; }

  /// The warnings and reports since the last call, and in the end the summary.
  std::string take_news();

  [[nodiscard]] bool passes() const { return verdict().passes(); }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string json() const;

  [[nodiscard]] const TraceOptions& options() const { return options_.trace; }
  [[nodiscard]] const program::Program& program() const { return source_.program(); }
  [[nodiscard]] const isa::Isa& isa() const { return system_.design.isa; }

  /// Null without a program.
  [[nodiscard]] const program::AddressSpace* space() const {
    return program().images().empty() ? nullptr : &program().space();
  }

 private:
  /// What a writer and the model want to know of a trace.
  class Source final : public Reader {
   public:
    Source(const LiveOptions& options, const trace::Description& description,
           const Reporter& reporter);

    ReadSummary read(trace::Sink& /*sink*/) override {
      throw std::logic_error("the events of a simulation are pushed");
    }
    [[nodiscard]] const program::Program& program() const override { return *program_; }
    [[nodiscard]] trace::Description description() const override { return description_; }

   private:
    std::unique_ptr<program::Program> program_;
    trace::Description description_;
  };

  LiveOptions with_messages(LiveOptions options);
  void record(const trace::Event& event);
  [[nodiscard]] tandem::Verdict verdict() const;

  std::string messages_;  // all so far
  LiveOptions options_;
  std::unique_ptr<Output> json_file_;
  Reporter reporter_;
  WarnOnce lost_reset_{reporter_.warnings()};
  Source source_;
  tandem::Rules rules_;
  model::System system_;
  std::optional<tandem::Verifier> verifier_;
  std::unique_ptr<Output> record_file_;
  std::unique_ptr<Recorder> recorder_;
  uint64_t gaps_ = 0;
  bool has_stopped_ = false;
  bool stopped_early_ = false;
  bool is_finished_ = false;

  // What `take_news` has given.
  size_t told_messages_ = 0;
  size_t told_mismatches_ = 0;
  bool told_summary_ = false;
};

}  // namespace hartline::jobs
