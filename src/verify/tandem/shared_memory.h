// What one hart may load of another's stores. A trace need not list accesses in the order that they
// took effect, so a load may give a recent value of the location, or one that is yet to be stored.
#pragma once

#include <deque>

#include "verify/tandem/journal.h"
#include "verify/tandem/ledger.h"

namespace hartline::tandem {

class SharedMemory {
 public:
  explicit SharedMemory(Ledger& ledger) : ledger_(ledger) {}

  /// Of each step, once there are several harts.
  void note_stores(uint32_t hart, uint64_t index, const Effects& effects);

  /// Whether another hart has stored there of late, and the location held this before or after.
  [[nodiscard]] bool has_held(uint32_t hart, const Transfer& load) const;

  /// The mismatch stands unless another hart soon stores what was loaded.
  void await_store(const Transfer& load, Mismatch mismatch);

  /// At the end of the trace.
  void give_up_waiting(uint64_t index = UINT64_MAX);

  [[nodiscard]] std::optional<StepPlace> first_waiting() const {
    return claims_.empty() ? std::nullopt : std::optional(claims_.front().mismatch.place);
  }

 private:
  struct Store {
    uint32_t hart;
    Transfer transfer;
  };

  struct Claim {
    Transfer load;
    Mismatch mismatch;
  };

  Ledger& ledger_;
  std::deque<Store> stores_;
  std::deque<Claim> claims_;
};

}  // namespace hartline::tandem
