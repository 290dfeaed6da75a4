// Giving each data access to its instruction. Nothing in a data packet names one, so the n-th
// access goes to the n-th instruction that makes one: but only over a stretch between sync packets
// in which their numbers, kinds and sizes all agree. Any other access stays an event of its own.
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "trace/sink.h"

namespace hartline::etrace {

/// A status that says nothing marks a place where the accesses so far should be those of the
/// instructions so far.
inline bool is_anchor(const trace::Status& status) {
  return status.before == status.scope && !status.time;
}

class Pairer {
 public:
  /// Where accesses are filtered, some instructions have none, and none can be placed.
  explicit Pairer(bool pairs) : pairs_(pairs) {}

  void take(const trace::Event& event, trace::Sink& sink);

  /// Passes on all that is held. `cut_short` if the path may end before its accesses do.
  void flush(trace::Sink& sink, bool cut_short);

 private:
  /// The events of the stretch but its accesses. Runs are in `blocks_`, up to `end`.
  struct Held {
    trace::Event event;
    size_t end;
  };

  enum class Fit : uint8_t { exact, accesses_left, too_few_accesses, none };

  void close_stretch(trace::Sink& sink);
  void take_access(const trace::Access& access, trace::Sink& sink);
  [[nodiscard]] Fit fit();
  void emit(trace::Sink& sink, bool paired);
  void emit_accesses(trace::Sink& sink);
  void drop_first_access();

  bool pairs_;
  std::vector<Held> events_;
  std::vector<const program::Block*> blocks_;
  std::deque<trace::Access> accesses_;
  uint64_t first_access_ = 0;              // the number of the first one held
  std::map<uint32_t, uint64_t> requests_;  // the numbers of those not answered, by tag
  std::vector<uint8_t> shares_;            // from `fit`: how many each instruction has
  unsigned uneven_stretches_ = 0;
};

}  // namespace hartline::etrace
