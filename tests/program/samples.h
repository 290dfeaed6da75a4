// The sample programs, and the addresses that their runs reach.
#pragma once

#include <array>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>

#include "support/files.h"
#include "support/process.h"

namespace hartline::program {

constexpr std::array<std::string_view, 2> samples = {"jumps32", "kernel64"};

inline std::string sample_file(std::string_view sample, std::string_view suffix) {
  return test::project_file("examples/").append(sample).append(suffix);
}

/// As addresses in the ELF file: the kernel runs some of its code 0x40000000 higher.
inline std::set<uint64_t> sample_pcs(std::string_view sample) {
  const std::string distinct =
      test::output_of({"sort", "-u"}, test::contents_of(sample_file(sample, ".pcs.zst")));
  std::set<uint64_t> pcs;
  for (const std::string_view line : test::lines_of(distinct)) {
    pcs.insert(std::stoull(std::string(line), nullptr, 16) & ~uint64_t{0x40000000});
  }
  return pcs;
}

}  // namespace hartline::program
