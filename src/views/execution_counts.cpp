#include "views/execution_counts.h"

#include <algorithm>

#include "trace/merging_fork.h"

namespace hartline::views {

Site& ExecutionCounts::site_of(const program::PlacedInstruction& instruction) {
  const auto [entry, is_new] = stepped_.try_emplace(key_of(instruction));
  if (is_new) entry->second.instruction = instruction;
  return entry->second;
}

void ExecutionCounts::add_block(const program::Block& block) {
  if (block.id >= blocks_.size()) blocks_.resize(block.id + 1);
  Entry& entry = blocks_[block.id];
  entry.block = &block;
  entry.pc = block.front().pc;
  if (block.exit != program::Exit::branch) return;
  entry.target = block.successor[0];
  if (block.successor[1] != entry.target) entry.after = block.successor[1];
}

void ExecutionCounts::close(Hart& hart, uint64_t next_pc) {
  if (!hart.first_pc) hart.first_pc = next_pc;
  const auto open = std::exchange(hart.open, {});
  if (next_pc == nowhere) return;
  if (const auto* id = std::get_if<uint32_t>(&open)) blocks_[*id].went_to(next_pc);
  if (Site* const* site = std::get_if<Site*>(&open)) {
    const program::PlacedInstruction& branch = (*site)->instruction;
    if (next_pc == isa::target_of(branch, branch.pc)) {
      ++(*site)->taken;
    } else if (next_pc == isa::address_after(branch, branch.pc)) {
      ++(*site)->not_taken;
    }
  }
}

void ExecutionCounts::count_runs(const trace::Runs& runs) {
  if (runs.blocks.empty()) return;
  Hart& hart = harts_[runs.scope.hart];
  close(hart, runs.blocks.front()->front().pc);

  Entry none;
  Entry* last = &none;
  std::span<Entry> table = blocks_;
  for (const program::Block* block : runs.blocks) {
    if (block->id >= table.size() || table[block->id].block == nullptr) [[unlikely]] {
      const program::Block* before = last->block;
      add_block(*block);
      table = blocks_;
      if (before != nullptr) last = &table[before->id];
    }
    Entry& entry = table[block->id];
    last->went_to(entry.pc);
    ++entry.count;
    last = &entry;
  }
  hart.open = runs.blocks.back()->id;
}

void ExecutionCounts::count_step(const trace::Step& step) {
  Hart& hart = harts_[step.scope.hart];
  close(hart, step.pc.value_or(nowhere));
  if (step.trap && step.trap->cause) ++causes_[{step.trap->interrupt, *step.trap->cause}];
  if (!step.pc || !trace::is_executed(step)) return;

  const isa::Instruction* known =
      step.instruction ? &*step.instruction : finder_.at(step.space, *step.pc);
  Site& site = site_of({known != nullptr ? *known : isa::Instruction{}, *step.pc, step.space});
  ++site.count;
  if (site.instruction.flow != isa::Flow::branch) return;
  hart.open = &site;
  if (step.next_pc) close(hart, *step.next_pc);
}

void ExecutionCounts::take(const trace::Event& event) {
  if (const auto* runs = std::get_if<trace::Runs>(&event)) return count_runs(*runs);
  if (const auto* step = std::get_if<trace::Step>(&event)) return count_step(*step);
  if (const auto* gap = std::get_if<trace::Gap>(&event); gap != nullptr && !gap->data_only)
    close(harts_[gap->hart], nowhere);
}

std::unique_ptr<trace::Fork> ExecutionCounts::fork() {
  return std::make_unique<trace::MergingFork<ExecutionCounts>>(*this);
}

void ExecutionCounts::absorb(ExecutionCounts& later) {
  for (const Entry& entry : later.blocks_) {
    if (entry.count == 0) continue;
    if (entry.block->id >= blocks_.size() || blocks_[entry.block->id].block == nullptr)
      add_block(*entry.block);
    blocks_[entry.block->id] += entry;
  }
  for (const auto& [key, site] : later.stepped_) site_of(site.instruction) += site;
  for (const auto& [cause, count] : later.causes_) causes_[cause] += count;
  for (auto& [number, theirs] : later.harts_) {
    Hart& hart = harts_[number];
    close(hart, theirs.first_pc.value_or(nowhere));
    hart.open = theirs.open;
    if (Site** site = std::get_if<Site*>(&hart.open)) *site = &site_of((*site)->instruction);
  }
  later.clear();
}

void ExecutionCounts::clear() {
  for (Executions& entry : blocks_) entry = {};
  stepped_.clear();
  causes_.clear();
  harts_ = {};
}

std::vector<Site> ExecutionCounts::sites() const {
  std::map<SiteKey, Site> all(stepped_.begin(), stepped_.end());
  for (const Entry& entry : blocks_) {
    if (entry.count == 0) continue;
    for (const program::PlacedInstruction* instruction : entry.block->instructions()) {
      Site& site = all[key_of(*instruction)];
      site.instruction = *instruction;
      site += instruction == &entry.block->back() ? Executions(entry) : Executions{entry.count};
    }
  }
  std::vector<Site> sites;
  sites.reserve(all.size());
  for (const auto& [key, site] : all) sites.push_back(site);
  return sites;
}

}  // namespace hartline::views
