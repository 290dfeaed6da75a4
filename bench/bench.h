// The benchmark: each section prints a table in Markdown. docs/performance.md has the method.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace hartline::bench {

struct Plan {
  std::string corpus;
  std::string scratch;  ///< A folder for long streams, which is removed at the end.
  uint64_t instructions = 500'000'000;
  uint64_t megabytes = 256;  ///< Of each trace in the section `formats`.
  unsigned runs = 5;
  /// A shell command that decodes trace $2 with ELF file $3: it counts if $1 is "stats", and
  /// prints pcs if it is "pcs".
  std::string peer;
};

void measure_decoding(const Plan& plan);
void measure_modes(const Plan& plan);
void measure_encoding(const Plan& plan);
void measure_formats(const Plan& plan);
void measure_model(const Plan& plan);
void measure_lockstep(const Plan& plan);
void measure_views(const Plan& plan);
void measure_memory(const Plan& plan);

}  // namespace hartline::bench
