// Keeps the model of one hart in step with its trace.
#pragma once

#include "trace/event_store.h"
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
  using Start = model::Start;

  /// All three must outlast it.
  Follower(Shared& shared, model::Model& model, Tally& tally);

  /// Forgets the registers. The pc is that of the next step, unless the hart was reset.
  void restart(Start start);

  [[nodiscard]] bool has_stepped() const { return !history_.empty(); }

  /// Returns what the model did, which lasts until the next step.
  const Effects& take(const trace::Step& step, uint64_t index) {
    if (is_plain(step)) [[likely]] {
      const Effects& effects = model_.step(plain_inputs_);
      if (quick_.effects_agree(step, effects, !alternatives_.entries().empty())) [[likely]] {
        pc_ = effects.next_pc.value;
        history_.add(index, effects.instruction->bits, effects);
        return effects;
      }
      undo(effects);
    }
    return take_with_care(step, index);
  }

  void take(const trace::StateChange& change);

  /// The last so many instructions went round any number of times.
  void idle(uint64_t instructions);

  /// Settles what was waiting for the next step, since none follows.
  void finish();

  /// Another hart has stored there.
  void lose_reservation(const Transfer& store);

 private:
  /// What one version of a step leads to, beside its changes.
  struct Sequel {
    Bits next_pc;
    bool hides_trap;
    bool is_unmodelled;
    bool forgets_memory;
    bool forgets_registers;
    bool traps;
  };

  /// The ways that the last step may have gone, until the next one's pc tells.
  struct Fork {
    Versions versions;
    std::vector<Sequel> sequels;
  };

  struct HeldStep {
    trace::EventStore store;
    uint64_t index;
    Found found;
  };

  [[nodiscard]] bool is_plain(const trace::Step& step) const {
    return is_settled_ && !step.trap && step.pc == pc_ &&
           step.scope.privilege.value_or(privilege_) == privilege_ &&
           step.debug_mode.value_or(debug_mode_) == debug_mode_ && quick_.operands_agree(step);
  }

  void undo(const Effects& effects);
  const Effects& take_with_care(const trace::Step& step, uint64_t index);
  const Effects& conclude(const trace::Step& step, uint64_t index, Found found);
  void release_held(std::optional<uint64_t> next_pc);
  std::vector<Trial> search_from_each_version(const trace::Step& step);
  void close_fork(std::optional<uint64_t> pc);
  Found search(const trace::Step& step, Search how);
  void commit(const std::vector<Trial>& trials, const trace::Step& step, bool disputed);
  void follow(const std::vector<Sequel>& sequels);
  void count(const Trial& trial, uint64_t index);
  void note_habits(const trace::Step& step, const Effects& effects);
  void settle();

  // In follower_faults.cpp
  std::vector<Trial> excused_by_other_harts(const trace::Step& step, const Found& found,
                                            uint64_t index);
  std::vector<Trial> versions_after_fault(const trace::Step& step, const Found& found);
  [[nodiscard]] bool may_enter_debugger(const trace::Step& step) const;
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
  std::unique_ptr<HeldStep> held_;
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
