// Any one checked value of a good trace is changed, dropped or added: just that step is reported.

#include <fmt/core.h>

#include <random>

#include "base/text.h"
#include "jobs/verification.h"
#include "support/files.h"
#include "support/process.h"
#include "support/seeds.h"
#include "trace/event_store.h"
#include "trace/log_reading.h"
#include "verify/tandem/report.h"
#include "verify/tandem/verifier.h"

namespace hartline::tandem {
namespace {

using trace::Step;

/// A step with lists of its own.
struct Mutant {
  explicit Mutant(const Step& original)
      : step(original),
        reads(original.reads.begin(), original.reads.end()),
        writes(original.writes.begin(), original.writes.end()),
        accesses(original.accesses.begin(), original.accesses.end()) {}

  [[nodiscard]] Step whole() const {
    Step result = step;
    result.reads = reads;
    result.writes = writes;
    result.accesses = accesses;
    return result;
  }

  Step step;
  std::vector<trace::Register> reads;
  std::vector<trace::Register> writes;
  std::vector<trace::Access> accesses;
};

class Mutator {
 public:
  static constexpr unsigned kinds = 15;

  Mutator(const Rules& rules, const model::Design& design, std::mt19937_64& dice)
      : rules_(rules), design_(design), dice_(dice) {}

  /// Whether the step had such a value.
  bool mutate(Mutant& mutant, uint64_t kind) {
    Step& step = mutant.step;
    if (kind >= 9) return !step.trap && mutate_memory(mutant, kind);
    switch (kind) {
      case 0: return !step.trap && rules_.has(trace::has_x_reads) && flip_in(mutant.reads);
      case 1: return flip_in(mutant.writes);
      case 2: return drop_write(mutant);
      case 3: return add_write(mutant);
      case 4: return !step.trap && rules_.has(trace::has_next_pc) && flip(step.next_pc, 1, 12);
      case 5: return !step.trap && flip(step.pc, 20, 4);
      case 6:
        if (!step.instruction || step.trap || !rules_.has(trace::has_instruction)) return false;
        step.instruction = design_.decoder.decode(step.instruction->bits ^ 4U << dice_() % 14);
        return true;
      case 7:
        if (!step.scope.privilege || step.debug_mode == true) return false;
        step.scope.privilege = step.scope.privilege == isa::Privilege::user
                                   ? isa::Privilege::machine
                                   : isa::Privilege::user;
        return true;
      default:
        return step.trap && !step.trap->interrupt &&
               (dice_() % 2 == 0 ? flip(step.trap->tval, 2, 20) : flip(step.trap->cause, 4, 1));
    }
  }

 private:
  bool flip(std::optional<uint64_t>& value, unsigned lowest, unsigned count) {
    if (value) *value ^= uint64_t{1} << (lowest + dice_() % count);
    return value.has_value();
  }

  [[nodiscard]] bool is_checked(const trace::Register& entry) const {
    return entry.value.known == UINT64_MAX &&
           (entry.file != trace::RegisterFile::csr || design_.csrs[entry.index].changing == 0);
  }

  bool flip_in(std::vector<trace::Register>& list) {
    if (list.empty()) return false;
    trace::Register& entry = list[dice_() % list.size()];
    entry.value.bits ^= uint64_t{1} << dice_() % design_.xlen;
    return is_checked(entry);
  }

  /// A CSR's write may have changed nothing.
  static bool drop_write(Mutant& mutant) {
    const bool drops =
        mutant.writes.size() == 1 && mutant.writes[0].file != trace::RegisterFile::csr;
    mutant.writes.clear();
    return drops;
  }

  bool add_write(Mutant& mutant) {
    const auto index = static_cast<uint16_t>(1 + dice_() % 31);
    mutant.writes.push_back(
        {.index = index, .value = trace::Value::of(dice_() & design_.xlen_mask)});
    return rules_.has(trace::has_x_writes);
  }

  bool mutate_memory(Mutant& mutant, uint64_t kind) {
    std::vector<trace::Access>& accesses = mutant.accesses;
    if (kind == 9) {
      accesses.push_back({.type = trace::AccessType::store,
                          .size = 1,
                          .address = 0x400 + dice_() % 64,
                          .data = trace::Value::of(1)});
      return rules_.has(trace::has_addresses);
    }
    if (accesses.empty()) return false;
    const auto place = accesses.begin() + static_cast<long>(dice_() % accesses.size());
    trace::Access& access = *place;
    const bool stores = access.type == trace::AccessType::store;
    if (!stores && access.type != trace::AccessType::load) return false;
    switch (kind) {
      case 10: return flip(access.address, 3, 8);
      case 11: accesses.erase(place); return true;
      case 12: access.size = access.size == 1 ? 2 : 1; return stores;
      case 13:
        access.type = stores ? trace::AccessType::load : trace::AccessType::store;
        return true;
      default:
        // A load may show more of its word than it uses.
        access.data.bits ^= uint64_t{1} << dice_() % (uint64_t{8} * access.size);
        return access.data.known == UINT64_MAX &&
               (stores || (mutant.step.instruction &&
                           trace::access_shape(*mutant.step.instruction).size == access.size));
    }
  }

  const Rules& rules_;
  const model::Design& design_;
  std::mt19937_64& dice_;
};

class GoodTrace final : public trace::Sink {
 public:
  explicit GoodTrace(TraceOptions options)
      : options_(std::move(options)), job_(options_, {.max_errors = 0}) {
    job_.open.reader->read(*this);
  }

