// The sink behind `stats`. It counts runs by block, and looks inside each block once, at the end.
#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "hartline/statistics.h"
#include "trace/sink.h"

namespace hartline::views {

class Counter final : public trace::Sink {
 public:
  void take(const trace::Event& event) override;
  std::unique_ptr<trace::Fork> fork() override;

  /// All but what only the reader knows: `bytes` and `packets`. The program must still exist.
  [[nodiscard]] Statistics statistics() const;

  /// Moves the other's counts here.
  void absorb(Counter& other);
  void clear();

 private:
  struct BlockCount {
    const program::Block* block = nullptr;
    uint64_t count = 0;
  };

  static constexpr size_t unknown_privilege = 256;

  uint64_t& count_of(const std::optional<isa::Privilege>& privilege) {
    return privileges_[privilege ? static_cast<size_t>(*privilege) : unknown_privilege];
  }

  void count_other(const trace::Event& event);
  void count_trap(const trace::Step& step);
  void count_runs(const trace::Runs& runs);
  void count_step(const trace::Step& step);

  std::vector<BlockCount> blocks_;  // by id
  std::array<uint64_t, unknown_privilege + 1> privileges_{};
  std::span<const isa::Opcode> opcodes_ = isa::opcodes();
  /// Instructions that came as steps, by their base's place in `opcodes_`, and then the unknown.
  std::vector<uint64_t> stepped_ = std::vector<uint64_t>(opcodes_.size() + 1);
  std::map<std::pair<std::optional<uint64_t>, bool>, uint64_t> causes_;
  std::array<uint64_t, 256> accesses_{};  // by type
  Statistics totals_;                     // its lists are not used
};

/// The counts that are not zero, the greatest first.
std::vector<Count> ranked(const std::map<std::string, uint64_t>& counts);

}  // namespace hartline::views
