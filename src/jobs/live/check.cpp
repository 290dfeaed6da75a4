#include "jobs/live/check.h"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.h"
#include "jobs/programs.h"
#include "jobs/verification.h"
#include "verify/tandem/mismatch_text.h"
#include "verify/tandem/report.h"

namespace hartline::jobs {
namespace {

/// An earlier verdict goes at once, so that it cannot pass for that of a run which ends with none.
std::unique_ptr<Output> open_verdict_file(const LiveOptions& options) {
  const std::string& path = options.json_path;
  if (path.empty()) return nullptr;
  if (is_one_file(path, options.record.path))
    throw Error(ErrorCode::usage, printable(path) + ": it cannot be both the record and the JSON");
  auto file = std::make_unique<Output>(path, input_paths(options.trace));
  std::error_code ignored;
  if (path != "-" && is_regular_file(std::filesystem::symlink_status(path, ignored)))
    std::filesystem::remove(path, ignored);
  return file;
}

}  // namespace

LiveCheck::Source::Source(const LiveOptions& options, const trace::Description& description,
                          const Reporter& reporter)
    : program_(load_program(options.trace, options.xlen.value_or(32), reporter)),
      description_(description) {
  const unsigned xlen = program_->xlen();
  if (!options.xlen && !stated_isa(options.trace, *program_))
    throw Error(ErrorCode::usage, "nothing tells XLEN; give xlen, elf, core or isa");
  if (options.xlen.value_or(xlen) != xlen) {
    throw Error(ErrorCode::usage, fmt::format("XLEN is {}, but the program, core or ISA is RV{}",
                                              *options.xlen, xlen));
  }
  description_.xlen = xlen;
  description_.harts = options.harts;
}

LiveCheck::LiveCheck(LiveOptions options, std::string_view format,
                     const trace::Description& description)
    : options_(with_messages(std::move(options))),
      json_file_(open_verdict_file(options_)),
      reporter_(options_.trace, options_.name),
      source_(options_, description, reporter_),
      rules_(rules_of_format(format, source_.description())),
      system_(tracking_design(options_.trace, source_), source_.program().images()) {
  rules_.max_errors = options_.max_errors;
  rules_.is_live = true;
  verifier_.emplace(rules_, system_);

  if (options_.record.path.empty()) return;
  record_file_ = std::make_unique<Output>(options_.record.path, input_paths(options_.trace));
  recorder_ = std::make_unique<Recorder>(
      Destination{*record_file_, options_.record, options_.trace, format, source_, reporter_});
}

LiveOptions LiveCheck::with_messages(LiveOptions options) {
  options.trace.on_message = [this](Severity severity, const std::string& message) {
    messages_ += fmt::format("{}: {}: {}\n", options_.name,
                             severity == Severity::warning ? "warning" : "error", message);
  };
  return options;
}

void LiveCheck::record(const trace::Event& event) {
  const auto* change = std::get_if<trace::StateChange>(&event);
  if (change != nullptr && change->cause == trace::StateChange::Cause::reset && steps() > 0 &&
      (output_format(options_.record).keeps & trace::has_state_changes) == 0)
    lost_reset_("the record's format has no place for a reset; jsonl has");
  try {
    recorder_->take(event);
  } catch (...) {
    recorder_.reset();
    throw;
  }
}

void LiveCheck::keep_recording() {
  if (const std::unique_ptr<Recorder> recorder = std::move(recorder_)) recorder->finish();
}

void LiveCheck::report(const trace::Gap& gap) {
  if (has_stopped_) return;
  reporter_.fault(fmt::format("at step {}: {}", steps(), gap.message));
  ++gaps_;
  has_stopped_ = options_.max_errors != 0 && reports() >= options_.max_errors;
}

void LiveCheck::finish() {
  if (std::exchange(is_finished_, true)) return;
  stopped_early_ = std::exchange(has_stopped_, true);
  try {
    if (!stopped_early_) verifier_->finish();
  } catch (const tandem::Ledger::Full&) {
    stopped_early_ = true;
  }
  if (verifier_->verdict().misses_program)
    reporter_.warn("no step lies in the program; is it the one that ran?");
  keep_recording();
  static_cast<void>(reporter_.finish());
  if (!json_file_) return;
  json_file_->write(json());
  json_file_->commit();
}

tandem::Verdict LiveCheck::verdict() const {
  tandem::Verdict verdict = verifier_->verdict();
  verdict.stopped_early = is_finished_ ? stopped_early_ : has_stopped_;
  if (verdict.stopped_early) verdict.unconfirmed_load = verifier_->unconfirmed_load();
  verdict.damaged = gaps_ > 0;
  return verdict;
}

std::string LiveCheck::take_news() {
  std::string news = messages_.substr(std::exchange(told_messages_, messages_.size()));
  const std::vector<tandem::Mismatch>& mismatches = verifier_->verdict().mismatches;
  for (; told_mismatches_ < mismatches.size(); ++told_mismatches_)
    news += to_text(mismatches[told_mismatches_], system_.design, options_.name);
  if (is_finished_ && !std::exchange(told_summary_, true))
    news += to_summary(verdict(), rules_, system_.design);
  return news;
}

std::string LiveCheck::text() const {
  return messages_ + to_text(verdict(), rules_, system_.design, options_.name);
}

std::string LiveCheck::json() const {
  return to_json(verdict(), rules_);
}

}  // namespace hartline::jobs
