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

}  // namespace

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
      auto file = files_.find(row.file);
      if (file == files_.end()) file = files_.emplace(row.file).first;
      ranges_.push_back({row.address, end, {*file, static_cast<uint32_t>(row.line)}});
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
