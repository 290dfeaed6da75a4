// The DWARF line tables of an ELF file, as one map from address to file and line.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

struct Elf;

namespace hartline::program {

struct SourceLine {
  std::string_view file;  ///< As in the file: it may hold any byte.
  uint32_t line = 0;
};

class SourceLines {
 public:
  explicit SourceLines(Elf* elf);

  [[nodiscard]] std::optional<SourceLine> find(uint64_t address) const;
  [[nodiscard]] bool empty() const { return ranges_.empty(); }

 private:
  struct Range {
    uint64_t begin;
    uint64_t end;
    SourceLine source;
  };

  std::set<std::string, std::less<>> files_;
  std::vector<Range> ranges_;  // sorted
};

}  // namespace hartline::program
