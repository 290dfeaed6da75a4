// What some traces exercised. It is kept by address, so that any parts add up to exactly the whole.
#pragma once

#include "model/design.h"
#include "program/program.h"
#include "views/execution_counts.h"

namespace hartline::views {

/// By name. What the core has and no trace exercised is there too, with 0.
using Exercised = std::map<std::string, uint64_t>;

struct Coverage {
  struct Program {
    std::shared_ptr<const program::ElfFile> elf;
    std::map<uint64_t, Executions> sites;  ///< By the address in the file.
  };

  std::map<std::string, Program> programs;  ///< By the path of the ELF file.
  Exercised instructions;                   ///< A compressed one has its own name.
  Exercised csrs;                           ///< That an instruction names.
  Exercised causes;
  uint64_t faults = 0;              ///< Of the traces.
  std::vector<std::string> shards;  ///< Of the traces that were not read whole.

  Coverage& operator+=(const Coverage& other);
};

Coverage coverage_of(const ExecutionCounts& counts, const program::Program& program,
                     const model::Design& design);

}  // namespace hartline::views
