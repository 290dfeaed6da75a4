// Whatever ran, and however it was encoded, decoding gives it back.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "base/overloaded.h"
#include "base/text.h"
#include "formats/etrace/decode/reader.h"
#include "formats/etrace/encode/random_run.h"
#include "formats/etrace/encode/writer.h"
#include "formats/etrace/scenario.h"
#include "formats/jsonl/writer.h"
#include "support/seeds.h"

namespace hartline::etrace {
namespace {

/// An instruction's address, or a trap's cause; and what else is compared of it.
struct Item {
  uint64_t pc = 0;
  std::optional<uint64_t> cause = {};
  std::vector<std::pair<uint64_t, uint64_t>> accesses = {};

  bool operator==(const Item&) const = default;
};

class ItemCollector final : public trace::Sink {
 public:
  void take(const trace::Event& event) override {
    std::visit(Overloaded{
                   [&](const trace::Runs& runs) {
                     for (const program::Block* block : runs.blocks) {
                       for (const auto* each : block->instructions()) items.push_back({each->pc});
                     }
                   },
                   [&](const trace::Step& step) { take_step(step); },
                   [&](const trace::Gap& gap) {
                     if (is_fault(gap.reason))
                       faults += fmt::format("byte {}: {}\n", gap.offset, gap.message);
                     if (gap.reason == trace::GapReason::lost && !gap.data_only)
                       losses.push_back(items.size());
                   },
                   [](const auto&) {},
               },
               event);
  }

  std::vector<Item> items;
  std::vector<size_t> losses;
  std::string faults;

 private:
  void take_step(const trace::Step& step) {
    if (is_executed(step)) items.push_back({*step.pc});
    for (const trace::Access& access : step.accesses) {
      items.back().accesses.emplace_back(access.address.value_or(0), access.data.bits);
    }
    if (step.trap) items.push_back({0, step.trap->cause});
  }
};

class Trial {
 public:
  explicit Trial(uint64_t seed) : dice_(seed), code_(dice_) {
    choose_habits();
    choose_modes();
    choose_transport();
    parameters = parameters_of(settings);
    if (filter_ > 0) set_filter();
    records = random_run(code_, habits, dice_.pick<size_t>({3, 40, 400, 3000}), dice_);
    if (habits.contexts != 0) keep_leaps_apart_from_traps();
    program.emplace(std::vector{program::raw_image("code", code_.bytes(), RandomProgram::origin)});
  }

  /// With `blocks`, consecutive instructions retire together.
  std::string encode(bool blocks = false, bool with_program = false) {
    Parameters used = parameters;
    used.port.retires_p = blocks ? 4 : 1;
    MemorySink stream;
    Writer writer(used, &stream, {}, with_program ? &*program : nullptr);
    for (size_t index = 0; index < records.size(); ++index) {
      IngressCycle cycle = records[index].cycle;
      IngressBlock block = records[index].block;
      if (blocks) index = join_into(block, cycle, index);
      if (used.port.itype_width_p == 3 && block.itype > Itype::uninferable) {
        const bool inferable =
            static_cast<int>(block.itype) % 2 == 1 && block.itype != Itype::function_return;
        block.itype = inferable ? Itype::none : Itype::uninferable;
      }
      std::vector<IngressAccess> accesses = records[index].accesses;
      for (IngressAccess& access : accesses) {
        if (used.data.split_loads && access.dtype == 0) access.lresp = load_okay;
        access.ldata = access.data;
      }
      cycle.blocks = {&block, 1};
      cycle.accesses = accesses;
      writer.take(0, cycle);
    }
    writer.finish();
    EXPECT_EQ(writer.totals().faults, 0U);
    return stream.bytes();
  }

  void decode(const std::string& stream, trace::Sink& sink, const ReadOptions& options) const {
    MemorySource source(test::bytes_of(stream));
    read(source, parameters, *program, sink, options);
    sink.finish();
  }

