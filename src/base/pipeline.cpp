#include "base/pipeline.h"

#include <sched.h>

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace hartline {
namespace {

class PipelineRun {
 public:
  PipelineRun(const Pipeline& stages, size_t in_flight) : stages_(stages), is_ready_(in_flight) {}

  void serve() {
    std::unique_lock lock(mutex_);
    try {
      while (!failure && !(has_ended_ && finished_ == started_)) {
        if (!is_finishing_ && is_ready_[finished_ % is_ready_.size()]) {
          finish_next(lock);
        } else if (!is_starting_ && !has_ended_ && started_ - finished_ < is_ready_.size()) {
          start_next(lock);
        } else {
          changed_.wait(lock);
        }
      }
    } catch (...) {
      if (!lock) lock.lock();
      if (!failure) failure = std::current_exception();
      changed_.notify_all();
    }
  }

  std::exception_ptr failure;

 private:
  void start_next(std::unique_lock<std::mutex>& lock) {
    const size_t item = started_;
    is_starting_ = true;
    lock.unlock();
    const bool exists = stages_.start(item);
    lock.lock();
    is_starting_ = false;
    has_ended_ = !exists;
    changed_.notify_all();
    if (!exists) return;
    ++started_;
    lock.unlock();
    stages_.work(item);
    lock.lock();
    is_ready_[item % is_ready_.size()] = true;
  }

  void finish_next(std::unique_lock<std::mutex>& lock) {
    const size_t item = finished_;
    is_finishing_ = true;
    lock.unlock();
    stages_.finish(item);
    lock.lock();
    is_finishing_ = false;
    is_ready_[finished_++ % is_ready_.size()] = false;
    changed_.notify_all();
  }

  const Pipeline& stages_;
  std::mutex mutex_;  // guards all below, and `failure`
  std::condition_variable changed_;
  std::vector<bool> is_ready_;  // to be finished
  size_t started_ = 0;
  size_t finished_ = 0;
  bool is_starting_ = false;
  bool is_finishing_ = false;
  bool has_ended_ = false;
};

}  // namespace

void Pipeline::run(unsigned threads, size_t in_flight) const {
  PipelineRun run(*this, in_flight);
  {
    std::vector<std::jthread> helpers;
    try {
      while (helpers.size() + 1 < threads) helpers.emplace_back([&run] { run.serve(); });
    } catch (const std::system_error&) {
      // Under a limit on threads or memory, those that did start do the work.
    }
    run.serve();
  }
  if (run.failure) std::rethrow_exception(run.failure);
}

unsigned processor_count() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
    return static_cast<unsigned>(CPU_COUNT(&allowed));
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace hartline
