// A regression's manifest, as the list of its jobs. docs/regress.md has the keys.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace hartline::jobs {

struct RegressJob {
  std::string name;   ///< Unique, and safe to print.
  std::string suite;  ///< The same for all the jobs of one table, and safe to print.
  /// Of a hartline command that is run in the manifest's folder. The first is the job's kind.
  std::vector<std::string> arguments;
  std::vector<std::string> inputs;  ///< The files that it reads.
  uint64_t timeout = 0;             ///< In seconds; 0 for none.
  bool must_exit = false;           ///< A right trace fails if it ends before its program does.
};

struct Manifest {
  std::string folder;  ///< Absolute.
  std::vector<RegressJob> jobs;
  std::vector<std::string> include;  ///< For the merged coverage.
};

Manifest load_manifest(const std::string& path);

}  // namespace hartline::jobs