  /// What should have been traced, by this test's own reading of triggers and filters.
  [[nodiscard]] std::vector<Item> truth() const {
    std::vector<Item> items;
    bool on = true;
    for (const Record& record : records) {
      const IngressCycle& cycle = record.cycle;
      on |= cycle.trace_on;
      const bool passes =
          filter_ == 1 ? cycle.priv != 1 : filter_ != 2 || record.block.iaddr < bound();
      if (on && passes && !cycle.halted) {
        if (record.executed) items.push_back({record.block.iaddr});
        for (const IngressAccess& access : record.accesses) {
          items.back().accesses.emplace_back(parameters.options.no_daddress ? 0 : access.daddr,
                                             parameters.options.no_data ? 0 : access.data);
        }
        if (is_trap(record.block.itype)) items.push_back({0, cycle.cause});
      }
      on &= !cycle.trace_off;
    }
    return items;
  }

  /// Leaves out what the stream need not give: the turns of idle loops, traps at the edge of a
  /// filter, and accesses whose instructions are not determined.
  [[nodiscard]] std::vector<Item> comparable(const std::vector<Item>& items) const {
    std::vector<Item> kept;
    size_t since = 0;
    for (Item item : items) {
      if (!pairs_accesses()) item.accesses.clear();
      const auto again = std::find(kept.begin() + static_cast<ptrdiff_t>(since), kept.end(), item);
      const bool ends_stretch = item.cause || is_reported(item.pc, kept);
      if (habits.idles && !ends_stretch) kept.erase(again, kept.end());
      if (!item.cause || is_whole()) kept.push_back(item);
      if (ends_stretch) since = kept.size();
    }
    return kept;
  }

  [[nodiscard]] bool is_whole() const { return filter_ == 0 && habits.triggers == 0; }
  [[nodiscard]] bool is_lossy() const {
    return parameters.controls.buffer_size > 0 && !parameters.controls.inst_stall;
  }

  std::string settings = "ecause_width_p=5 mtvec=0x40000000";
  Habits habits;
  Parameters parameters;
  std::vector<Record> records;
  std::optional<program::Program> program;

 private:
  void set(std::string_view key, uint64_t value) { settings += fmt::format(" {}={}", key, value); }
  bool maybe(std::string_view key, uint64_t odds) {
    const bool on = dice_.one_in(odds);
    if (on) set(key, 1);
    return on;
  }

  void choose_habits() {
    habits = {.traps = dice_.pick<uint64_t>({0, 8, 100}),
              .stray_returns = dice_.pick<uint64_t>({0, 4, 40}),
              .contexts = dice_.pick<uint64_t>({0, 0, 6, 60}),
              .notifications = dice_.pick<uint64_t>({0, 0, 5, 50}),
              .triggers = dice_.pick<uint64_t>({0, 0, 0, 0, 10}),
              .halts = dice_.pick<uint64_t>({0, 0, 0, 50}),
              .branch_changes = dice_.pick<uint64_t>({2, 10, 300}),
              .retires_ecalls = dice_.one_in(2),
              .vectored = dice_.one_in(2)};
    filter_ = dice_.pick({0, 0, 0, 0, 1, 2});
    if (habits.vectored) set("mtvec", RandomProgram::origin + 1);
    if (habits.contexts != 0) settings += " nocontext_p=0 context_width_p=8";
    if (dice_.one_in(8)) {
      set("buffer-size", 64 + dice_.below(30));
      set("drain-cycles", 1 + dice_.below(12));
      if (maybe("inst-stall", 3)) set("data-stall", 1);
    } else {
      habits.idles = is_whole() && dice_.one_in(4);
    }
  }

  void choose_modes() {
    maybe("full-address", 5);
    maybe("implicit-except", 4);
    habits.sijump = maybe("si-jump", 2);
    if (maybe("implicit-return", 2)) {
      const uint64_t sizes = dice_.below(3);
      set("return_stack_size_p", sizes == 0 ? 0 : 1 + dice_.below(4));
      set("call_counter_size_p", sizes == 1 ? 0 : 1 + dice_.below(4));
      maybe("irets", 2);
    } else if (dice_.one_in(2)) {
      set("itype_width_p", 3);
    }
    const bool predicts = maybe("branch-prediction", 2);
    const bool caches = maybe("jump-target-cache", 2);
    set("bpred_size_p", 1 + dice_.below(7));
    set("cache_size_p", 1 + dice_.below(7));
    set("f0s_width_p", predicts && caches ? 1 : dice_.below(3));
    set("resync-mode", dice_.below(4));
    set("resync-max", dice_.pick<uint64_t>({0, 0, 2}));
    set("iaddress_lsb_p", dice_.below(2));
    set("iaddress_width_p", dice_.pick<uint64_t>({31, 32, 64}));
    if (dice_.one_in(4)) settings += " notime_p=0 time_width_p=16";
    settings += dice_.pick({"", " ioptions=pulp", " ioptions=standard"});
  }

