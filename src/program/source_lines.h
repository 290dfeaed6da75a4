// The DWARF line tables of an ELF file, as one map from address to file and line; and its
// functions. What the linker discarded is left out.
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
  std::string_view file;  ///< As the compiler was given it: it may hold any byte.
  uint32_t line = 0;
  std::string_view path;  ///< With the compiler's folder before it, and no needless "..".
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

  /// Discarded code claims address 0. If code is really there, `at_zero` has its symbols.
  SourceLines(Elf* elf, const std::optional<std::vector<std::string>>& at_zero);

  [[nodiscard]] const std::vector<Range>& ranges() const { return ranges_; }
  [[nodiscard]] const std::vector<Function>& functions() const { return functions_; }

  [[nodiscard]] std::optional<SourceLine> find(uint64_t address) const;
  [[nodiscard]] bool empty() const { return ranges_.empty(); }

 private:
  std::set<std::string, std::less<>> names_;
  std::vector<Range> ranges_;  // sorted
  std::vector<Function> functions_;
};

}  // namespace hartline::program
