// The sink that counts how often each instruction ran, and which way each branch went.
#pragma once

#include <map>
#include <unordered_map>

#include "trace/instruction_finder.h"
#include "trace/log_reading.h"
#include "trace/sink.h"

namespace hartline::views {

/// A branch just before a gap or the end may have gone neither way.
struct Executions {
  uint64_t count = 0;
  uint64_t taken = 0;
  uint64_t not_taken = 0;

  Executions& operator+=(const Executions& other) {
    count += other.count;
    taken += other.taken;
    not_taken += other.not_taken;
    return *this;
  }
};

struct Site : Executions {
  /// Its `length` is 0 if neither the trace nor the program has its bits.
  program::PlacedInstruction instruction;
};

class ExecutionCounts final : public trace::Sink {
 public:
  /// By whether it is an interrupt, and the cause.
  using Causes = std::map<std::pair<bool, uint64_t>, uint64_t>;

  void take(const trace::Event& event) override;
  void continues_at(uint32_t hart, uint64_t pc) override { close(harts_[hart], pc); }
  std::unique_ptr<trace::Fork> fork() override;

  /// By address. The program must still exist.
  [[nodiscard]] std::vector<Site> sites() const;
  [[nodiscard]] const Causes& causes() const { return causes_; }

  /// Moves here the counts of a later stretch of the trace.
  void absorb(ExecutionCounts& later);
  void clear();

 private:
  static constexpr uint64_t nowhere = 1;  // no instruction is at an odd address

  /// A block. The directions are those of the branch that ends it.
  struct alignas(64) Entry : Executions {
    uint64_t pc = nowhere;
    uint64_t target = nowhere;
    uint64_t after = nowhere;
    const program::Block* block = nullptr;

    void went_to(uint64_t next) {
      taken += next == target ? 1 : 0;
      not_taken += next == after ? 1 : 0;
    }
  };

  struct Hart {
    /// The last entry, whose direction the next pc will tell: a block's id, or an instruction.
    std::variant<std::monostate, uint32_t, Site*> open;
    std::optional<uint64_t> first_pc;  ///< Of this stretch. `nowhere` if it starts with no pc.
  };

  using SiteKey = std::tuple<uint64_t, const program::AddressSpace*, uint32_t>;
  struct SiteHash {
    size_t operator()(const SiteKey& key) const { return std::get<0>(key); }
  };

  static SiteKey key_of(const program::PlacedInstruction& at) { return {at.pc, at.space, at.bits}; }
  Site& site_of(const program::PlacedInstruction& instruction);
  void add_block(const program::Block& block);
  void close(Hart& hart, uint64_t next_pc);
  void count_runs(const trace::Runs& runs);
  void count_step(const trace::Step& step);

  std::vector<Entry> blocks_;  // by id
  std::unordered_map<SiteKey, Site, SiteHash> stepped_;
  Causes causes_;
  trace::HartStates<Hart> harts_;
  trace::InstructionFinder finder_;
};

}  // namespace hartline::views
