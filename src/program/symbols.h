// The code symbols of an ELF file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct Elf;

namespace hartline::program {

struct SymbolOffset {
  std::string name;  ///< Demangled, and otherwise as in the file: it may hold any byte.
  uint64_t offset = 0;
};

class Symbols {
 public:
  /// The names point into `elf`, which must outlive this.
  explicit Symbols(Elf* elf);

  /// The nearest symbol at or below `address` in its section; of several at one address, the first
  /// in sort order. The exported symbols that a stripped file keeps are too few for that rule, and
  /// each of them covers only its own size.
  [[nodiscard]] std::optional<SymbolOffset> find(uint64_t address) const;

  /// Demangled.
  [[nodiscard]] std::vector<std::string> names_at(uint64_t address) const;

  /// Every name, demangled, with its address.
  [[nodiscard]] std::vector<std::pair<std::string, uint64_t>> all() const;

 private:
  struct Symbol {
    uint64_t address;
    uint64_t end;
    std::string_view name;
  };

  void read_table(Elf* elf, uint32_t type);

  std::vector<Symbol> symbols_;  // sorted
};

}  // namespace hartline::program
