#include "views/counter.h"

#include <algorithm>

#include "base/overloaded.h"
#include "trace/merging_fork.h"

namespace hartline::views {
namespace {

void add_all(std::span<uint64_t> to, std::span<const uint64_t> from) {
  for (size_t index = 0; index < from.size(); ++index) to[index] += from[index];
}

}  // namespace

[[gnu::always_inline]] inline void Counter::count_step(const trace::Step& step) {
  for (const trace::Access& access : step.accesses) ++accesses_[static_cast<size_t>(access.type)];
  ++count_of(step.scope.privilege);
  const isa::Opcode* base = step.instruction ? step.instruction->base : nullptr;
  ++stepped_[base != nullptr ? static_cast<size_t>(base - opcodes_.data()) : opcodes_.size()];
  if (step.instruction) totals_.compressed += step.instruction->length == 2 ? 1U : 0U;
}

void Counter::take(const trace::Event& event) {
  const auto* step = std::get_if<trace::Step>(&event);
  if (step != nullptr && !step->trap) return count_step(*step);
  count_other(event);
}

[[gnu::noinline]] void Counter::count_other(const trace::Event& event) {
  std::visit(Overloaded{
                 [&](const trace::Runs& runs) { count_runs(runs); },
                 [&](const trace::Step& step) { count_trap(step); },
                 [&](const trace::IdleLoop&) { ++totals_.idle_loops; },
                 [&](const trace::Gap& gap) {
                   ++totals_.gaps;
                   if (trace::is_fault(gap.reason)) ++totals_.faults;
                 },
                 [&](const trace::Access& access) {
                   if (access.part == trace::Access::Part::response) return;
                   ++accesses_[static_cast<size_t>(access.type)];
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
  count_of(runs.scope.privilege) += instructions;
}

void Counter::count_trap(const trace::Step& step) {
  if (step.trap) ++causes_[{step.trap->cause, step.trap->interrupt}];
  if (trace::is_executed(step)) return count_step(step);
  for (const trace::Access& access : step.accesses) ++accesses_[static_cast<size_t>(access.type)];
}

std::unique_ptr<trace::Fork> Counter::fork() {
  return std::make_unique<trace::MergingFork<Counter>>(*this);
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
  for (const auto& [cause, count] : other.causes_) causes_[cause] += count;
  for (const auto total : {&Statistics::compressed, &Statistics::gaps, &Statistics::faults,
                           &Statistics::idle_loops, &Statistics::unattached_accesses}) {
    totals_.*total += other.totals_.*total;
  }
  other.clear();
}

void Counter::clear() {
  for (BlockCount& entry : blocks_) entry.count = 0;
  privileges_ = {};
  std::fill(stepped_.begin(), stepped_.end(), 0);
  causes_.clear();
  accesses_ = {};
  totals_ = {};
}

Statistics Counter::statistics() const {
  Statistics statistics = totals_;
  std::map<const isa::Opcode*, uint64_t> opcodes = {{nullptr, stepped_.back()}};
  for (size_t index = 0; index < opcodes_.size(); ++index) {
    if (stepped_[index] > 0) opcodes[&opcodes_[index]] = stepped_[index];
  }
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
  std::map<std::string, uint64_t> privileges = {{"unknown", privileges_[unknown_privilege]}};
  for (size_t number = 0; number < unknown_privilege; ++number) {
    if (privileges_[number] == 0) continue;
    privileges[isa::privilege_name(static_cast<isa::Privilege>(number))] += privileges_[number];
  }
  std::map<std::string, uint64_t> causes;
  for (const auto& [cause, count] : causes_) {
    causes[trace::trap_name({cause.first, cause.second})] += count;
    statistics.traps += count;
    if (cause.second) statistics.interrupts += count;
  }
  std::map<std::string, uint64_t> accesses;
  for (size_t type = 0; type < accesses_.size(); ++type) {
    accesses[std::string(access_name(static_cast<trace::AccessType>(type)))] += accesses_[type];
  }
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
