// The sink that gives each event to several.
#pragma once

#include <vector>

#include "trace/sink.h"

namespace hartline::trace {

class Tee final : public Sink {
 public:
  explicit Tee(std::vector<Sink*> sinks) : sinks_(std::move(sinks)) {}

  void take(const Event& event) override;
  void finish() override;
  std::unique_ptr<Fork> fork() override;

 private:
  std::vector<Sink*> sinks_;
};

}  // namespace hartline::trace
