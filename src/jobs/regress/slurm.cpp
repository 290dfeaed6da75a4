#include "jobs/regress/slurm.h"

#include <fmt/core.h>

#include <future>
#include <random>

#include "base/child_process.h"
#include "base/input.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::jobs {
namespace {

/// Slurm's usual limit. With more tasks, an element runs several.
constexpr size_t most_elements = 1000;

}  // namespace

void run_on_slurm(std::span<const Task> tasks, const std::string& folder,
                  const std::vector<std::string>& options, const std::function<void()>& meanwhile) {
  using namespace std::chrono_literals;
  // An array that an interrupted run left may still be reading its own plan.
  const std::string stem = fmt::format("{}/{:08x}", folder, std::random_device()());
  write_whole_file(stem + ".json",
                   json_text(nlohmann::json(std::vector(tasks.begin(), tasks.end()))));
  write_whole_file(
      stem + ".sh",
      fmt::format("#!/bin/sh\nexec {} regress {} --slurm-element \"$SLURM_ARRAY_TASK_ID\"\n",
                  shell_quoted(tasks.front().command.front()), shell_quoted(stem + ".json")));

  std::string logs;
  for (const char each : folder) logs.append(each == '%' ? 2 : 1, each);
  std::vector<std::string> command{"sbatch", "--job-name=hartline",
                                   "--output=" + logs + "/%A_%a.log"};
  command.insert(command.end(), options.begin(), options.end());
  command.insert(
      command.end(),
      {"--parsable", "--wait",
       fmt::format("--array=0-{}", std::min(tasks.size(), most_elements) - 1), stem + ".sh"});
  std::future<Ending> sbatch =
      std::async(std::launch::async, run_child, command, folder, std::nullopt);
  while (sbatch.wait_for(2s) != std::future_status::ready) meanwhile();

  const Ending ending = sbatch.get();
  if (!trim(ending.out).empty()) return;  // It has the array's id.
  throw Error(ErrorCode::usage, ending.status == 127
                                    ? "--slurm needs sbatch, and it cannot be run"
                                    : "Slurm refused the jobs: " + printable(trim(ending.err)));
}

void run_slurm_element(const std::string& plan_path, uint64_t element) {
  std::vector<Task> tasks;
  try {
    nlohmann::json::parse(read_file(plan_path, size_t{1} << 30)).get_to(tasks);
  } catch (const nlohmann::json::exception&) {
    throw Error(ErrorCode::bad_file,
                printable(plan_path) + ": not a plan that 'regress --slurm' wrote");
  }
  for (size_t index = element; index < tasks.size(); index += most_elements)
    run_task(tasks[index], 1);
}

}  // namespace hartline::jobs