  void take(const trace::Event& event) override { store_.add(event); }

  /// `see` may replace each event, and has the verdict so far.
  Verdict replay(const std::function<void(size_t, trace::Event&, const Verdict&)>& see,
                 size_t end = SIZE_MAX, bool plainly = false) {
    const auto system = std::make_unique<model::System>(
        jobs::tracking_design(options_, *job_.open.reader), job_.open.reader->program().images());
    Rules rules = job_.rules;
    rules.without_shortcuts = plainly;
    const auto verifier = std::make_unique<Verifier>(rules, *system);
    for (size_t place = 0; place < std::min(end, store_.events().size()); ++place) {
      trace::Event event = store_.events()[place];
      see(place, event, verifier->verdict());
      verifier->take(event);
    }
    verifier->finish();
    return verifier->verdict();
  }

  /// The places of the steps that teach the model nothing, with their indices.
  std::vector<std::pair<size_t, uint64_t>> checked_steps(bool plainly) {
    std::vector<std::pair<size_t, uint64_t>> steps;
    Adoptions before{};
    const Verdict verdict = replay(
        [&](size_t place, trace::Event& event, const Verdict& so_far) {
          if (std::exchange(before, so_far.tally.adopted) != so_far.tally.adopted &&
              !steps.empty() && steps.back().first + 1 == place)
            steps.pop_back();
          if (std::holds_alternative<Step>(event) && so_far.tally.steps > 0)
            steps.emplace_back(place, so_far.tally.steps);
        },
        SIZE_MAX, plainly);
    EXPECT_TRUE(verdict.passes());
    steps.pop_back();
    return steps;
  }

  void expect_each_mutation_is_reported() {
    const std::vector<std::pair<size_t, uint64_t>> steps = checked_steps(false);
    ASSERT_EQ(steps, checked_steps(true));
    const test::Seeds seeds = test::seeds_or(0, 60);
    unsigned tried = 0;
    for (uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
      std::mt19937_64 dice(seed);
      Mutator mutator(job_.rules, job_.system.design, dice);
      for (int attempt = 0; attempt < 2000; ++attempt) {
        const std::pair<size_t, uint64_t> chosen = steps[dice() % steps.size()];
        Mutant mutant(std::get<Step>(store_.events()[chosen.first]));
        if (!mutator.mutate(mutant, seed % Mutator::kinds)) continue;
        const Verdict verdict = replay(
            [&](size_t place, trace::Event& event, const Verdict& /*so_far*/) {
              if (place == chosen.first) event = mutant.whole();
            },
            chosen.first + 1500);
        std::string reported;
        for (const Mismatch& each : verdict.mismatches)
          reported += fmt::format("{} x{} ", each.place.index, each.count);
        EXPECT_EQ(reported, fmt::format("{} x1 ", chosen.second))
            << fmt::format("{}: seed {}, kind {}", options_.path, seed, seed % Mutator::kinds)
            << to_text(verdict, job_.rules, job_.system.design, "\ntrace");
        ++tried;
        break;
      }
    }
    EXPECT_GT(tried, 30);
  }

 private:
  TraceOptions options_;
  jobs::Verification job_;
  trace::EventStore store_;
};

TEST(Mutations, OfTheModelsOwnRunAreEachReportedOnce) {
  const test::TemporaryFolder folder;
  const std::string elf = test::project_file("examples/jumps32.elf");
  test::output_of(
      {HARTLINE_COMMAND, "run", elf, "--steps", ":3000", "-o", folder.path("run.jsonl")});
  GoodTrace({.path = folder.path("run.jsonl"), .programs = {{.path = elf}}})
      .expect_each_mutation_is_reported();
}

struct MutatedCapture {
  const char* name;
  const char* trace;
  const char* elf;
  const char* core;
  uint64_t steps;
};

class MutationsOfCorpus : public test::CorpusTest,
                          public testing::WithParamInterface<MutatedCapture> {};

TEST_P(MutationsOfCorpus, AreEachReportedOnce) {
  GoodTrace({.path = test::corpus_file(GetParam().trace),
             .programs = {{.path = test::corpus_file(GetParam().elf)}},
             .core = GetParam().core,
             .end_step = GetParam().steps})
      .expect_each_mutation_is_reported();
}

INSTANTIATE_TEST_SUITE_P(Corpus, MutationsOfCorpus,
                         testing::Values(MutatedCapture{"picorv32", "picorv32/irq.rvfi.csv.zst",
                                                        "picorv32/irq.elf", "picorv32", 5000},
                                         MutatedCapture{"cv32e40x", "cv32e40x/traps.rvfi.csv.zst",
                                                        "cv32e40x/traps.elf", "cv32e40x", 3000},
                                         MutatedCapture{"log", "cv32e40x/traps.log.zst",
                                                        "cv32e40x/traps.elf", "cv32e40x", 3000},
                                         MutatedCapture{"flute", "bluespec/flute_paged.tv.zst",
                                                        "bluespec/flute_paged.elf", "flute", 7000},
                                         MutatedCapture{"piccolo", "bluespec/piccolo_traps.tv",
                                                        "bluespec/piccolo_traps.elf", "piccolo",
                                                        5000},
                                         MutatedCapture{"spike", "spike/jumps64.log.zst",
                                                        "programs/jumps64.elf", "spike", 5000}),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace hartline::tandem
