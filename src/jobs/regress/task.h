// One job of a regression: running it, and its saved result.
#pragma once

#include <nlohmann/json.hpp>

#include "jobs/regress/manifest.h"

namespace hartline::jobs {

/// All that is needed to run a job, on this machine or another that sees the same files.
struct Task {
  std::vector<std::string> command;
  std::string folder;
  uint64_t timeout = 0;
  std::string fingerprint;  ///< Changes with anything that could change the result.
  std::string result_path;
};

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Task, command, folder, timeout, fingerprint, result_path)

struct TaskResult {
  /// "pass"; "fail" if the trace is wrong; or "error", "crash", "timeout" or "lost".
  std::string status = "lost";
  std::string reason = "it left no result";  ///< Safe to print.
  double seconds = 0;
  std::string output;  ///< What the command printed: JSON, or nothing.
  std::string messages;

  [[nodiscard]] bool passes() const { return status == "pass"; }
};

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TaskResult, status, reason, seconds, output, messages)

/// `program` is the hartline command. Results go in `results`, which is absolute.
Task task_for(const RegressJob& job, const Manifest& manifest, const std::string& program,
              const std::string& results);

/// Saves its result whole, unless it was told to stop.
TaskResult run_task(const Task& task, unsigned threads);

/// None if there is none, or it is damaged or out of date.
std::optional<TaskResult> saved_result(const Task& task);

void write_whole_file(const std::string& path, std::string_view text);

/// Text that is not UTF-8 is mended, where `dump` would throw.
template <class Json>
std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace hartline::jobs
