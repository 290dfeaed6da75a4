// A trace that can be pulled from, hart by hart. Readers push, so each runs on a thread of its own.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "trace/event_store.h"
#include "trace/sink.h"

namespace hartline::verify {

/// A step, a gap, an idle loop or an outside change.
struct Item {
  std::shared_ptr<const trace::Event> event;
  uint64_t index = 0;  ///< The number of steps before it, of all harts.

  [[nodiscard]] const trace::Step* step() const { return std::get_if<trace::Step>(event.get()); }
};

class Feed {
 public:
  using Read = std::function<void(trace::Sink&)>;

  /// With `only_accesses`, each access is a step, and nothing else is.
  Feed(Read read, bool only_accesses);
  Feed(const Feed&) = delete;
  Feed& operator=(const Feed&) = delete;
  ~Feed();

  /// Reads some more into `harts`. False at the end. Throws what the reader throws.
  bool pull();

  [[nodiscard]] bool has_ended() const { return drained_; }

  /// Whether it has had an access of no known instruction.
  [[nodiscard]] bool has_loose_accesses() const { return has_loose_accesses_; }

  /// What has been read, and not yet taken.
  std::map<uint32_t, std::deque<Item>> harts;

 private:
  class Batcher;

  void hand_over(std::shared_ptr<trace::EventStore> batch);

  uint64_t steps_ = 0;
  bool drained_ = false;
  bool has_loose_accesses_ = false;

  std::mutex mutex_;  // guards the four below
  std::deque<std::shared_ptr<trace::EventStore>> batches_;
  bool ended_ = false;
  bool abandoned_ = false;
  std::exception_ptr error_;
  std::condition_variable changed_;
  std::thread thread_;
};

}  // namespace hartline::verify
