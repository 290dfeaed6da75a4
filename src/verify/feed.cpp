#include "verify/feed.h"

#include <utility>

#include "trace/stepper.h"

namespace hartline::verify {
namespace {

/// Ends a reader whose trace is no longer wanted.
struct Abandoned {};

}  // namespace

class Feed::Batcher final : public trace::Sink {
 public:
  Batcher(Feed& feed, bool only_accesses) : feed_(feed), only_accesses_(only_accesses) {}

  void take(const trace::Event& event) override {
    const auto* step = std::get_if<trace::Step>(&event);
    const auto* access = std::get_if<trace::Access>(&event);
    if (only_accesses_ && (step != nullptr || access != nullptr)) {
      for (const trace::Access& each : step != nullptr ? step->accesses : std::span(access, 1)) {
        batch_->add(trace::Step{.scope = {hart_of(event)},
                                .accesses = {&each, 1},
                                .line = step != nullptr ? step->line : 0});
      }
    } else if (!std::holds_alternative<trace::Status>(event) &&
               !std::holds_alternative<trace::Annotation>(event)) {
      batch_->add(event);
    }
    constexpr size_t batch_size = 512;
    if (batch_->events().size() >= batch_size) finish();
  }

  void finish() override {
    feed_.hand_over(std::exchange(batch_, std::make_shared<trace::EventStore>()));
  }

 private:
  Feed& feed_;
  bool only_accesses_;
  std::shared_ptr<trace::EventStore> batch_ = std::make_shared<trace::EventStore>();
};

Feed::Feed(Read read, bool only_accesses)
    : thread_([this, read = std::move(read), only_accesses] {
        std::exception_ptr error;
        try {
          Batcher batcher(*this, only_accesses);
          trace::Stepper stepper(batcher);
          read(stepper);
          stepper.finish();
        } catch (...) {
          error = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        ended_ = true;
        error_ = error;
        changed_.notify_all();
      }) {}

Feed::~Feed() {
  {
    const std::lock_guard lock(mutex_);
    abandoned_ = true;
    changed_.notify_all();
  }
  thread_.join();
}

void Feed::hand_over(std::shared_ptr<trace::EventStore> batch) {
  constexpr size_t most_waiting = 8;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return abandoned_ || batches_.size() < most_waiting; });
  if (abandoned_) throw Abandoned();
  batches_.push_back(std::move(batch));
  changed_.notify_all();
}

bool Feed::pull() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return ended_ || !batches_.empty(); });
  if (batches_.empty()) {
    if (error_) std::rethrow_exception(error_);
    drained_ = true;
    return false;
  }
  const std::shared_ptr<const trace::EventStore> batch = std::move(batches_.front());
  batches_.pop_front();
  changed_.notify_all();
  lock.unlock();

  for (const trace::Event& event : batch->events()) {
    const auto* gap = std::get_if<trace::Gap>(&event);
    if (std::holds_alternative<trace::Access>(event) || (gap != nullptr && gap->data_only)) {
      has_loose_accesses_ = true;
      continue;
    }
    harts[hart_of(event)].push_back({{batch, &event}, steps_});
    if (std::holds_alternative<trace::Step>(event)) ++steps_;
  }
  return true;
}

}  // namespace hartline::verify
