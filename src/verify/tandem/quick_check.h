// The usual step: all is known, nothing is open, and the trace shows just what the model did. Any
// other goes to StepCheck, which states the whole rule, and a test holds the two equal.
#pragma once

#include "verify/tandem/habits.h"
#include "verify/tandem/values.h"

namespace hartline::tandem {

class QuickCheck {
 public:
  QuickCheck(const Rules& rules, const model::Design& design, const model::Model& model,
             const Habits& habits)
      : design_(design),
        model_(model),
        habits_(habits),
        has_x_reads_(rules.has(trace::has_x_reads)),
        has_x_writes_(rules.has(trace::has_x_writes)),
        has_f_writes_(rules.has(trace::has_f_writes)),
        has_csr_writes_(rules.has(trace::has_csr_writes)),
        has_accesses_(rules.has_every_access()),
        shows_loads_(rules.shows_loads()),
        absent_is_x_{rules.absent_is_x && rules.has(trace::has_load_data),
                     rules.absent_is_x && rules.has(trace::has_store_data)} {}

  /// Before the step.
  [[nodiscard]] bool operands_agree(const trace::Step& step) const {
    for (const trace::Register& read : step.reads) {
      const std::optional<Location> location = location_of(read);
      if (!location || !holds(*location, read.value)) return false;
    }
    return true;
  }

  /// With `exact`, a value that is not known is a reason to look closer, even if the trace lacks
  /// it.
  [[nodiscard]] bool effects_agree(const trace::Step& step, const Effects& effects,
                                   bool exact) const {
    if (effects.kind != Effects::Kind::retired || effects.choices != 0 ||
        effects.objection != nullptr || !effects.next_pc.is_known() ||
        step.next_pc.value_or(effects.next_pc.value) != effects.next_pc.value ||
        (step.instruction && step.instruction->bits != effects.instruction->bits)) {
      return false;
    }
    return writes_agree(step, effects, exact) && accesses_agree(step, effects, exact) &&
           (!has_x_reads_ || shows_operands(step, effects));
  }

 private:
  [[nodiscard]] bool holds(Location location, const trace::Value& value) const {
    const Bits held = model_.read(location);
    if (!is_csr(location)) return held.is_known() && held == bits_of(value);
    const uint64_t news =
        value.known & ~held.known & ~design_.csrs[location - location::csr0].changing;
    return news == 0 && held.admits(bits_of(value));
  }

  [[nodiscard]] bool writes_agree(const trace::Step& step, const Effects& effects,
                                  bool exact) const {
    size_t matched = 0;
    for (const model::Change& change : effects.changes) {
      const bool is_shown = is_x(change.location)     ? has_x_writes_
                            : is_csr(change.location) ? has_csr_writes_
                                                      : has_f_writes_;
      if (change.assumed || (change.location >= location::pc && !is_csr(change.location)))
        return false;
      if (!change.after.is_known() && (exact || is_shown) && !is_csr(change.location)) return false;
      const trace::Register* write = find_register(step.writes, change.location);
      if (write == nullptr) {
        if (is_shown && (!is_csr(change.location) || change.after != change.before)) return false;
        continue;
      }
      ++matched;
      if (is_csr(change.location)) {
        if (!holds(change.location, write->value) ||
            !habits_.reports_write(effects, change.location))
          return false;
      } else if (change.after != bits_of(write->value)) {
        return false;
      }
    }
    return matched == step.writes.size() &&
           (matched <= 1 || !is_sequence(effects.instruction) || habits_.has_several_x_writes);
  }

  [[nodiscard]] bool accesses_agree(const trace::Step& step, const Effects& effects,
                                    bool exact) const {
    const bool are_shown = has_accesses_ || !step.accesses.empty();
    if (are_shown && step.accesses.size() != effects.transfers.size()) return false;
    for (size_t index = 0; index < effects.transfers.size(); ++index) {
      const Transfer& transfer = effects.transfers[index];
      if (transfer.implicit || transfer.target > Transfer::Target::device ||
          (!transfer.data.is_known() && (exact || shows_loads_ || are_shown))) {
        return false;
      }
      if (!are_shown) continue;
      const trace::Access& access = step.accesses[index];
      const uint64_t mask = low_mask(8U * transfer.size);
      const bool data_agrees = access.data.is_absent()
                                   ? !absent_is_x_[transfer.stores ? 1 : 0]
                                   : (bits_of(access.data) & mask) == transfer.data;
      if (!data_agrees ||
          access.type != (transfer.stores ? trace::AccessType::store : trace::AccessType::load) ||
          access.address != transfer.address || access.size != transfer.size ||
          access.physical_address.value_or(transfer.physical) != transfer.physical) {
        return false;
      }
    }
    return true;
  }

  static bool shows_operands(const trace::Step& step, const Effects& effects) {
    for (const model::Use& use : effects.reads) {
      if (is_x(use.location) && use.location != location::x0 &&
          find_register(step.reads, use.location) == nullptr)
        return false;
    }
    return true;
  }

  const model::Design& design_;
  const model::Model& model_;
  const Habits& habits_;
  bool has_x_reads_, has_x_writes_, has_f_writes_, has_csr_writes_, has_accesses_, shows_loads_;
  std::array<bool, 2> absent_is_x_;  // in a load, and in a store
};

}  // namespace hartline::tandem