  void choose_transport() {
    const uint64_t framing = dice_.below(4);
    set("framing", framing);
    if (framing != 0) {
      set("source-bits", dice_.pick<uint64_t>({0, 3, 8, 13}));
      set("timestamp-bytes", 1 + dice_.below(3));
      set("timestamps", dice_.pick<uint64_t>({0, 0, 1, 2}));
      set("block-size", dice_.pick<uint64_t>({0, 0, 64}));
      set("null-interval", dice_.pick<uint64_t>({0, 0, 100}));
    }
    if (!maybe("data-tracing", 4)) return;
    settings += dice_.pick({"", "", " no-address=1", " no-data=1"});
    maybe("full-data", 5);
    maybe("full-daddress", 5);
    if (maybe("reference-data", 3)) return;
    set("reference-data", 0);
    set("data-compress", dice_.below(3));
    set("data-diff-bits", 1 + dice_.below(2));
    maybe("split-loads", 3);
  }

  void set_filter() {
    FilterRules& rules = parameters.controls.filters;
    rules.comparators[0] = parse_comparator(fmt::format("iaddr < {}", bound()));
    rules.filters[0] = parse_filter(filter_ == 1 ? "privilege=0,3" : "comparator=0");
  }

  /// A trap's EPC cannot be told when the context leaps in the same cycle.
  void keep_leaps_apart_from_traps() {
    for (size_t index = 0; index < records.size(); ++index) {
      Record& record = records[index];
      if (record.cycle.ctype != Ctype::discontinuity || record.block.iretire > 0) continue;
      records.insert(records.begin() + static_cast<ptrdiff_t>(index++),
                     Record{{}, {.halted = true}});
    }
  }

  size_t join_into(IngressBlock& block, IngressCycle& cycle, size_t index) const {
    block.iretire <<= block.ilastsize;
    for (int more = 0; more < 3 && index + 1 < records.size(); ++more) {
      const Record& next = records[index + 1];
      if (block.itype != Itype::none || block.iretire == 0 || block.notify ||
          !records[index].accesses.empty() || next.block.iretire == 0 ||
          next.cycle.context != cycle.context) {
        break;
      }
      block = {block.iaddr,       block.iretire + (1U << next.block.ilastsize),
               next.block.itype,  next.block.ilastsize,
               next.block.sijump, next.block.notify};
      cycle.cause = next.cycle.cause;
      cycle.tval = next.cycle.tval;
      ++index;
    }
    return index;
  }

  [[nodiscard]] uint64_t bound() const { return code_.code[code_.code.size() * 3 / 4].pc; }

  [[nodiscard]] bool pairs_accesses() const {
    return parameters.controls.data_tracing && is_whole() && !habits.idles && !is_lossy() &&
           !(parameters.data.split_loads && parameters.options.no_daddress);
  }

  [[nodiscard]] bool is_reported(uint64_t pc, const std::vector<Item>& before) const {
    using Op = RandomProgram::Op;
    const auto at = std::find_if(code_.code.begin(), code_.code.end(),
                                 [&](const auto& instruction) { return instruction.pc == pc; });
    const bool paired = habits.sijump && !before.empty() && before.back().pc == pc - 4;
    return at->op == Op::branch || at->op > Op::paired_call ||
           (at->op == Op::paired_call && !paired);
  }

