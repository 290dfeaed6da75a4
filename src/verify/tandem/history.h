// A hart's last few steps, and the step that last wrote each register.
#pragma once

#include "verify/tandem/values.h"
#include "verify/tandem/verdict.h"

namespace hartline::tandem {

class History {
 public:
  static constexpr size_t depth = 8;

  /// `bits` are the instruction's, or 0.
  void add(uint64_t index, uint32_t bits, const Effects& effects) {
    PastStep& step = steps_[count_++ % depth];
    step.index = index;
    step.pc = effects.pc.value;
    step.bits = bits;
    step.written = PastStep::nothing;
    step.kind = effects.kind;
    step.quiet = effects.kind == Effects::Kind::retired && effects.changes.empty() &&
                 effects.transfers.empty();
    for (const model::Change& change : effects.changes) {
      if (change.assumed) continue;
      writers_[change.location] = {index, effects.pc.value, bits, true};
      if (!is_x_or_f(change.location) || !change.after.is_known()) continue;
      step.written = change.location;
      step.value = change.after.value;
    }
  }

  /// Up to `depth` of them, oldest first.
  [[nodiscard]] std::vector<PastStep> last(size_t wanted = depth) const {
    std::vector<PastStep> steps;
    for (uint64_t each = count_ - std::min({count_, uint64_t{wanted}, uint64_t{depth}});
         each < count_; ++each) {
      steps.push_back(steps_[each % depth]);
    }
    return steps;
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] bool ends_in_trap() const {
    return !empty() && steps_[(count_ - 1) % depth].trapped();
  }

  [[nodiscard]] std::optional<PastStep> writer_of(Location location) const {
    const Writer& writer = writers_[location];
    if (!writer.exists) return std::nullopt;
    return PastStep{.index = writer.index, .pc = writer.pc, .bits = writer.bits};
  }

 private:
  struct Writer {
    uint64_t index = 0;
    uint64_t pc = 0;
    uint32_t bits = 0;
    bool exists = false;
  };

  uint64_t count_ = 0;
  std::array<PastStep, depth> steps_{};
  std::array<Writer, location::count> writers_{};
};

}  // namespace hartline::tandem
