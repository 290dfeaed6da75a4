// A part of a trace: one hart, a range of steps, from or until an address, or the last steps.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "trace/event_store.h"
#include "trace/sink.h"

namespace hartline::trace {

/// Steps are instructions and traps, counted from 0 in the chosen hart or in all.
struct Selection {
  std::optional<uint32_t> hart = {};
  uint64_t first = 0;
  uint64_t end = UINT64_MAX;
  std::vector<uint64_t> since = {};   ///< It starts with the first step at any of these, if any.
  std::vector<uint64_t> until = {};   ///< It ends with the first step after that at one of these.
  std::optional<uint64_t> last = {};  ///< Of what the others leave.
};

class Selector final : public Sink {
 public:
  /// Thrown by `take` once nothing more can be selected, so that the reader stops.
  struct Complete {};

  Selector(Selection selection, Sink& next) : selection_(std::move(selection)), next_(next) {}

  void take(const Event& event) override;

  /// Passes on the last steps. It does not finish the next sink.
  void finish() override;

  /// How many steps of the chosen hart have come.
  [[nodiscard]] uint64_t steps() const { return index_; }
  [[nodiscard]] bool has_started() const { return started_; }

 private:
  struct Kept {
    EventStore store;
    uint64_t steps = 0;
  };

  void take_runs(const Runs& runs);
  [[nodiscard]] bool has_edge_in(const program::Block& block) const;
  void take_step(const Step& step);
  void pass(const Event& event, uint64_t steps);

  Selection selection_;
  Sink& next_;
  uint64_t index_ = 0;
  bool since_seen_ = selection_.since.empty();
  bool started_ = false;
  std::deque<Kept> kept_;  // for `last`
  uint64_t kept_steps_ = 0;
};

}  // namespace hartline::trace
