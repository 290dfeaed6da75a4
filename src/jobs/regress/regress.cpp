// Running a regression: what is missing or has changed, here or on Slurm, and then the reports.

#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <future>
#include <mutex>
#include <set>

#include "base/pipeline.h"
#include "base/text.h"
#include "jobs/coverage.h"
#include "jobs/regress/slurm.h"
#include "jobs/regress/summary.h"

namespace hartline {
namespace jobs {
namespace {

std::string made_folder(const std::filesystem::path& path) {
  std::error_code error;
  create_directories(path, error);
  if (error)
    throw Error(ErrorCode::write_failed,
                fmt::format("{}: cannot create: {}", printable(path.native()), error.message()));
  return canonical(path);
}

void remove_if_there(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored)) std::filesystem::remove(path, ignored);
}

std::string results_folder(const RegressOptions& options) {
  if (!options.results.empty()) return options.results;
  return std::filesystem::path(options.manifest).replace_extension(".results");
}

std::string junit_path(const RegressOptions& options) {
  return options.junit.empty() ? results_folder(options) + "/junit.xml" : options.junit;
}

/// So that it cannot pass for that of a run which does not finish. Any other file there is kept.
void remove_verdict(const std::string& path, std::string_view mark) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return;
  std::string start(100, ' ');
  std::ifstream(path).read(start.data(), std::ssize(start));
  if (start.find(mark) != std::string::npos) std::filesystem::remove(path, ignored);
}

class Regression {
 public:
  explicit Regression(const RegressOptions& options)
      : options_(options),
        manifest_(load_manifest(options.manifest)),
        results_(made_folder(results_folder(options))) {
    made_folder(results_ + "/jobs");
    const std::string program = options.command.find('/') == std::string::npos
                                    ? options.command
                                    : std::filesystem::absolute(options.command).native();
    for (const RegressJob& job : manifest_.jobs)
      tasks_.push_back(task_for(job, manifest_, program, results_));
  }

  [[nodiscard]] std::vector<std::string> inputs() const {
    std::vector<std::string> paths{options_.manifest};
    for (const RegressJob& job : manifest_.jobs) {
      for (const std::string& input : job.inputs)
        paths.push_back(std::filesystem::path(manifest_.folder) / input);
    }
    return paths;
  }

  RegressSummary run() {
    const std::vector<std::string> guarded = inputs();
    Output junit(junit_path(options_), guarded);
    for (const char* name :
         {"/results.json", "/coverage.txt", "/coverage.json", "/coverage.info"}) {
      refuse_to_overwrite(results_ + name, guarded);
      remove_if_there(results_ + name);
    }

    const std::vector<Task> pending = find_pending();
    tell_progress();
    if (!pending.empty()) options_.slurm ? run_remotely(pending) : run_here(pending);

    RegressSummary summary;
    for (size_t index = 0; index < tasks_.size(); ++index) {
      const Task& task = tasks_[index];
      summary.add(manifest_.jobs[index], saved_result(task).value_or(TaskResult{}),
                  reused_.contains(task.result_path));
    }
    junit.write(summary.junit());
    junit.commit();
    write_whole_file(results_ + "/results.json", summary.json());
    if (summary.sums.coverage) write_merged(*summary.sums.coverage);
    return summary;
  }

 private:
  std::vector<Task> find_pending() {
    std::vector<Task> pending;
    for (const Task& task : tasks_) {
      const std::optional<TaskResult> result = saved_result(task);
      if (result && (result->passes() || !options_.redo_failed)) {
        reused_.insert(task.result_path);
        count(*result);
      } else {
        remove_if_there(task.result_path);
        pending.push_back(task);
      }
    }
    return pending;
  }

  void count(const TaskResult& result) {
    ++done_;
    failed_ += result.passes() ? 0U : 1U;
  }

  void tell_progress() const {
    if (options_.on_progress) options_.on_progress(done_, failed_, tasks_.size());
  }

  void run_here(std::span<const Task> pending) {
    const size_t processors = options_.processes > 0 ? options_.processes : processor_count();
    const size_t workers = std::min(processors, pending.size());
    const auto threads = static_cast<unsigned>(std::min<size_t>(processors / workers, 8));
    std::atomic<size_t> next = 0;
    std::mutex mutex;
    const auto work = [&] {
      try {
        for (size_t index = next++; index < pending.size(); index = next++) {
          const TaskResult result = run_task(pending[index], threads);
          const std::lock_guard lock(mutex);
          count(result);
          tell_progress();
        }
      } catch (...) {
        next = pending.size();
        throw;
      }
    };
    std::vector<std::future<void>> futures(workers);
    for (std::future<void>& future : futures) future = std::async(std::launch::async, work);
    for (std::future<void>& future : futures) future.get();
  }

  void run_remotely(const std::vector<Task>& pending) {
    std::vector<Task> waiting = pending;
    run_on_slurm(pending, made_folder(results_ + "/slurm"), options_.slurm_options, [&] {
      std::erase_if(waiting, [&](const Task& task) {
        const std::optional<TaskResult> result = saved_result(task);
        if (result) count(*result);
        return result.has_value();
      });
      tell_progress();
    });
  }

  void write_merged(const views::Coverage& coverage) const {
    const views::SourceCoverage files = included_files(coverage, manifest_.include);
    write_whole_file(results_ + "/coverage.txt", to_text(coverage, files));
    write_whole_file(results_ + "/coverage.json", to_json(coverage, files));
    if (!files.empty()) write_whole_file(results_ + "/coverage.info", to_lcov(files));
  }

  const RegressOptions& options_;
  Manifest manifest_;
  std::string results_;
  std::vector<Task> tasks_;       // one for each of the manifest's jobs
  std::set<std::string> reused_;  // their results' paths
  uint64_t done_ = 0;
  uint64_t failed_ = 0;
};

}  // namespace
}  // namespace jobs

Outcome regress(const RegressOptions& options, const OutputOptions& output) {
  const bool json = jobs::wants_json(output);
  if (!options.slurm && !options.slurm_options.empty())
    throw Error(ErrorCode::usage, "--sbatch needs --slurm");
  if (is_one_file(output.path, jobs::junit_path(options)))
    throw Error(ErrorCode::usage, printable(output.path) + ": the JUnit report goes there too");
  for (const std::string& path :
       {jobs::junit_path(options), jobs::results_folder(options) + "/junit.xml"})
    jobs::remove_verdict(path, R"(<testsuites name="hartline")");
  jobs::remove_verdict(jobs::results_folder(options) + "/results.json", R"("passed":)");
  jobs::Regression regression(options);
  Output file(output.path, regression.inputs());
  const jobs::RegressSummary summary = regression.run();
  file.conclude(json ? summary.json() : summary.text());
  return {summary.failed()};
}

}  // namespace hartline
