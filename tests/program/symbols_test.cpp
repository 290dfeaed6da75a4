#include "program/symbols.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <map>

#include "program/elf_file.h"
#include "program/samples.h"
#include "support/assembled.h"

namespace hartline::program {
namespace {

std::string symbol_text(const ElfFile& file, uint64_t address) {
  const std::optional<SymbolOffset> symbol = file.symbols().find(address);
  return symbol ? fmt::format("{}+{}", symbol->name, symbol->offset) : "none";
}

/// The symbols that nm finds in code sections: of several at one address, the first by name.
std::map<uint64_t, std::string> code_symbols_by_nm(const std::string& path) {
  const std::string table = test::output_of({"riscv64-unknown-elf-nm", path});
  std::map<uint64_t, std::string> names;
  for (const std::string_view line : test::lines_of(table)) {
    const size_t space = line.find(' ');
    if (space == 0 || std::string_view("TtW").find(line[space + 1]) == std::string::npos) continue;
    const std::string name(line.substr(space + 3));
    std::string& first = names[std::stoull(std::string(line), nullptr, 16)];
    if (first.empty() || name < first) first = name;
  }
  return names;
}

TEST(SymbolLookup, AgreesWithNmAtEveryPcOfTheSamples) {
  for (const std::string_view sample : samples) {
    const ElfFile file(sample_file(sample, ".elf"));
    const auto names = code_symbols_by_nm(sample_file(sample, ".elf"));
    const std::set<uint64_t> pcs = sample_pcs(sample);
    ASSERT_GT(pcs.size(), 100);
    for (const uint64_t pc : pcs) {
      const auto& [address, name] = *std::prev(names.upper_bound(pc));
      ASSERT_EQ(symbol_text(file, pc), fmt::format("{}+{}", name, pc - address)) << sample;
    }
  }
}

TEST(SymbolLookup, PassesOverDataConstantsAndMappingSymbols) {
  const test::Assembled code(
      "f: nop; .type table,@object; table: .word 0; nop; .set constant,0x80000006");
  const ElfFile file(code.elf());
  EXPECT_EQ(symbol_text(file, 0x80000002), "f+2");
  EXPECT_EQ(symbol_text(file, 0x80000006), "f+6");
}

TEST(SymbolLookup, StaysInsideTheSection) {
  const test::Assembled code("f: nop; nop; .data; d: .word 0");
  const ElfFile file(code.elf());
  EXPECT_EQ(symbol_text(file, 0x7ffffffe), "none");
  EXPECT_EQ(symbol_text(file, 0x80000002), "f+2");
  EXPECT_EQ(symbol_text(file, code.address("d")), "none");
}

TEST(SymbolLookup, DemanglesCxxNamesAlone) {
  const test::Assembled code("_ZN2os4idleEi: nop; _Zero: nop; i: nop");
  const ElfFile file(code.elf());
  EXPECT_EQ(symbol_text(file, 0x80000000), "os::idle(int)+0");
  EXPECT_EQ(symbol_text(file, 0x80000002), "_Zero+0");
  EXPECT_EQ(symbol_text(file, 0x80000004), "i+0");  // and not "int"
}

}  // namespace
}  // namespace hartline::program
