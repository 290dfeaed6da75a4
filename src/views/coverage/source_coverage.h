// Coverage by source file, from DWARF, and the ways to write it.
#pragma once

#include "views/coverage/coverage.h"

namespace hartline::views {

struct FileCoverage {
  struct Function {
    uint32_t line = 0;
    uint64_t count = 0;  ///< Of its first instruction.
  };

  std::map<uint32_t, uint64_t> lines;  ///< Each has the count of its instruction that ran most.
  std::map<std::string, Function> functions;
  std::map<uint32_t, std::vector<Executions>> branches;  ///< By line, and then by address.
};

/// By name, which is safe to print.
using SourceCoverage = std::map<std::string, FileCoverage>;

/// If `include` is not empty, only files whose names hold one of its texts.
SourceCoverage source_coverage_of(const Coverage& coverage, std::span<const std::string> include);

std::string to_text(const Coverage& coverage, const SourceCoverage& files);
std::string to_json(const Coverage& coverage, const SourceCoverage& files);
std::string to_lcov(const SourceCoverage& files);

}  // namespace hartline::views
