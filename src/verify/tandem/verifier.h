// Tandem verification: each step of a trace is taken by the reference model too, and compared.
#pragma once

#include "model/system.h"
#include "trace/stepper.h"
#include "verify/tandem/follower.h"

namespace hartline::tandem {

/// `take` throws `Ledger::Full` when the verification has to stop.
class Verifier final : public trace::Sink {
 public:
  /// The system must track unknowns, and outlast the verifier.
  Verifier(const Rules& rules, model::System& system);

  void take(const trace::Event& event) override;
  void finish() override;

  /// Its mismatches point into the trace's program.
  [[nodiscard]] const Verdict& verdict() const { return verdict_; }

  [[nodiscard]] std::optional<StepPlace> unconfirmed_load() const {
    return memory_.first_waiting();
  }

 private:
  void take_other(const trace::Event& event);
  void take_step(const trace::Step& step);
  void turn_to(uint32_t hart);
  void watch_start(const trace::Step& step);
  void share_stores(const Effects& effects);
  void lose_track();

  Rules rules_;
  model::System& system_;
  Verdict verdict_;
  Tally unwanted_;  // of the harts that were not asked for
  Ledger ledger_;
  SharedMemory memory_;
  Shared shared_;
  std::map<uint32_t, std::unique_ptr<Follower>> followers_;
  std::set<uint32_t> started_;  // the harts that have reached their program, or been reset
  bool has_data_ = false;       // whether the program's variables are loaded, or too late to load
  trace::Stepper stepper_{*this};

  // Of the hart of the last event.
  uint32_t hart_ = 0;
  Follower* follower_ = nullptr;
  Tally* tally_ = nullptr;
  bool is_starting_ = true;
};

}  // namespace hartline::tandem
