// Cells that hold one of a few values. The model has only the bits on which those agree, and a step
// that needs more is tried with each.
#pragma once

#include "verify/tandem/journal.h"

namespace hartline::tandem {

/// The ways that one step may have gone: a row for each, with a value for each cell.
struct Versions {
  /// The journal must be as it was before any of them.
  Versions(Journal& journal, const std::vector<const Changes*>& ways);

  std::vector<Cell> cells;
  std::vector<std::vector<Bits>> rows;
};

class Alternatives {
 public:
  struct Entry {
    Cell cell;
    Bits common;  ///< The entry lapses once the model holds anything else.
    std::vector<Bits> values;
    /// They come of a mismatch. A core may have used one and shown the other, so a use settles
    /// nothing.
    bool disputed;
  };

  /// Puts into the model what the versions have in common, and remembers where they differ.
  void merge(Journal& journal, const Versions& versions, bool disputed);

  void drop(const Cell& written);
  void drop_lapsed(const Journal& journal);
  void clear() { entries_.clear(); }

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  std::vector<Entry> entries_;
};

}  // namespace hartline::tandem
