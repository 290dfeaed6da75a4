// Running `hartline verify`, and reading what it says.
#pragma once

#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/process.h"

namespace hartline::test {

inline nlohmann::json verdict_of(const Words& arguments, const std::string& input = {}) {
  const Result result =
      run_hartline(Words{"verify", "--json", "--max-errors", "0"} + arguments, input);
  nlohmann::json verdict = nlohmann::json::parse(result.out, nullptr, false);
  if (verdict.is_discarded()) throw std::runtime_error(result.err);
  EXPECT_EQ(result.status, verdict["result"] == "pass" ? 0 : 1);
  return verdict;
}

/// "INDEX FIELD" for each report, with "+N" for its repeats; or else the result.
inline std::string gist_of(const nlohmann::json& verdict) {
  std::string gist;
  for (const nlohmann::json& mismatch : verdict["mismatches"]) {
    gist += (gist.empty() ? "" : ", ") + mismatch["index"].dump() + ' ' +
            mismatch["field"].get<std::string>();
    if (mismatch["count"] > 1) gist += " +" + std::to_string(mismatch["count"].get<int>() - 1);
  }
  return gist.empty() ? verdict["result"].get<std::string>() : gist;
}

}  // namespace hartline::test
