// A folder of traces for `hartline regress`, of which some are wrong.
#pragma once

#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/process.h"

namespace hartline::test {

/// Its name needs quoting in a shell.
class Farm {
 public:
  static constexpr std::string_view all_runs =
      "[[verify]]\ntrace = 'runs/**/*.rvvi'\nisa = 'rv32i'\n";

  Farm() {
    std::filesystem::create_directories(path("runs/deep"));
    write("runs/good.rvvi", "VERSION 0 1\nRET 100 00500093 X 1 5\n");
    write("runs/add1.rvvi", "VERSION 0 1\nRET 100 00500093 X 1 6\n");
    write("runs/deep/add<2>.rvvi", "VERSION 0 1\nRET 100 00700113 X 2 8\n");
    write("runs/lui.rvvi", "VERSION 0 1\nRET 100 000010b7 X 1 1\n");
  }

  [[nodiscard]] std::string path(const std::string& name) const {
    return folder_.path(place_ + name);
  }
  std::string write(const std::string& name, std::string_view text) const {
    return folder_.write(place_ + name, text);
  }

  /// The summary in JSON.
  [[nodiscard]] nlohmann::json regress(std::string_view manifest, const Words& options = {},
                                       const Words& before = {}) const {
    const Result result =
        run(before + Words{HARTLINE_COMMAND, "regress", write("all.toml", manifest), "--json"} +
            options);
    if (result.status > 1) throw std::runtime_error(result.err);
    nlohmann::json summary = nlohmann::json::parse(result.out);
    EXPECT_EQ(result.status, summary["result"] == "pass" ? 0 : 1);
    return summary;
  }

 private:
  TemporaryFolder folder_;
  std::string place_ = "it's a $(farm) %j/";
};

/// One key of each job, by the job's name.
inline nlohmann::json of_each_job(const nlohmann::json& summary, const std::string& key) {
  nlohmann::json values;
  for (const nlohmann::json& job : summary["jobs"])
    values[job["name"].get<std::string>()] = job[key];
  return values;
}

}  // namespace hartline::test
