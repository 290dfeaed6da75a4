// The DWARF line tables of an ELF file, as one map from address to file and line; and its
// functions.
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
  struct Range {
    uint64_t begin;
    uint64_t end;
    SourceLine source;
  };

  struct Function {
    uint64_t entry;
    std::string name;  ///< Bare, with no scope or parameters.
    SourceLine source;
  };

  explicit SourceLines(Elf* elf);

  /// Both include what the linker discarded, which is at address 0.
  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  [[nodiscard]] const std::vector<Function>& functions() const { return functions_; }

  [[nodiscard]] std::optional<SourceLine> find(uint64_t address) const;
  [[nodiscard]] bool empty() const { return ranges_.empty(); }

 private:
  std::string_view keep(const char* file);

  std::set<std::string, std::less<>> files_;
  std::vector<Range> ranges_;  // sorted
  std::vector<Function> functions_;
};

}  // namespace hartline::program
