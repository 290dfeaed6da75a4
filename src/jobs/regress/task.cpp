#include "jobs/regress/task.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <csignal>
#include <cstring>
#include <filesystem>

#include "base/child_process.h"
#include "base/input.h"
#include "base/output.h"
#include "base/text.h"
#include "hartline/jobs.h"

namespace hartline::jobs {
namespace {

constexpr int result_version = 1;

std::string stamp_of(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return "absent";
  std::error_code ignored;
  return fmt::format("{} {} {:o} {}.{:09}", std::filesystem::canonical(path, ignored).native(),
                     status.st_size, status.st_mode, status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

/// Enough of the name to find it by, and a hash of all of it.
std::string file_name_for(std::string name) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : name) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  std::replace_if(
      name.begin(), name.end(),
      [](char each) { return std::isalnum(static_cast<uint8_t>(each)) == 0; }, '-');
  return fmt::format("{}-{:016x}.json", name.substr(0, 120), hash);
}

std::string first_error_in(std::string_view messages) {
  constexpr std::string_view mark = "error: ";
  const size_t start = messages.find(mark);
  if (start == std::string_view::npos) return {};
  messages.remove_prefix(start + mark.size());
  return printable(messages.substr(0, messages.find('\n')));
}

std::pair<std::string, std::string> judge(const Ending& ending, const Task& task) {
  if (ending.timed_out)
    return {"timeout", fmt::format("it took more than {}", counted(task.timeout, "second"))};
  if (ending.signal != 0)
    return {"crash",
            fmt::format("signal {} ended it: {}", ending.signal, strsignal(ending.signal))};
  const std::string error = first_error_in(ending.err);
  if (ending.status <= 1 && nlohmann::json::accept(ending.out))
    return {ending.status == 0 ? "pass" : "fail", ending.status == 0 ? "" : error};
  return {"error", error.empty()
                       ? fmt::format("it exited with {}, and gave no result", ending.status)
                       : error};
}

}  // namespace

Task task_for(const RegressJob& job, const Manifest& manifest, const std::string& program,
              const std::string& results) {
  Task task{
      {program},
      manifest.folder,
      job.timeout,
      fmt::format("{} {}\n{}\n{}\n", version(), stamp_of(program), manifest.folder, job.timeout),
      results + "/jobs/" + file_name_for(job.name)};
  for (const std::string& word : job.arguments) {
    task.command.push_back(word);
    task.fingerprint += word + '\n';
  }
  task.command.emplace_back(job.arguments.front() == "coverage" ? "--to=counts" : "--json");
  for (const std::string& input : job.inputs)
    task.fingerprint += stamp_of(std::filesystem::path(manifest.folder) / input) + '\n';
  task.fingerprint = printable(task.fingerprint);
  return task;
}

TaskResult run_task(const Task& task, unsigned threads) {
  std::vector<std::string> command = task.command;
  command.push_back(fmt::format("--jobs={}", threads));
  const auto start = std::chrono::steady_clock::now();
  const Ending ending = run_child(
      command, task.folder,
      task.timeout > 0 ? std::optional(std::chrono::seconds(task.timeout)) : std::nullopt);
  const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
  const auto [status, reason] = judge(ending, task);
  TaskResult result{status, reason, took.count(),
                    status == "pass" || status == "fail" ? ending.out : "", ending.err};

  if (ending.signal != SIGINT && ending.signal != SIGTERM && ending.signal != SIGHUP) {
    write_whole_file(task.result_path, json_text(nlohmann::json{{"version", result_version},
                                                                {"fingerprint", task.fingerprint},
                                                                {"result", result}}));
  }
  return result;
}

std::optional<TaskResult> saved_result(const Task& task) {
  try {
    const nlohmann::json saved =
        nlohmann::json::parse(read_file(task.result_path, size_t{1} << 30));
    if (saved.at("version") == result_version && saved.at("fingerprint") == task.fingerprint)
      return saved.at("result").get<TaskResult>();
  } catch (const Error&) {
  } catch (const nlohmann::json::exception&) {
  }
  return std::nullopt;
}

void write_whole_file(const std::string& path, std::string_view text) {
  Output file(path, {});
  file.write(text);
  file.commit();
}

}  // namespace hartline::jobs
