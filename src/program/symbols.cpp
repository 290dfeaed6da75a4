#include "program/symbols.h"

#include <cxxabi.h>
#include <gelf.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <tuple>

#include "program/sections.h"

namespace hartline::program {
namespace {

std::string demangle(std::string_view name) {
  std::string text(name);
  if (!name.starts_with("_Z")) return text;
  const std::unique_ptr<char, decltype(&std::free)> plain(
      abi::__cxa_demangle(text.c_str(), nullptr, nullptr, nullptr), std::free);
  return plain ? plain.get() : text;
}

/// Mapping symbols and local labels mark places for the tools, not for people.
bool is_for_tools(std::string_view name) {
  return name.empty() || name.starts_with("$x") || name.starts_with("$d") || name.starts_with(".L");
}

}  // namespace

Symbols::Symbols(Elf* elf) {
  read_table(elf, SHT_SYMTAB);
  if (symbols_.empty()) read_table(elf, SHT_DYNSYM);
  std::sort(symbols_.begin(), symbols_.end(), [](const Symbol& a, const Symbol& b) {
    return std::tie(a.address, a.name) < std::tie(b.address, b.name);
  });
}

void Symbols::read_table(Elf* elf, uint32_t type) {
  for (const auto& [section, table] : sections_of(elf)) {
    if (table.sh_type != type) continue;
    Elf_Data* data = elf_getdata(section, nullptr);
    GElf_Sym symbol;
    for (int index = 0; gelf_getsym(data, index, &symbol) != nullptr; ++index) {
      const unsigned kind = GELF_ST_TYPE(symbol.st_info);
      GElf_Shdr home;
      if (symbol.st_shndx == SHN_UNDEF || symbol.st_shndx >= SHN_LORESERVE ||
          gelf_getshdr(elf_getscn(elf, symbol.st_shndx), &home) == nullptr) {
        continue;
      }
      const bool in_code = (home.sh_flags & SHF_EXECINSTR) != 0;
      if (kind != STT_FUNC && !(kind == STT_NOTYPE && in_code)) continue;
      const char* name = elf_strptr(elf, table.sh_link, symbol.st_name);
      if (name == nullptr || is_for_tools(name)) continue;
      if (symbol.st_value - home.sh_addr >= home.sh_size) continue;
      const uint64_t end = type == SHT_SYMTAB && in_code ? home.sh_addr + home.sh_size
                                                         : symbol.st_value + symbol.st_size;
      symbols_.push_back({symbol.st_value, end, name});
    }
  }
}

std::optional<SymbolOffset> Symbols::find(uint64_t address) const {
  const auto after = std::partition_point(symbols_.begin(), symbols_.end(),
                                          [&](const Symbol& s) { return s.address <= address; });
  if (after == symbols_.begin()) return std::nullopt;
  const Symbol& symbol = *std::partition_point(symbols_.begin(), after, [&](const Symbol& s) {
    return s.address < std::prev(after)->address;
  });
  if (address >= symbol.end && address != symbol.address) return std::nullopt;
  return SymbolOffset{demangle(symbol.name), address - symbol.address};
}

std::vector<std::string> Symbols::names_at(uint64_t address) const {
  std::vector<std::string> names;
  for (const Symbol& symbol : symbols_) {
    if (symbol.address == address) names.push_back(demangle(symbol.name));
  }
  return names;
}

std::vector<std::pair<std::string, uint64_t>> Symbols::all() const {
  std::vector<std::pair<std::string, uint64_t>> names;
  names.reserve(symbols_.size());
  for (const Symbol& symbol : symbols_) names.emplace_back(demangle(symbol.name), symbol.address);
  return names;
}

}  // namespace hartline::program
