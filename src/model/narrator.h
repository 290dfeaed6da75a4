// From what a step of the model did to the event that tells of it.
#pragma once

#include <vector>

#include "model/hart.h"
#include "trace/description.h"
#include "trace/event.h"

namespace hartline::model {

/// What the events carry.
trace::Description narrated(const Design& design, unsigned harts);

/// For one hart whose state is all known.
class Narrator {
 public:
  Narrator(const Hart& hart, uint32_t id, const program::AddressSpace* space);

  /// Call it after each step. The event lasts until the next.
  const trace::Event& tell(const Effects& effects);

 private:
  void add_write(const Effects& effects, Location location);
  void add_access(const Transfer& transfer);

  const Hart& hart_;
  trace::Event event_;
  uint64_t order_ = 0;
  isa::Privilege privilege_ = isa::Privilege::machine;  // of the next step
  bool debug_mode_ = false;
  std::vector<trace::Register> reads_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Access> accesses_;
};

}  // namespace hartline::model
