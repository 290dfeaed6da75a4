#include "views/counter.h"

#include <algorithm>

#include "base/overloaded.h"

namespace hartline::views {
namespace {

class CounterFork final : public trace::Fork {
 public:
  explicit CounterFork(Counter& parent) : parent_(parent) {}

  trace::Sink& sink() override { return counter_; }
  [[nodiscard]] size_t held_bytes() const override { return 0; }
  void commit() override { parent_.absorb(counter_); }
  void discard() override { counter_.clear(); }

 private:
  Counter& parent_;
  Counter counter_;
};

template <class Key>
void add_all(std::map<Key, uint64_t>& to, const std::map<Key, uint64_t>& from) {
  for (const auto& [key, count] : from) to[key] += count;
}

}  // namespace

void Counter::take(const trace::Event& event) {
  std::visit(Overloaded{
                 [&](const trace::Runs& runs) { count_runs(runs); },
                 [&](const trace::Step& step) { count_step(step); },
                 [&](const trace::IdleLoop&) { ++totals_.idle_loops; },
                 [&](const trace::Gap& gap) {
                   ++totals_.gaps;
                   if (trace::is_fault(gap.reason)) ++totals_.faults;
                 },
                 [&](const trace::Access& access) {
                   if (access.part == trace::Access::Part::response) return;
                   ++accesses_[access.type];
                   ++totals_.unattached_accesses;
                 },
                 [](const auto&) {},
             },
             event);
}

void Counter::count_runs(const trace::Runs& runs) {
  uint64_t instructions = 0;
  std::span<BlockCount> table = blocks_;
  for (const program::Block* block : runs.blocks) {
    if (block->id >= table.size() || table[block->id].block == nullptr) [[unlikely]] {
      blocks_.resize(std::max<size_t>(blocks_.size(), block->id + 1));
      table = blocks_;
      table[block->id].block = block;
    }
    instructions += block->size;
    ++table[block->id].count;
  }
  privileges_[runs.scope.privilege] += instructions;
}

void Counter::count_step(const trace::Step& step) {
  for (const trace::Access& access : step.accesses) ++accesses_[access.type];
  if (step.trap) ++causes_[{step.trap->cause, step.trap->interrupt}];
  if (!trace::is_executed(step)) return;
  ++privileges_[step.scope.privilege];
  ++stepped_[step.instruction ? step.instruction->base : nullptr];
  if (step.instruction && step.instruction->length == 2) ++totals_.compressed;
}

std::unique_ptr<trace::Fork> Counter::fork() {
  return std::make_unique<CounterFork>(*this);
}

void Counter::absorb(Counter& other) {
  blocks_.resize(std::max(blocks_.size(), other.blocks_.size()));
  for (size_t id = 0; id < other.blocks_.size(); ++id) {
    const BlockCount& theirs = other.blocks_[id];
    if (theirs.count > 0) blocks_[id] = {theirs.block, blocks_[id].count + theirs.count};
  }
  add_all(privileges_, other.privileges_);
  add_all(stepped_, other.stepped_);
  add_all(accesses_, other.accesses_);
  add_all(causes_, other.causes_);
  for (const auto total : {&Statistics::compressed, &Statistics::gaps, &Statistics::faults,
                           &Statistics::idle_loops, &Statistics::unattached_accesses}) {
    totals_.*total += other.totals_.*total;
  }
  other.clear();
}

void Counter::clear() {
  for (BlockCount& entry : blocks_) entry.count = 0;
  privileges_.clear();
  stepped_.clear();
  causes_.clear();
  accesses_.clear();
  totals_ = {};
}

Statistics Counter::statistics() const {
  Statistics statistics = totals_;
  std::map<const isa::Opcode*, uint64_t> opcodes = stepped_;
  for (const auto& [block, count] : blocks_) {
    if (count == 0) continue;
    for (const program::PlacedInstruction* instruction : block->instructions()) {
      opcodes[instruction->base] += count;
      if (instruction->length == 2) statistics.compressed += count;
    }
  }

  std::map<std::string, uint64_t> groups;
  std::map<std::string, uint64_t> mnemonics;
  for (const auto& [opcode, count] : opcodes) {
    statistics.instructions += count;
    groups[std::string(opcode != nullptr ? isa::group_name(opcode->group) : "unknown")] += count;
    mnemonics[std::string(opcode != nullptr ? opcode->name : "unknown")] += count;
  }
  std::map<std::string, uint64_t> privileges;
  for (const auto& [privilege, count] : privileges_) {
    privileges[privilege ? isa::privilege_name(*privilege) : "unknown"] += count;
  }
  std::map<std::string, uint64_t> causes;
  for (const auto& [cause, count] : causes_) {
    causes[trace::trap_name({cause.first, cause.second})] += count;
    statistics.traps += count;
    if (cause.second) statistics.interrupts += count;
  }
  std::map<std::string, uint64_t> accesses;
  for (const auto& [type, count] : accesses_) accesses[std::string(access_name(type))] = count;
  statistics.accesses = ranked(accesses);
  statistics.groups = ranked(groups);
  statistics.mnemonics = ranked(mnemonics);
  statistics.privileges = ranked(privileges);
  statistics.causes = ranked(causes);
  return statistics;
}

std::vector<Count> ranked(const std::map<std::string, uint64_t>& counts) {
  std::vector<Count> list;
  for (const auto& [name, count] : counts) {
    if (count > 0) list.push_back({name, count});
  }
  std::stable_sort(list.begin(), list.end(),
                   [](const Count& a, const Count& b) { return a.count > b.count; });
  return list;
}

}  // namespace hartline::views
