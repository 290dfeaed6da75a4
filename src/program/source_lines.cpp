#include "program/source_lines.h"

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <gelf.h>

#include <algorithm>
#include <filesystem>
#include <memory>

#include "program/line_program.h"
#include "program/sections.h"

namespace hartline::program {
namespace {

using Names = std::set<std::string, std::less<>>;
using Ranges = std::vector<SourceLines::Range>;

/// libdw must have opened the file, which uncompresses it.
std::span<const uint8_t> line_section(Elf* elf) {
  size_t strings = 0;
  if (elf_getshdrstrndx(elf, &strings) != 0) return {};
  for (const auto& [section, header] : sections_of(elf)) {
    const char* text = elf_strptr(elf, strings, header.sh_name);
    const std::string_view name = text != nullptr ? text : "";
    if (name != ".debug_line" && name != ".zdebug_line") continue;
    const Elf_Data* data = elf_getdata(section, nullptr);
    if (data != nullptr && data->d_buf != nullptr)
      return {static_cast<const uint8_t*>(data->d_buf), data->d_size};
  }
  return {};
}

std::optional<uint64_t> number_of(Dwarf_Die& entry, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word value = 0;
  if (dwarf_formudata(dwarf_attr_integrate(&entry, name, &attribute), &value) != 0) return {};
  return value;
}

/// None for a function that is only ever inlined. One with a cold part has several ranges.
std::optional<uint64_t> entry_of(Dwarf_Die& function) {
  Dwarf_Addr entry = 0;
  Dwarf_Addr base = 0;
  Dwarf_Addr end = 0;
  if (dwarf_entrypc(&function, &entry) == 0 || dwarf_ranges(&function, 0, &base, &entry, &end) > 0)
    return entry;
  return std::nullopt;
}

/// What one run of a compiler or assembler made.
class Unit {
 public:
  Unit(Dwarf_Die& entry, Names& names) : entry_(entry), names_(names) {
    Dwarf_Attribute attribute;
    const char* folder = dwarf_formstring(dwarf_attr(&entry, DW_AT_comp_dir, &attribute));
    folder_ = folder != nullptr ? folder : "";
    Dwarf_Files* files = nullptr;
    size_t count = 0;
    if (dwarf_getsrcfiles(&entry, &files, &count) != 0) return;
    for (size_t index = 0; index < count; ++index)
      files_.push_back(source_named(dwarf_filesrc(files, index, nullptr, nullptr)));
  }

  [[nodiscard]] bool is_assembly() const {
    return dwarf_srclang(&entry_) == DW_LANG_Mips_Assembler;
  }

  [[nodiscard]] std::vector<LineSequence> sequences(std::span<const uint8_t> section) const {
    const uint64_t offset = number_of(entry_, DW_AT_stmt_list).value_or(UINT64_MAX);
    if (offset >= section.size()) return {};
    return line_sequences(section.subspan(offset));
  }

  [[nodiscard]] Ranges ranges_of(const LineSequence& rows) const {
    Ranges ranges;
    for (size_t index = 0; index + 1 < rows.size(); ++index) {
      const LineRow& row = rows[index];
      const uint64_t end = rows[index + 1].address;
      if (row.address >= end || row.file >= files_.size() || row.line == 0) continue;
      ranges.push_back(
          {row.address, end, {files_[row.file].file, row.line, files_[row.file].path}});
    }
    return ranges;
  }

  [[nodiscard]] std::vector<SourceLines::Function> functions() const {
    std::vector<Dwarf_Die> entries;
    const auto add = [](Dwarf_Die* function, void* list) {
      static_cast<std::vector<Dwarf_Die>*>(list)->push_back(*function);
      return static_cast<int>(DWARF_CB_OK);
    };
    dwarf_getfuncs(&entry_, add, &entries, 0);

    std::vector<SourceLines::Function> functions;
    for (Dwarf_Die& function : entries) {
      const std::optional<uint64_t> entry = entry_of(function);
      const char* name = dwarf_diename(&function);
      SourceLine source = source_named(dwarf_decl_file(&function));
      // libdw takes DWARF 5's file 0 for none.
      if (source.file.empty() && number_of(function, DW_AT_decl_file) == 0U && !files_.empty())
        source = files_.front();
      source.line = static_cast<uint32_t>(number_of(function, DW_AT_decl_line).value_or(0));
      if (entry && name != nullptr && !source.file.empty() && source.line > 0)
        functions.push_back({*entry, name, source});
    }
    return functions;
  }

