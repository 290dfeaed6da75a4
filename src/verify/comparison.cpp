#include "verify/comparison.h"

#include <fmt/core.h>

#include <utility>

#include "hartline/error.h"

namespace hartline::verify {
namespace {

using trace::Step;

constexpr size_t steps_shown_before = 8;

/// How far into a trace the other's start is looked for.
constexpr size_t start_window = size_t{1} << 16;

/// So many pcs in a row show that two traces are at one place.
constexpr size_t convincing_start = 4;
constexpr size_t convincing_return = 256;

/// The most items that may wait for the other trace to come to their hart.
constexpr size_t most_waiting_items = size_t{1} << 21;

bool is_interrupt(const Step& step) {
  return step.trap && step.trap->interrupt;
}

size_t backlog(const Feed& feed) {
  size_t items = 0;
  for (const auto& [hart, waiting] : feed.harts) items += waiting.size();
  return items;
}

bool pull_more(Feed& feed) {
  if (backlog(feed) <= most_waiting_items) return feed.pull();
  throw Error(ErrorCode::limit,
              "the traces' harts are too far out of step; compare them one at a time with --hart");
}

/// One hart's items in one trace.
class Side {
 public:
  Side(Feed& source, uint32_t hart, const trace::Description& format,
       std::array<uint64_t, excuse_count>& excused)
      : feed(source), fields(format.fields), items_(source.harts[hart]), excused_(excused) {}

  /// Null past the end.
  const Item* at(size_t index) {
    while (index >= items_.size()) {
      if (!pull_more(feed)) return nullptr;
    }
    return &items_[index];
  }

  const Step* step_at(size_t index) {
    const Item* item = at(index);
    return item != nullptr ? item->step() : nullptr;
  }

  /// The pcs of the next few instructions that did not trap, up to any gap.
  std::vector<uint64_t> path_from(size_t index, size_t length) {
    std::vector<uint64_t> path;
    for (const Item* item = at(index); item != nullptr && path.size() < length;
         item = at(++index)) {
      if (std::holds_alternative<trace::StateChange>(*item->event)) continue;
      const Step* step = item->step();
      if (step == nullptr || step->trap || !step->pc) break;
      path.push_back(*step->pc);
    }
    return path;
  }

  /// Whether the step at `index` begins this path, as far as this trace goes on with no trap.
  bool follows(size_t index, const std::vector<uint64_t>& path) {
    const Step* step = step_at(index);
    if (path.empty() || step == nullptr || step->pc != path.front()) return false;
    const std::vector<uint64_t> own = path_from(index, path.size());
    return !own.empty() && std::equal(own.begin(), own.end(), path.begin());
  }

  Item take() {
    Item item = std::move(items_.front());
    items_.pop_front();
    return item;
  }

  void skip(Excuse excuse) {
    if (take().step() != nullptr) ++excused_.at(static_cast<size_t>(excuse));
  }

  [[nodiscard]] bool is_ready() const { return !items_.empty() || feed.has_ended(); }
  [[nodiscard]] bool has(uint32_t field) const { return (fields & field) != 0; }
  void discard() { items_.clear(); }

  Feed& feed;
  uint32_t fields;
  bool after_gap = false;
  bool after_idle_loop = false;

 private:
  std::deque<Item>& items_;
  std::array<uint64_t, excuse_count>& excused_;
};

class HartComparison {
 public:
  HartComparison(uint32_t hart, Feed& expected, Feed& seen, const ComparisonRules& rules,
                 const ComparisonLimits& limits, Comparison& result)
      : hart_(hart),
        a_(expected, hart, rules.expected, result.excused[0]),
        b_(seen, hart, rules.seen, result.excused[1]),
        comparer_(rules),
        limits_(limits),
        result_(result) {}

  /// Takes one step of what has been read. False if it must wait for more, or is done.
  bool advance() {
    if (done_) {
      a_.discard();
      b_.discard();
    }
    if (done_ || !a_.is_ready() || !b_.is_ready()) return false;
    if (pass_other_event(a_) || pass_other_event(b_)) return true;
    if (a_.at(0) == nullptr || b_.at(0) == nullptr) return end();
    if (!std::exchange(started_, true) && !a_.after_gap && !b_.after_gap) align_starts();
    if (skip_extra(a_, b_) || skip_extra(b_, a_)) return true;

    StepPair pair{a_.take(), b_.take()};
    const Step& a = *pair.expected.step();
    const Step& b = *pair.seen.step();
    ++result_.steps;
    if (a_.after_gap || b_.after_gap) comparer_.forget();
    a_.after_gap = b_.after_gap = a_.after_idle_loop = b_.after_idle_loop = false;
    done_ = a.pc && b.pc && a.pc != b.pc;
    std::vector<Difference> differences;
    if (done_) {
      differences.push_back({"pc", fmt::format("{:#x}", *a.pc), fmt::format("{:#x}", *b.pc)});
    } else {
      differences =
          comparer_.compare(a, b, a_.feed.has_loose_accesses() || b_.feed.has_loose_accesses());
      done_ = !differences.empty() && a.trap.has_value() != b.trap.has_value();
    }
    if (!differences.empty()) report(pair, std::move(differences));
    history_.at(compared_++ % history_.size()) = std::move(pair);
    return true;
  }

 private:
  bool pass_other_event(Side& side) {
    const Item* item = side.at(0);
    if (item == nullptr || item->step() != nullptr) return false;
    const trace::Event& event = *item->event;
    if (const auto* change = std::get_if<trace::StateChange>(&event))
      comparer_.note(change->writes);
    side.after_gap |= std::holds_alternative<trace::Gap>(event);
    side.after_idle_loop |= std::holds_alternative<trace::IdleLoop>(event);
    side.take();
    return true;
  }

