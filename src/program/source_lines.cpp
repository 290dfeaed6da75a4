#include "program/source_lines.h"

#include <elfutils/libdw.h>

#include <algorithm>
#include <memory>

namespace hartline::program {
namespace {

struct Row {
  Dwarf_Addr address = 0;
  int line = 0;
  bool ends_sequence = false;
  const char* file = nullptr;
};

/// A unit's rows by address. Where one sequence ends and another begins, the end comes first.
std::vector<Row> rows_of(Dwarf_Die& unit) {
  Dwarf_Lines* lines = nullptr;
  size_t count = 0;
  if (dwarf_getsrclines(&unit, &lines, &count) != 0) return {};
  std::vector<Row> rows(count);
  for (size_t index = 0; index < count; ++index) {
    Dwarf_Line* line = dwarf_onesrcline(lines, index);
    Row& row = rows[index];
    dwarf_lineaddr(line, &row.address);
    dwarf_lineno(line, &row.line);
    dwarf_lineendsequence(line, &row.ends_sequence);
    row.file = dwarf_linesrc(line, nullptr, nullptr);
  }
  return rows;
}

std::vector<Dwarf_Die> functions_of(Dwarf_Die& unit) {
  std::vector<Dwarf_Die> functions;
  const auto add = [](Dwarf_Die* function, void* list) {
    static_cast<std::vector<Dwarf_Die>*>(list)->push_back(*function);
    return static_cast<int>(DWARF_CB_OK);
  };
  dwarf_getfuncs(&unit, add, &functions, 0);
  return functions;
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

}  // namespace

std::string_view SourceLines::keep(const char* file) {
  const auto known = files_.find(file);
  return known != files_.end() ? *known : *files_.emplace(file).first;
}

SourceLines::SourceLines(Elf* elf) {
  const std::unique_ptr<Dwarf, int (*)(Dwarf*)> dwarf(dwarf_begin_elf(elf, DWARF_C_READ, nullptr),
                                                      dwarf_end);
  if (!dwarf) return;
  Dwarf_CU* cursor = nullptr;
  Dwarf_Die unit;
  while (dwarf_get_units(dwarf.get(), cursor, &cursor, nullptr, nullptr, &unit, nullptr) == 0) {
    const std::vector<Row> rows = rows_of(unit);
    std::optional<uint64_t> last_end;
    for (size_t index = 0; index + 1 < rows.size(); ++index) {
      const Row& row = rows[index];
      const uint64_t end = rows[index + 1].address;
      if (row.ends_sequence) last_end = row.address;
      if (row.ends_sequence || row.address >= end || row.file == nullptr || row.line <= 0) continue;
      // An empty last row of a sequence is sorted after its end, and would seem to open another.
      if (last_end == row.address && dwarf_haspc(&unit, row.address) != 1) continue;
      ranges_.push_back({row.address, end, {keep(row.file), static_cast<uint32_t>(row.line)}});
    }
    for (Dwarf_Die& function : functions_of(unit)) {
      const std::optional<uint64_t> entry = entry_of(function);
      const char* file = dwarf_decl_file(&function);
      const char* name = dwarf_diename(&function);
      int line = 0;
      if (!entry || file == nullptr || name == nullptr || dwarf_decl_line(&function, &line) != 0 ||
          line <= 0)
        continue;
      functions_.push_back({*entry, name, {keep(file), static_cast<uint32_t>(line)}});
    }
  }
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
