// Standard error: messages, and on a terminal the progress of work that takes more than a second.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace hartline::cli {

/// Safe to use from several threads.
class Console {
 public:
  Console();
  ~Console();

  /// Progress would garble output that goes to the same terminal.
  void hide_progress() { shows_progress_ = false; }

  void say(std::string_view label, std::string_view message);
  void show_progress(uint64_t done, std::optional<uint64_t> total);
  void show_jobs(uint64_t done, uint64_t failed, uint64_t total);

 private:
  void show_line(bool is_done, const std::string& line);
  void erase_progress();

  std::mutex mutex_;
  bool shows_progress_;
  bool progress_on_screen_ = false;
  std::chrono::steady_clock::time_point next_update_;
};

}  // namespace hartline::cli
