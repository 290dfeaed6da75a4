#include "verify/tandem/alternatives.h"

#include <algorithm>

namespace hartline::tandem {

Versions::Versions(Journal& journal, const std::vector<const Changes*>& ways) {
  for (const Changes* way : ways) {
    for (const Held& held : *way) {
      if (std::find(cells.begin(), cells.end(), held.cell) == cells.end())
        cells.push_back(held.cell);
    }
  }
  for (const Changes* way : ways) {
    const Journal::Mark mark = journal.mark();
    journal.apply(*way);
    std::vector<Bits>& row = rows.emplace_back();
    for (const Cell& cell : cells) row.push_back(journal.read(cell));
    journal.roll_back(mark);
  }
}

void Alternatives::merge(Journal& journal, const Versions& versions, bool disputed) {
  // Past these, a cell is just not known.
  constexpr size_t most_values = 8;
  constexpr size_t most_entries = 96;
  for (size_t column = 0; column < versions.cells.size(); ++column) {
    Entry entry{versions.cells[column], versions.rows.front()[column], {}, disputed};
    for (const std::vector<Bits>& row : versions.rows) {
      const Bits& value = row[column];
      entry.common = entry.common.or_else(value);
      if (std::find(entry.values.begin(), entry.values.end(), value) == entry.values.end()) {
        entry.values.push_back(value);
      }
    }
    journal.write(entry.cell, entry.common);
    if (entry.values.size() == 1) continue;
    drop(entry.cell);
    if (entry.values.size() > most_values) continue;
    if (entries_.size() == most_entries) entries_.erase(entries_.begin());
    entries_.push_back(std::move(entry));
  }
}

void Alternatives::drop(const Cell& written) {
  std::erase_if(entries_, [&](const Entry& entry) { return entry.cell.overlaps(written); });
}

void Alternatives::drop_lapsed(const Journal& journal) {
  std::erase_if(entries_,
                [&](const Entry& entry) { return journal.read(entry.cell) != entry.common; });
}

}  // namespace hartline::tandem
