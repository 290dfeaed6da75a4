// Keeps the model of one hart in step with its trace.
#pragma once

#include "verify/tandem/explorer.h"
#include "verify/tandem/history.h"
#include "verify/tandem/quick_check.h"
#include "verify/tandem/shared_memory.h"

namespace hartline::tandem {

/// What the harts of one verification share.
struct Shared {
  const Rules& rules;
  const model::Design& design;
  Ledger& ledger;
  SharedMemory& memory;
  bool has_several_harts = false;
};

class Follower {
 public:
  /// How much of the hart's past the model can be sure of.
  enum class Start : uint8_t { reset, program, midway };

  /// All three must outlast it.
  Follower(Shared& shared, model::Model& model, Tally& tally);

  /// Forgets the registers. The pc is that of the next step, unless the hart was reset.
  void restart(Start start);

  /// The next step is the first of the program.
  void enter_program() { start_ = std::min(start_, Start::program); }

  [[nodiscard]] bool has_stepped() const { return !history_.last(1).empty(); }

  /// Returns what the model did, which lasts until the next step.
  const Effects& take(const trace::Step& step, uint64_t index) {
    if (is_plain(step)) [[likely]] {
      const Effects& effects = model_.step(plain_inputs_);
      if (quick_.effects_agree(step, effects, !alternatives_.entries().empty())) [[likely]] {
        pc_ = effects.next_pc.value;
        history_.add(index, effects.instruction->bits, effects);
        return effects;
      }
      journal_.note(effects);
      journal_.roll_back(0);
    }
    return take_with_care(step, index);
  }

  void take(const trace::StateChange& change);

  /// The last so many instructions went round any number of times.
  void idle(uint64_t instructions);

  /// Another hart has stored there.
  void lose_reservation(const Transfer& store);

 private:
  /// The ways that the last step may have gone, until the next one's pc tells.
  struct Fork {
    Versions versions;
    std::vector<Bits> next_pcs;
    std::vector<bool> trapped;  // unmarked
  };

  [[nodiscard]] bool is_plain(const trace::Step& step) const {
    return is_settled_ && !step.trap && step.pc == pc_ &&
           step.scope.privilege.value_or(privilege_) == privilege_ &&
           step.debug_mode.value_or(debug_mode_) == debug_mode_ && quick_.operands_agree(step);
  }

  const Effects& take_with_care(const trace::Step& step, uint64_t index);
  void close_fork(std::optional<uint64_t> pc);
  Found search(const trace::Step& step, Search how);
  void commit(const std::vector<Trial>& trials, bool disputed);
  void count(const std::vector<Trial>& trials, const trace::Step& step, uint64_t index);
  void note_habits(const trace::Step& step, const Effects& effects);
  void settle();

  // In follower_faults.cpp
  std::vector<Trial> excused_by_other_harts(const trace::Step& step, const Found& found,
                                            uint64_t index);
  std::vector<Trial> versions_after_fault(const trace::Step& step, const Found& found);
  Mismatch describe(const trace::Step& step, const Found& found, uint64_t index);
  std::string setting_for(const trace::Step& step, const Mismatch& mismatch);

  Shared& shared_;
  model::Model& model_;
  Tally& tally_;
  Journal journal_;
  Habits habits_;
  Context context_;
  QuickCheck quick_;
  model::Inputs plain_inputs_;
  Alternatives alternatives_;
  std::optional<Fork> fork_;
  History history_;
  Effects last_;
  Start start_ = Start::midway;

  // As the model has them, while all three are known and no fork is open.
  bool is_settled_ = false;
  uint64_t pc_ = 0;
  isa::Privilege privilege_ = isa::Privilege::machine;
  bool debug_mode_ = false;
};

}  // namespace hartline::tandem
