// Work in three stages on several threads, of which the first and the last keep their order.
#pragma once

#include <cstddef>
#include <functional>

namespace hartline {

/// Items are numbered from 0. It is built on the standard mutex so that ThreadSanitizer can follow
/// it.
struct Pipeline {
  std::function<bool(size_t item)> start;   ///< One at a time. False if there is no such item.
  std::function<void(size_t item)> work;    ///< Any number at a time.
  std::function<void(size_t item)> finish;  ///< One at a time.

  /// No more than `in_flight` items are started and not finished. The caller is one of the threads.
  /// If a stage throws, so does this, once the others have stopped.
  void run(unsigned threads, size_t in_flight) const;
};

/// Those that this process may run on.
unsigned processor_count();

}  // namespace hartline