 private:
  [[nodiscard]] SourceLine source_named(const char* name) const {
    if (name == nullptr) return {};
    const std::string_view file = *names_.emplace(name).first;
    // libdw has put the folder before some.
    const std::filesystem::path folder = file.starts_with(folder_ + '/') ? "" : folder_;
    return {file, 0, *names_.emplace((folder / file).lexically_normal()).first};
  }

  Dwarf_Die& entry_;
  Names& names_;
  std::string folder_;
  std::vector<SourceLine> files_;
};

/// A sequence that starts at address 0. All but one, at most, were discarded.
struct Claim {
  uint64_t end;
  Ranges ranges;
  /// The least is the likeliest: a function with the symbol's name, nearest to its declaration;
  /// and failing that the longest piece of assembly, of which DWARF tells no more.
  std::pair<bool, uint64_t> doubt;
};

std::optional<Claim> claim_of(const Unit& unit, const LineSequence& rows,
                              const std::optional<uint32_t>& declared_at) {
  const uint64_t end = rows.back().address;
  const uint32_t line = rows.front().line;
  if (end == 0 || (!declared_at && !unit.is_assembly())) return std::nullopt;
  return Claim{
      end,
      unit.ranges_of(rows),
      {!declared_at, declared_at ? std::max(line, *declared_at) - std::min(line, *declared_at)
                                 : UINT64_MAX - end}};
}

/// `symbol` is demangled, and may have a suffix such as ".part.0".
bool is_symbol_of(std::string_view symbol, const std::string& function) {
  return symbol.substr(0, symbol.find('.')) == function ||
         (symbol.find('(') != std::string_view::npos &&
          symbol.find(function) != std::string_view::npos);
}

}  // namespace

SourceLines::SourceLines(Elf* elf, const std::optional<std::vector<std::string>>& at_zero) {
  const std::unique_ptr<Dwarf, int (*)(Dwarf*)> dwarf(dwarf_begin_elf(elf, DWARF_C_READ, nullptr),
                                                      dwarf_end);
  if (!dwarf) return;
  const std::span<const uint8_t> section = line_section(elf);
  std::vector<Claim> claims;
  uint64_t lowest = UINT64_MAX;  // start of any other sequence
  Dwarf_CU* cursor = nullptr;
  Dwarf_Die entry;
  while (dwarf_get_units(dwarf.get(), cursor, &cursor, nullptr, nullptr, &entry, nullptr) == 0) {
    if (dwarf_tag(&entry) == DW_TAG_type_unit) continue;  // It shares another's table.
    const Unit unit(entry, names_);
    std::optional<uint32_t> declared_at;  // the function that is really at 0
    for (Function& function : unit.functions()) {
      const auto is_its = [&](const std::string& name) {
        return is_symbol_of(name, function.name);
      };
      if (function.entry == 0 &&
          (!at_zero || std::none_of(at_zero->begin(), at_zero->end(), is_its)))
        continue;
      if (function.entry == 0) declared_at = function.source.line;
      functions_.push_back(std::move(function));
    }
    for (const LineSequence& rows : unit.sequences(section)) {
      if (rows.front().address != 0) {
        const Ranges ranges = unit.ranges_of(rows);
        ranges_.insert(ranges_.end(), ranges.begin(), ranges.end());
        lowest = std::min(lowest, rows.front().address);
      } else if (at_zero) {
        if (auto claim = claim_of(unit, rows, declared_at)) claims.push_back(std::move(*claim));
      }
    }
  }

  std::erase_if(claims, [&](const Claim& claim) { return claim.end > lowest; });
  const auto best =
      std::min_element(claims.begin(), claims.end(),
                       [](const Claim& a, const Claim& b) { return a.doubt < b.doubt; });
  if (best != claims.end()) ranges_.insert(ranges_.end(), best->ranges.begin(), best->ranges.end());
  std::stable_sort(ranges_.begin(), ranges_.end(),
                   [](const Range& a, const Range& b) { return a.begin < b.begin; });
}

std::optional<SourceLine> SourceLines::find(uint64_t address) const {
  const auto after = std::partition_point(ranges_.begin(), ranges_.end(),
                                          [&](const Range& r) { return r.begin <= address; });
  if (after == ranges_.begin() || address >= std::prev(after)->end) return std::nullopt;
  return std::prev(after)->source;
}

}  // namespace hartline::program
