// The sink that tells whether a trace's first steps could have come from its program.
#pragma once

#include "trace/instruction_finder.h"
#include "trace/log_reading.h"
#include "trace/sink.h"

namespace hartline::views {

class ProgramFit final : public trace::Sink {
 public:
  void take(const trace::Event& event) override;

  /// Traps that are not marked, and code that is patched as it runs, make a few misfits.
  [[nodiscard]] bool is_doubtful() const { return misfits > 16 && misfits > steps / 8; }

  uint64_t steps = 0;    ///< Those that were looked at, which are all within the program.
  uint64_t misfits = 0;  ///< Their bits differ, or the instruction before cannot lead there.

 private:
  /// The two places that the last instruction may lead to, if it tells.
  using Successors = std::optional<std::pair<uint64_t, uint64_t>>;

  trace::HartStates<Successors> harts_;
  trace::InstructionFinder finder_;
};

}  // namespace hartline::views
