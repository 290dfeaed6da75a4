#include "formats/etrace/decode/sprints.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace hartline::etrace {
namespace {

using program::Block;
using program::dead_end;
using program::Exit;

/// Where the last few packets' runs begin, which is all that the backlog must know of them.
class PacketStarts {
 public:
  explicit PacketStarts(const Block** first) : first_(first) {}

  void set(size_t packet, const Block** start) { starts_[packet % starts_.size()] = start; }

  /// Before the backlog is advanced.
  void note(Backlog& backlog, size_t packets) const {
    Backlog::Mark mark = backlog.mark();
    const size_t base = mark.runs;
    for (size_t index = packets - std::min(packets, starts_.size()); index < packets; ++index) {
      mark.runs = base + static_cast<size_t>(starts_[index % starts_.size()] - first_);
      backlog.begin_packet(mark);
    }
  }

 private:
  const Block** first_;
  std::array<const Block**, std::bit_ceil(Backlog::doubted_packets + 1)> starts_{};
};

// The tables cannot be put back, so this loop never guesses. It stops before the first block that
// is anything but plain, even within a packet, and the walker goes on from there.
template <bool implicit_return, bool predicts>
Sprint sprint_in(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                 uint64_t& last_address) {
  constexpr size_t room = 4096;
  Position& position = track.position;
  const Block* block = track.finder.at(position.pc);
  if (block == nullptr || position.upper != nullptr) return {};

  const Options& options = track.options;
  const bool full_address = options.full_address;
  const bool sijump = options.sijump;
  const bool caches = options.jump_target_cache;
  const bool caches_returns = caches && options.irets;
  const uint32_t most_returns = track.most_returns();
  program::BlockFinder& finder = track.finder;
  auto& stack = track.tables.returns;
  auto& predictor = track.tables.predictor;
  auto& cache = track.tables.cache;

  const Block** const first = track.backlog.room(room + 1);
  const Block** const limit = first + room;
  const Block** out = first;
  PacketStarts starts(first);
  uint64_t address = last_address;
  uint64_t map = position.branch_map;
  uint64_t left = position.branches;  // outcomes, of which the last `predicted` are not in the map
  uint64_t predicted = 0;
  uint32_t returns = 0;
  bool retired = position.retired;

  const auto push_calls = [&] {
    for (size_t call = 0; implicit_return && call < block->calls; ++call) {
      stack.push(block->links[call]);
    }
  };

  size_t done = 0;
  bool within = false;
  for (; done < briefs.size() && limit - out > ptrdiff_t{room / 2}; ++done) {
    const Brief& brief = briefs[done];
    uint64_t target_pc = 0;
    const Block* target = nullptr;
    uint64_t keep = 0;
    if (brief.is(Brief::addressed)) {
      target_pc = rule.pc(brief.address, address, full_address);
      target = finder.at(target_pc);
      if (target == nullptr) break;
      keep = target->opens_with_branch ? 1 : 0;
    }
    if (predicts && brief.is(Brief::counted)) {
      if (keep != 0) break;
      predicted = brief.predicted();
    } else {
      map |= uint64_t{brief.branch_map} << left;
    }
    left += predicted + brief.branches;
    const unsigned fails = brief.is(Brief::failed) ? 1 : 0;
    const Block** const start = out;
    starts.set(done, start);

    within = true;
    while (out < limit) {
      const Block* next = nullptr;
      if (block->exit == Exit::branch) {
        if (left <= keep) break;
        auto outcome = static_cast<unsigned>(map & 1);
        if (predicts && left <= predicted) {
          outcome = predictor.predict(block->last_low) ^ (left == 1 ? fails : 0);
        }
        next = block->next[outcome].load(std::memory_order_acquire);
        if (next == &dead_end) break;
        if (predicts) predictor.learn(block->last_low, outcome);
        push_calls();
        map >>= 1;
        returns = 0;
        *out++ = std::exchange(block, next);
        if (--left != 0 || brief.has_target()) continue;
        retired = within = false;
        break;
      }

      if (block->exit != Exit::jump) break;
      if (sijump && block->jumps_sequentially) {
        next = block->returns ? nullptr : finder.at(block->successor[0]);
        if (next == nullptr) break;
        push_calls();
      } else if (implicit_return && block->returns && stack.depth() + block->calls > 0) {
        const uint64_t link = block->calls > 0 ? block->links[block->calls - 1] : stack.top();
        next = finder.at(link);
        if (next == nullptr || returns == most_returns || stack.depth_after(1) == 0) break;
        push_calls();
        stack.pop();
        ++returns;
        if (caches_returns) cache.put(link);
      } else {
        if (brief.is(Brief::indexed)) {
          target_pc = cache.at(brief.address);
          target = finder.at(target_pc);
        }
        if (target == nullptr || left != (target->opens_with_branch ? 1 : 0)) break;
        push_calls();
        if (caches) cache.put(target_pc);
        *out++ = std::exchange(block, target);
        address = target_pc;
        returns = 0;
        retired = true;
        within = false;
        break;
      }
      *out++ = std::exchange(block, next);
    }
    if (within) {
      retired = retired && out == start;
      break;
    }
    predicted = 0;
  }

  starts.note(track.backlog, done + (within ? 1 : 0));
  track.backlog.advance_to(out);
  predicted = std::min(predicted, left);
  position = {block->front().pc,
              retired,
              map,
              static_cast<unsigned>(left - predicted),
              predicted,
              predicted > 0 && briefs[done].is(Brief::failed),
              returns};
  last_address = address;
  return {done, within};
}

}  // namespace

