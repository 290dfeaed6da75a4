// What a reader feeds: a writer, a view or a checker.
#pragma once

#include <memory>

#include "trace/event.h"

namespace hartline::trace {

class Fork;

class Sink {
 public:
  virtual ~Sink() = default;

  virtual void take(const Event& event) = 0;

  /// After the last event of a shard: where the path goes on, which tells a last branch's
  /// direction.
  virtual void continues_at(uint32_t /*hart*/, uint64_t /*pc*/) {}

  /// After the last event.
  virtual void finish() {}

  /// A sink that works on a later stretch of the trace, on another thread, and can then be joined
  /// to this one. Null if this sink must see the whole trace in order.
  virtual std::unique_ptr<Fork> fork() { return nullptr; }
};

class NullSink final : public Sink {
 public:
  void take(const Event& /*event*/) override {}
};

/// Takes one stretch of events after another. Each ends in `commit` or `discard`, which are called
/// by one thread at a time, while the parent is idle.
class Fork {
 public:
  virtual ~Fork() = default;

  virtual Sink& sink() = 0;

  /// The memory that the stretch so far holds. A reader keeps this bounded.
  [[nodiscard]] virtual size_t held_bytes() const = 0;

  /// Leaves the parent as if it had taken the stretch itself.
  virtual void commit() = 0;
  virtual void discard() = 0;
};

}  // namespace hartline::trace
