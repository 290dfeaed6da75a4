// The adaptor that expands runs into steps, for consumers that need single instructions.
#pragma once

#include "trace/sink.h"

namespace hartline::trace {

/// Passes every other event on as it is, but that a step with instruction bits gets its `length`.
class Stepper final : public Sink {
 public:
  explicit Stepper(Sink& next) : next_(next) {}
  explicit Stepper(std::unique_ptr<Sink> next) : owned_(std::move(next)), next_(*owned_) {}

  void take(const Event& event) override;
  void finish() override { next_.finish(); }
  std::unique_ptr<Fork> fork() override;

 private:
  std::unique_ptr<Sink> owned_;
  Sink& next_;
};

}  // namespace hartline::trace