// A branch costs one dependent load, with no test of where it led: a wrong path falls into
// `dead_end` and stays there, which one test at the end of the packet shows. The steps are taken
// in strides that overshoot, so that the number of branches seldom decides a jump of the host's.
Sprint sprint_baseline(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                       uint64_t& last_address) {
  constexpr size_t stride = 4;
  constexpr size_t most_runs = full_map_size + 2;

  const bool full_address = track.options.full_address;
  const Block* block = track.finder.at(track.position.pc);
  if (block == nullptr) return {};
  const Block** const first = track.backlog.room(briefs.size() * most_runs + stride);
  const Block** out = first;
  PacketStarts starts(first);
  uint64_t address = last_address;
  uint64_t spare_map = track.position.branch_map;
  unsigned spare = track.position.branches;

  size_t done = 0;
  for (; done < briefs.size(); ++done) {
    const Brief& brief = briefs[done];
    const uint64_t map = spare_map | uint64_t{brief.branch_map} << spare;
    const unsigned branches = spare + brief.branches;

    uint64_t outcomes = map;
    const Block* step = block;
    for (size_t taken = 0; taken <= branches; taken += stride) {
      for (size_t lane = 0; lane < stride; ++lane, outcomes >>= 1) {
        out[taken + lane] = step;
        step = step->next[outcomes & 1].load(std::memory_order_acquire);
      }
    }

    size_t runs = branches;
    if (brief.form != 0) {
      const uint64_t target_pc = rule.pc(brief.address, address, full_address);
      const Block* target = track.finder.at(target_pc);
      if (target == nullptr) break;
      const unsigned kept = target->opens_with_branch ? 1 : 0;
      if (kept > branches || out[branches - kept]->exit != Exit::jump) break;
      runs += 1 - kept;
      address = target_pc;
      block = target;
      spare = kept;
      spare_map = map >> (branches - kept);
    } else {
      if (out[branches] == &dead_end) break;
      block = out[branches];
      spare = 0;
      spare_map = 0;
    }
    starts.set(done, out);
    out += runs;
  }
  if (done == 0) return {};

  starts.note(track.backlog, done);
  track.backlog.advance_to(out);
  track.position = {block->front().pc, briefs[done - 1].has_target(), spare_map, spare};
  last_address = address;
  return {done};
}

Sprint sprint_with_modes(const Track& track, std::span<const Brief> briefs, AddressRule rule,
                         uint64_t& last_address) {
  const bool predicts = track.options.branch_prediction;
  const auto sprint = track.options.implicit_return
                          ? (predicts ? sprint_in<true, true> : sprint_in<true, false>)
                          : (predicts ? sprint_in<false, true> : sprint_in<false, false>);
  return sprint(track, briefs, rule, last_address);
}

}  // namespace hartline::etrace