  Dice dice_;
  RandomProgram code_;
  int filter_ = 0;
};

testing::AssertionResult same_items(const std::vector<Item>& seen, const std::vector<Item>& truth) {
  if (seen == truth) return testing::AssertionSuccess();
  const auto index =
      std::mismatch(seen.begin(), seen.end(), truth.begin(), truth.end()).first - seen.begin();
  const auto around = [&](const std::vector<Item>& items) {
    std::string text;
    for (auto at = std::max<ptrdiff_t>(index - 12, 0); at < std::min(index + 8, std::ssize(items));
         ++at) {
      const Item& item = items[static_cast<size_t>(at)];
      text += fmt::format(
          "{}{}{} ", at == index ? "| " : "",
          item.cause ? fmt::format("trap{}", *item.cause) : fmt::format("{:x}", item.pc & 0xfff),
          item.accesses.empty() ? "" : "*");
    }
    return text;
  };
  return testing::AssertionFailure() << "item " << index << " of\n"
                                     << around(seen) << "\nshould be as in\n"
                                     << around(truth);
}

/// Each stretch between losses is one of the truth, and they come in order.
bool is_part_of(const ItemCollector& seen, const Trial& trial) {
  const std::vector<Item> truth = trial.comparable(trial.truth());
  std::vector<size_t> ends = seen.losses;
  ends.push_back(seen.items.size());
  auto from = truth.begin();
  size_t begin = 0;
  for (const size_t end : ends) {
    const std::vector<Item> part =
        trial.comparable({seen.items.data() + begin, seen.items.data() + end});
    from = std::search(from, truth.end(), part.begin(), part.end());
    if (from == truth.end() && !part.empty()) return false;
    from += std::ssize(part);
    begin = end;
  }
  return true;
}

void expect_round_trip(Trial& trial, const std::string& stream) {
  ItemCollector seen;
  trial.decode(stream, seen, {.walker = &plain_walker()});
  EXPECT_EQ(seen.faults, "");
  if (trial.is_lossy()) {
    EXPECT_TRUE(is_part_of(seen, trial));
  } else {
    EXPECT_TRUE(same_items(trial.comparable(seen.items), trial.comparable(trial.truth())));
  }
}

std::string events_of(const Trial& trial, const std::string& stream, const ReadOptions& options) {
  MemorySink text;
  trial.decode(stream, *jsonl::make_writer(text), options);
  return text.bytes();
}

void expect_decoders_agree(const Trial& trial, const std::string& stream) {
  const std::string plain = events_of(trial, stream, {.walker = &plain_walker()});
  EXPECT_TRUE(test::same_lines(events_of(trial, stream, {}), plain));
  EXPECT_TRUE(test::same_lines(events_of(trial, stream, {.threads = 2, .chunk_size = 40}), plain));
}

void for_each_trial(uint64_t first, uint64_t count, const std::function<void(Trial&)>& check) {
  const test::Seeds seeds = test::seeds_or(first, count);
  for (uint64_t seed = seeds.first; seed < seeds.end && !testing::Test::HasFailure(); ++seed) {
    Trial trial(seed);

    SCOPED_TRACE(fmt::format("seed {}: {}", seed, trial.settings));
    check(trial);
  }
}

TEST(RandomRuns, DecodeToThemselvesInAnyModes) {
  for_each_trial(0, 600, [](Trial& trial) { expect_round_trip(trial, trial.encode()); });
}

TEST(RandomRuns, DecodeAlikeByEitherWalkerOnAnyThreads) {
  for_each_trial(0, 150, [](Trial& trial) { expect_decoders_agree(trial, trial.encode()); });
}

TEST(RandomRuns, DecodeAlikeWhenDamagedToo) {
  for_each_trial(1000, 150, [](Trial& trial) {
    std::string stream = trial.encode();
    Dice dice(stream.size());
    for (int count = 0; count < 3; ++count)
      stream[dice.below(stream.size())] = static_cast<char>(dice.bits());
    // A damaged count in a loop that the predictor never leaves would be followed to its end.
    if (trial.parameters.options.branch_prediction) trial.parameters.options.bpred_size_p = 0;
    if (!trial.parameters.support.standard) expect_decoders_agree(trial, stream);
  });
}

TEST(RandomRuns, RetiredInBlocksGiveThePacketsOfOneAtATime) {  // RVET.9.6, RVET.9.27 to 9.31
  for_each_trial(2000, 300, [](Trial& trial) {
    if (!trial.is_whole() || trial.parameters.controls.buffer_size > 0) return;
    expect_round_trip(trial, trial.encode(true));
    const Parameters& parameters = trial.parameters;
    if (parameters.options.notime_p && parameters.transport.timestamps == Timestamps::none &&
        parameters.controls.resync_mode != ResyncMode::cycles) {
      EXPECT_TRUE(trial.encode(true, true) == trial.encode());
    }
  });
}

}  // namespace
}  // namespace hartline::etrace
