#include "cli/console.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>

#include "base/text.h"

namespace hartline::cli {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// If standard error cannot be written there is nowhere left to say so.
void print(const std::string& text) {
  static_cast<void>(std::fputs(text.c_str(), stderr));
}

}  // namespace

Console::Console() : shows_progress_(isatty(STDERR_FILENO) != 0), next_update_(Clock::now() + 1s) {}

Console::~Console() {
  erase_progress();
}

void Console::erase_progress() {
  if (progress_on_screen_) print("\r\x1b[K");
  progress_on_screen_ = false;
}

void Console::say(std::string_view label, std::string_view message) {
  const std::lock_guard lock(mutex_);
  erase_progress();
  print(fmt::format("hartline: {}: {}\n", label, message));
}

void Console::show_line(bool is_done, const std::string& line) {
  const std::lock_guard lock(mutex_);
  if (is_done) return erase_progress();  // to make way for a summary
  if (Clock::now() < next_update_) return;
  next_update_ = Clock::now() + 200ms;
  print('\r' + line + "\x1b[K");
  progress_on_screen_ = true;
}

void Console::show_progress(uint64_t done, std::optional<uint64_t> total) {
  if (!shows_progress_) return;
  std::string line = fmt::format("{} MB read", with_commas(done / 1'000'000));
  if (total && *total > 0) line += fmt::format(", {}%", 100 * done / *total);
  show_line(done == total, line);
}

void Console::show_jobs(uint64_t done, uint64_t failed, uint64_t total) {
  if (!shows_progress_) return;
  show_line(done == total, fmt::format("{} of {} done, {} failed", with_commas(done),
                                       counted(total, "job"), with_commas(failed)));
}

}  // namespace hartline::cli
