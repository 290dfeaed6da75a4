// The sink behind `stats`. It counts runs by block, and looks inside each block once, at the end.
#pragma once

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

  void count_runs(const trace::Runs& runs);
  void count_step(const trace::Step& step);

  std::vector<BlockCount> blocks_;  // by id
  std::map<std::optional<isa::Privilege>, uint64_t> privileges_;
  std::map<const isa::Opcode*, uint64_t> stepped_;  // instructions that came as steps, by base
  std::map<std::pair<std::optional<uint64_t>, bool>, uint64_t> causes_;
  std::map<trace::AccessType, uint64_t> accesses_;
  Statistics totals_;  // its lists are not used
};

/// The counts that are not zero, the greatest first.
std::vector<Count> ranked(const std::map<std::string, uint64_t>& counts);

}  // namespace hartline::views
