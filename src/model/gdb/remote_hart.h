// A reference model whose instructions are run by another simulator, over GDB's remote protocol.
#pragma once

#include "model/gdb/target.h"
#include "model/system.h"

namespace hartline::model::gdb {

/// The protocol knows no unknown bits, cannot raise an interrupt, and would reach the simulator's
/// own devices and counters. So a built-in hart holds the state, and takes the steps that need any
/// of that. Every other step is the simulator's: it is brought to that state, takes the step, and
/// what it then holds is the result.
class RemoteHart final : public Model {
 public:
  /// All three must outlast it. The system's program is written to the target's memory.
  RemoteHart(Target& target, Hart& local, const System& system);

  [[nodiscard]] Bits read(Location location) const override { return local_.read(location); }
  void write(Location location, const Bits& bits) override { local_.write(location, bits); }
  [[nodiscard]] std::array<Location, 2> homes(unsigned csr) const override {
    return local_.homes(csr);
  }
  [[nodiscard]] Bits read_memory(uint64_t address, unsigned size) const override {
    return local_.read_memory(address, size);
  }
  void write_memory(uint64_t address, unsigned size, const Bits& bits) override;
  void forget_memory() override { local_.forget_memory(); }
  const Effects& step(const Inputs& inputs) override;
  void reset(Start start) override { local_.reset(start); }

 private:
  bool is_ram(uint64_t address);
  void send_memory(uint64_t address, unsigned size, uint64_t value);
  bool suits_target(const Inputs& inputs, const Effects& outline, bool translates);
  void undo(const Effects& outline);
  void send_registers();
  void read_back(bool all);
  void note_trap(uint64_t pc);
  void collect(const Effects& outline);

  Target& target_;
  Hart& local_;
  std::map<Location, uint64_t> held_;  // what the target has in each register that is kept in step
  std::map<uint64_t, bool> is_ram_;    // by page
  Effects effects_;
  isa::Instruction instruction_;
};

}  // namespace hartline::model::gdb
