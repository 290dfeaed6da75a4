// The built-in reference model of one hart.
#pragma once

#include "model/instructions/semantics.h"
#include "model/mmu.h"

namespace hartline::model {

class Hart final : public Model {
 public:
  /// All three must outlast it. It starts as after a reset, at the core's reset pc or else at 0.
  Hart(const Design& design, const Semantics& semantics, Memory& memory, uint32_t id);

  [[nodiscard]] Bits read(Location location) const override;
  void write(Location location, const Bits& bits) override;
  [[nodiscard]] std::array<Location, 2> homes(unsigned csr) const override;
  [[nodiscard]] Bits read_memory(uint64_t address, unsigned size) const override;
  void write_memory(uint64_t address, unsigned size, const Bits& bits) override;
  void forget_memory() override { mmu.memory().forget(); }
  const Effects& step(const Inputs& inputs) override;
  void reset(Start start) override;

  /// Takes steps with no record, until there have been `limit` in all or `pause` is called. All
  /// state must be known, and no interrupt is taken.
  void run(uint64_t limit);

  /// The same, but with a record of each step, which goes to `see`.
  template <class See>
  void run(uint64_t limit, See see) {
    const Inputs none;
    for (limit_ = limit; state.steps < limit_;) see(step(none));
  }

  /// Ends `run` after this step, since an interrupt may now be due. Every trap does.
  void pause() { limit_ = 0; }

  /// After a change to the state that steers fetches and translations.
  void refresh();

  /// The same, and drops the instructions and translations that are remembered.
  void flush();

  State state;
  Mmu mmu;
  bool waiting = false;  ///< In `wfi`, until whoever runs it clears this.

 private:
  static constexpr size_t cache_size = 8192;

  Decoded& cache_entry(uint64_t pc) { return cache_[pc / 2 % cache_size]; }
  const Decoded& fetch(uint64_t pc);
  Bits fetch_parcel(uint64_t address, unsigned shift);
  /// The hot loop: as far as the instructions are in the cache. Returns the next pc.
  uint64_t run_cached(uint64_t pc);
  void take_slowly(const Inputs& inputs);
  /// Only within a `catch`.
  void take_thrown_trap();
  Bits take_step(const Inputs& inputs);
  Bits take_event(const Inputs& inputs);

  /// Runs `work`, which returns the next pc, and takes any trap that it raises.
  template <class Work>
  Bits guarded(Work work);

  const Semantics& semantics_;
  uint32_t id_;
  uint64_t limit_ = 0;
  uint64_t context_ = 0;  // of the cached instructions that hold now
  bool careful_ = false;  // something must be looked at before each instruction
  std::vector<Decoded> cache_;
  Decoded uncached_;
};

}  // namespace hartline::model
