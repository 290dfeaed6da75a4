#include "trace/tee.h"

#include "trace/ordered_fork.h"

namespace hartline::trace {
namespace {

class TeeFork final : public Fork, private Sink {
 public:
  explicit TeeFork(std::span<Sink* const> sinks) {
    for (Sink* sink : sinks) {
      std::unique_ptr<Fork> fork = sink->fork();
      forks_.push_back(fork ? std::move(fork) : std::make_unique<OrderedFork>(*sink));
    }
  }

  Sink& sink() override { return *this; }

  [[nodiscard]] size_t held_bytes() const override {
    size_t bytes = 0;
    for (const auto& fork : forks_) bytes += fork->held_bytes();
    return bytes;
  }

  void commit() override {
    for (const auto& fork : forks_) fork->commit();
  }
  void discard() override {
    for (const auto& fork : forks_) fork->discard();
  }

 private:
  void take(const Event& event) override {
    for (const auto& fork : forks_) fork->sink().take(event);
  }

  std::vector<std::unique_ptr<Fork>> forks_;
};

}  // namespace

void Tee::take(const Event& event) {
  for (Sink* sink : sinks_) sink->take(event);
}

void Tee::finish() {
  for (Sink* sink : sinks_) sink->finish();
}

std::unique_ptr<Fork> Tee::fork() {
  return std::make_unique<TeeFork>(sinks_);
}

}  // namespace hartline::trace
