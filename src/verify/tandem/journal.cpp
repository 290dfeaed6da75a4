#include "verify/tandem/journal.h"

#include <algorithm>
#include <utility>

namespace hartline::tandem {

bool is_written(const Cell& cell, const Effects& effects) {
  return std::any_of(effects.changes.begin(), effects.changes.end(),
                     [&](const model::Change& change) {
                       return !change.assumed && cell == Cell::of(change.location);
                     }) ||
         std::any_of(effects.transfers.begin(), effects.transfers.end(),
                     [&](const Transfer& transfer) {
                       return transfer.stores && cell.overlaps(Cell::of(transfer));
                     });
}

Bits Journal::read(const Cell& cell) const {
  return cell.size == 0 ? model_.read(static_cast<Location>(cell.address))
                        : model_.read_memory(cell.address, cell.size);
}

void Journal::write_unnoted(const Cell& cell, const Bits& bits) {
  if (cell.size == 0) return model_.write(static_cast<Location>(cell.address), bits);
  model_.write_memory(cell.address, cell.size, bits);
}

void Journal::write(Location location, const Bits& bits) {
  if (location < location::csr0) return write(Cell::of(location), bits);
  for (const Location home : model_.homes(location - location::csr0)) {
    undo_.push_back({Cell::of(home), model_.read(home)});
  }
  model_.write(location, bits);
}

void Journal::write(const Cell& cell, const Bits& bits) {
  undo_.push_back({cell, read(cell)});
  write_unnoted(cell, bits);
}

void Journal::apply(const Changes& changes) {
  for (const Held& held : changes) write(held.cell, held.bits);
}

const Effects& Journal::step(model::Inputs inputs) {
  inputs.fresh |= std::exchange(marked_a_page_, false);
  const Effects& effects = model_.step(inputs);
  note(effects);
  return effects;
}

void Journal::note(const Effects& effects) {
  undo_.push_back({Cell::of(location::pc), effects.pc});
  for (const model::Change& change : effects.changes) {
    undo_.push_back({Cell::of(change.location), change.before});
  }
  for (const Transfer& transfer : effects.transfers) {
    if (!transfer.stores || transfer.target != Transfer::Target::ram) continue;
    undo_.push_back({Cell::of(transfer), transfer.before});
    marked_a_page_ |= transfer.implicit;
  }
}

void Journal::roll_back(Mark mark) {
  for (; undo_.size() > mark; undo_.pop_back()) write_unnoted(undo_.back().cell, undo_.back().bits);
}

Changes Journal::changes() const {
  Changes changes;
  for (const Held& undone : undo_) {
    const auto is_same = [&](const Held& other) { return other.cell == undone.cell; };
    if (std::none_of(changes.begin(), changes.end(), is_same))
      changes.push_back({undone.cell, read(undone.cell)});
  }
  return changes;
}

}  // namespace hartline::tandem
