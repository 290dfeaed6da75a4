// What a regression found: for people, for scripts, and for CI servers.
#pragma once

#include "jobs/regress/task.h"
#include "jobs/sums.h"

namespace hartline::jobs {

class RegressSummary {
 public:
  /// Keeps little of the result, but adds its statistics or coverage to `sums`.
  void add(const RegressJob& job, TaskResult result, bool was_reused);

  [[nodiscard]] uint64_t failed() const;
  [[nodiscard]] std::string text() const;
  [[nodiscard]] std::string json() const;
  [[nodiscard]] std::string junit() const;

  Sums sums;

 private:
  struct Entry {
    std::string name;
    std::string suite;
    std::string command;  // to run it again
    TaskResult result;
    bool was_reused;
    bool ends_before_exit;
    nlohmann::ordered_json mismatch;  // its first, or null
  };

  /// Failures whose first mismatches share an instruction and a field.
  struct Group {
    std::string instruction;
    std::string field;
    std::vector<const Entry*> entries;
  };

  /// The largest first. With no mismatch, the field is the job's status.
  [[nodiscard]] std::vector<Group> groups() const;

  std::vector<Entry> entries_;
};

}  // namespace hartline::jobs
