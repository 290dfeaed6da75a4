// Any trace, cut into the clock cycles of an RVVI-TRACE interface.
#pragma once

#include <deque>

#include "jobs/live/rvvi_probe.h"
#include "jobs/open_trace.h"
#include "verify/feed.h"

namespace hartline::jobs {

class Player {
 public:
  /// A retirement or trap, with every signal that the trace lacks filled in.
  struct Event {
    uint32_t hart = 0;
    uint8_t slot = 0;
    uint64_t order = 0;
    uint64_t pc = 0;
    uint64_t next_pc = 0;
    uint32_t bits = 0;
    uint8_t mode = 3;
    bool trap = false;
    bool intr = false;
    bool debug_mode = false;

    struct Write {
      trace::RegisterFile file;
      uint16_t index;
      std::vector<trace::Value> words;  ///< Lowest first.
    };
    std::vector<Write> writes = {};
  };

  /// Throws if the trace does not fit an interface of that shape.
  Player(LiveOptions options, const RvviShape& shape);

  /// The events of the next cycle; none at the end. Throws then if the trace was damaged.
  std::vector<Event> next_cycle();

  /// The nets that have changed up to that cycle, oldest first. The caller takes them out.
  std::deque<std::pair<std::string, uint64_t>> nets;

  /// The warnings since the last call.
  std::string take_news();

 private:
  struct Hart {
    Event last;  // what holds until the trace says otherwise
    uint64_t next_order = 0;
    std::vector<Event::Write> writes;  // that wait for the next event
    bool in_handler = false;           // the next event is a handler's first
  };

  TraceOptions with_messages(TraceOptions options);
  std::deque<verify::Item>* oldest_queue();
  [[nodiscard]] bool joins(const std::vector<Event>& cycle, const trace::Step& step) const;
  void take_other(const trace::Event& event);
  void add(std::vector<Event>& cycle, const trace::Step& step);

  std::mutex mutex_;  // guards the news, which the reader's thread adds to
  std::string news_;
  RvviShape shape_;
  TraceOptions options_;
  OpenTrace open_;
  std::map<uint32_t, Hart> harts_;
  uint64_t line_ = 0;  // of the last step
  std::optional<uint64_t> time_;
  bool has_dropped_ = false;
  bool has_invented_mode_ = false;
  std::optional<verify::Feed> feed_;
};

}  // namespace hartline::jobs