  /// One trace may begin in a boot ROM that the other leaves out.
  void align_starts() {
    if (a_.step_at(0)->pc == b_.step_at(0)->pc) return;
    const std::vector<uint64_t> of_a = a_.path_from(0, convincing_start);
    const std::vector<uint64_t> of_b = b_.path_from(0, convincing_start);
    for (size_t skipped = 1; skipped < start_window; ++skipped) {
      Side* longer = a_.follows(skipped, of_b) ? &a_ : b_.follows(skipped, of_a) ? &b_ : nullptr;
      if (longer == nullptr) continue;
      for (; skipped > 0; --skipped) longer->skip(Excuse::before_start);
      return;
    }
  }

  /// Passes over the next step of `side`, if `other` has a reason to lack it.
  bool skip_extra(Side& side, Side& other) {
    const Step& step = *side.step_at(0);
    const Step& rival = *other.step_at(0);
    const bool same_pc =
        step.pc == rival.pc || (!step.pc && rival.trap) || (!rival.pc && step.trap);
    const bool alike = same_pc && is_interrupt(step) == is_interrupt(rival);
    std::optional<Excuse> excuse;
    if (other.after_gap && !side.after_gap) {
      const bool found =
          rival.trap ? alike : side.follows(0, other.path_from(0, convincing_return));
      if (!found) excuse = Excuse::gap;
    } else if (is_interrupt(step) ? !other.has(trace::has_interrupts)
                                  : !same_pc && is_unshown_trap(side, other)) {
      excuse = Excuse::unshown_trap;
    } else if (other.after_idle_loop && !alike && !step.trap && step.instruction &&
               step.instruction->flow != isa::Flow::branch) {
      excuse = Excuse::idle_loop;
    }
    if (!excuse) return false;
    comparer_.note(step.writes);
    side.skip(*excuse);
    return true;
  }

  /// A format may list an instruction that traps as any other. Then only the jump tells.
  static bool is_unshown_trap(Side& side, Side& other) {
    const Step& step = *side.step_at(0);
    if (other.has(trace::has_exceptions)) return false;
    if (step.trap) return true;
    if (!side.has(trace::has_trapping_pcs) || side.has(trace::has_exceptions) ||
        other.has(trace::has_trapping_pcs)) {
      return false;
    }
    const Step* next = side.step_at(1);
    return next != nullptr && step.pc && next->pc == other.step_at(0)->pc &&
           *next->pc - *step.pc > 4;
  }

  bool end() {
    Side& longer = a_.at(0) != nullptr ? a_ : b_;
    const Side& shorter = &longer == &a_ ? b_ : a_;
    const Step* step = longer.step_at(0);
    if (step != nullptr && step->trap &&
        !shorter.has(step->trap->interrupt ? trace::has_interrupts : trace::has_exceptions)) {
      longer.skip(Excuse::unshown_trap);
      return true;
    }
    if (step != nullptr &&
        ((limits_.allow_prefix && started_) || shorter.after_gap || shorter.after_idle_loop)) {
      longer.skip(Excuse::after_end);
      return true;
    }
    done_ = true;
    if (step == nullptr) return false;
    const std::string pc = step->pc ? fmt::format("{:#x}", *step->pc) : "a step";
    const bool in_a = &longer == &a_;
    report({in_a ? a_.take() : Item{{}, next_index(0)}, in_a ? Item{{}, next_index(1)} : b_.take()},
           {{"pc", in_a ? pc : "end of trace", in_a ? "end of trace" : pc}});
    return false;
  }

  [[nodiscard]] uint64_t next_index(size_t side) const {
    if (compared_ == 0) return 0;
    const StepPair& last = history_.at((compared_ - 1) % history_.size());
    return (side == 0 ? last.expected : last.seen).index + 1;
  }

  void report(const StepPair& pair, std::vector<Difference> differences) {
    Mismatch mismatch{hart_, {}, pair, std::move(differences)};
    for (uint64_t at = compared_ - std::min<uint64_t>(compared_, history_.size());
         at < compared_ && result_.mismatches.empty(); ++at) {
      mismatch.before.push_back(history_.at(at % history_.size()));
    }
    result_.mismatches.push_back(std::move(mismatch));
  }

  uint32_t hart_;
  Side a_;
  Side b_;
  StepComparer comparer_;
  const ComparisonLimits& limits_;
  Comparison& result_;
  bool started_ = false;
  bool done_ = false;
  std::array<StepPair, steps_shown_before> history_;
  uint64_t compared_ = 0;
};

}  // namespace

Comparison compare(Feed& expected, Feed& seen, const ComparisonRules& rules,
                   const ComparisonLimits& limits) {
  Comparison result;
  std::map<uint32_t, HartComparison> harts;
  for (;;) {
    for (const Feed* feed : {&expected, &seen}) {
      for (const auto& entry : feed->harts) {
        harts.try_emplace(entry.first, entry.first, expected, seen, rules, limits, result);
      }
    }
    bool moved = false;
    for (auto& [number, hart] : harts) {
      for (bool more = true; more; moved |= more) {
        more = hart.advance();
        result.stopped_early =
            limits.max_errors > 0 && result.mismatches.size() >= limits.max_errors;
        if (result.stopped_early) return result;
      }
    }
    if (moved) continue;
    if (expected.has_ended() && seen.has_ended()) {
      if (harts.size() == expected.harts.size() && harts.size() == seen.harts.size()) return result;
      continue;
    }

    // The trace that is behind, which has the fewer steps waiting.
    Feed& behind = !seen.has_ended() && (expected.has_ended() || backlog(seen) <= backlog(expected))
                       ? seen
                       : expected;
    pull_more(behind);
  }
}

}  // namespace hartline::verify
