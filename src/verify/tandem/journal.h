// A model whose changes can be taken back, so that one step can be tried in several ways.
#pragma once

#include <vector>

#include "verify/tandem/rules.h"

namespace hartline::tandem {

/// A register, or up to eight bytes of physical memory.
struct Cell {
  uint64_t address = 0;
  uint8_t size = 0;  ///< 0 for a register, whose location is then the address.

  static constexpr Cell of(Location location) { return {location, 0}; }
  static constexpr Cell of(const Transfer& transfer) { return {transfer.physical, transfer.size}; }

  [[nodiscard]] bool overlaps(const Cell& other) const {
    if (size == 0 || other.size == 0) return *this == other;
    return address - other.address < other.size || other.address - address < size;
  }

  bool operator==(const Cell&) const = default;
};

bool is_written(const Cell& cell, const Effects& effects);

struct Held {
  Cell cell;
  Bits bits;
};

/// The cells that a step leaves changed, with their values.
using Changes = std::vector<Held>;

class Journal {
 public:
  using Mark = size_t;

  explicit Journal(model::Model& model) : model_(model) {}

  [[nodiscard]] model::Model& model() const { return model_; }
  [[nodiscard]] Bits read(Location location) const { return model_.read(location); }
  [[nodiscard]] Bits read(const Cell& cell) const;

  /// A location may be a view of other CSRs.
  void write(Location location, const Bits& bits);
  void write(const Cell& cell, const Bits& bits);
  void apply(const Changes& changes);

  /// Takes a step, or notes one that the model took by itself.
  const Effects& step(model::Inputs inputs);
  void note(const Effects& effects);

  [[nodiscard]] Mark mark() const { return undo_.size(); }
  void roll_back(Mark mark);

  /// Since the last `commit`.
  [[nodiscard]] Changes changes() const;
  void commit() { undo_.clear(); }

 private:
  void write_unnoted(const Cell& cell, const Bits& bits);

  model::Model& model_;
  Changes undo_;
  bool marked_a_page_ = false;  // which a remembered translation would not do a second time
};

}  // namespace hartline::tandem
