// The sink behind `timeline`: calls as slices of a Perfetto trace, with a track for each hart.
#pragma once

#include "base/stream.h"
#include "views/calls/call_tracker.h"

namespace hartline::views {

class Timeline final : public trace::Sink {
 public:
  struct Options {
    uint64_t Cost::*clock = &Cost::instructions;  ///< Each of its units is shown as a nanosecond.
    uint64_t begin = 0;
    uint64_t end = UINT64_MAX;
    uint64_t min_duration = 0;
  };

  Timeline(const trace::Description& description, const Options& options, ByteSink& output);
  ~Timeline() override;

  void take(const trace::Event& event) override;
  void finish() override;
  std::unique_ptr<trace::Fork> fork() override;

  /// Slices and marks.
  [[nodiscard]] uint64_t written() const { return written_; }

 private:
  class Track;

  Track& track_of(uint32_t hart);

  Options options_;
  ByteSink& output_;
  std::string buffer_;
  uint64_t written_ = 0;
  trace::HartStates<std::unique_ptr<Track>> tracks_;
  CallTracker tracker_;
};

}  // namespace hartline::views
