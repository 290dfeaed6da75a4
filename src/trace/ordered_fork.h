// A fork for a sink that must see events in order: it holds them, and passes them on at `commit`.
// The reader's own work then still runs on several threads.
#pragma once

#include "trace/event_store.h"
#include "trace/sink.h"

namespace hartline::trace {

class OrderedFork final : public Fork, private Sink {
 public:
  explicit OrderedFork(Sink& parent) : parent_(parent) {}

  Sink& sink() override { return *this; }
  [[nodiscard]] size_t held_bytes() const override { return store_.bytes(); }
  void discard() override { store_.clear(); }

  void commit() override {
    for (const Event& event : store_.events()) parent_.take(event);
    store_.clear();
  }

 private:
  void take(const Event& event) override { store_.add(event); }

  Sink& parent_;
  EventStore store_;
};

}  // namespace hartline::trace
