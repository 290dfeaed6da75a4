#include "verify/comparison.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <list>

namespace hartline::verify {
namespace {

using namespace trace;
using Events = std::vector<Event>;

constexpr uint32_t with_values = has_x_writes | has_csr_writes | access_fields;

class Comparing : public testing::Test {
 protected:
  /// "same", or for each difference its index in the second trace, its field and its values.
  std::string outcome(const Events& expected, const Events& seen) {
    const auto reader = [](const Events& events) {
      return [&events](Sink& sink) {
        for (const Event& event : events) sink.take(event);
      };
    };
    Feed a(reader(expected), false);
    Feed b(reader(seen), false);
    std::string text;
    for (const Mismatch& mismatch : compare(a, b, rules, limits).mismatches) {
      for (const Difference& each : mismatch.differences) {
        text += fmt::format("{}{} {} {}/{}", text.empty() ? "" : "; ", mismatch.steps.seen.index,
                            each.field, each.expected, each.seen);
      }
    }
    return text.empty() ? "same" : text;
  }

  static Events path(std::initializer_list<uint64_t> pcs, uint32_t hart = 0) {
    Events events;
    for (const uint64_t pc : pcs) events.emplace_back(Step{.scope = {hart}, .pc = pc});
    return events;
  }

  Step writing(uint64_t pc, RegisterFile file, uint16_t index, Value value) {
    return {.pc = pc, .writes = {&registers_.emplace_back(Register{file, index, value}), 1}};
  }

  Step x(uint64_t pc, uint16_t index, uint64_t value) {
    return writing(pc, RegisterFile::x, index, Value::of(value));
  }

  Step accessing(AccessType type, uint64_t address, uint8_t size, uint64_t data) {
    return {
        .pc = 0,
        .accesses = {&accesses_.emplace_back(Access{0, type, size, address, Value::of(data)}), 1}};
  }

  static Step instruction(uint64_t pc, uint32_t bits, std::optional<Trap> trap = {}) {
    static const isa::Decoder decoder(isa::Isa::general(32));
    return {.pc = pc, .instruction = decoder.decode(bits), .trap = trap};
  }

  ComparisonRules rules{{with_values}, {with_values}, false, Ignored({})};
  ComparisonLimits limits{.max_errors = 0};

 private:
  std::list<Register> registers_;
  std::list<Access> accesses_;
};

TEST_F(Comparing, PathsThatPartAreOneDifferenceHoweverFarTheyGoOn) {
  EXPECT_EQ(outcome(path({0, 4, 8, 12, 16}), path({0, 4, 20, 24, 28})), "2 pc 0x8/0x14");
}

TEST_F(Comparing, ABootRomOnEitherSideIsPassedOver) {
  const Events plain = path({100, 104, 108});
  const Events booted = path({4096, 4100, 100, 104, 108});
  EXPECT_EQ(outcome(plain, booted), "same");
  EXPECT_EQ(outcome(booted, plain), "same");
  EXPECT_EQ(outcome(plain, path({4096, 4100})), "0 pc 0x64/0x1000");
}

TEST_F(Comparing, AnEarlyEndIsADifferenceUnlessAPrefixIsAllowed) {
  EXPECT_EQ(outcome(path({0, 4, 8}), path({0, 4})), "2 pc 0x8/end of trace");
  limits.allow_prefix = true;
  EXPECT_EQ(outcome(path({0, 4, 8}), path({0, 4})), "same");
  EXPECT_EQ(outcome({}, path({0})), "0 pc end of trace/0x0");
}

TEST_F(Comparing, EachHartIsOnItsOwn) {
  Events in_turn;
  Events apart;
  for (uint64_t step = 0; step < 4000; ++step) {
    in_turn.emplace_back(Step{.scope = {static_cast<uint32_t>(step % 2)}, .pc = step / 2});
    apart.emplace_back(Step{.scope = {step < 2000 ? 1U : 0U}, .pc = step % 2000});
  }
  EXPECT_EQ(outcome(in_turn, apart), "same");
  std::get<Step>(apart[3000]).pc = 1;
  EXPECT_EQ(outcome(in_turn, apart), "3000 pc 0x3e8/0x1");
  EXPECT_EQ(outcome(path({0}), path({0}, 3)), "0 pc 0x0/end of trace; 0 pc end of trace/0x0");
}

TEST_F(Comparing, AnEcallIsAlikeWhetherItRetiresOrTrapsAndOtherInstructionsAreNot) {
  rules.expected.fields = rules.seen.fields = trap_fields;
  EXPECT_EQ(outcome({instruction(0, 0x73, Trap{11})}, {instruction(0, 0x73)}), "same");
  EXPECT_EQ(outcome({instruction(0, 0x03, Trap{5})}, {instruction(0, 0x03)}),
            "0 trap load access fault/none");
}

TEST_F(Comparing, TrapsAreExcusedOnlyFromAFormatThatCannotShowThem) {
  const Events trapping = {Step{.pc = 0}, instruction(4, 0x03, Trap{5}), Step{.pc = 64},
                           Step{.pc = 68, .trap = Trap{7, true}}, Step{.pc = 128}};
  rules.expected.fields = trap_fields;
  EXPECT_EQ(outcome(trapping, path({0, 64, 128})), "same");
  EXPECT_EQ(outcome(trapping, path({0, 4, 64, 128})), "same");
  rules.seen.fields = trap_fields;
  EXPECT_EQ(outcome(trapping, path({0, 64, 128})), "1 pc 0x4/0x40");
}

TEST_F(Comparing, WritesThatAreWrongMissingOrExtraDiffer) {
  EXPECT_EQ(
      outcome({x(0, 5, 1), x(4, 6, 2), Step{.pc = 8}}, {x(0, 5, 3), Step{.pc = 4}, x(8, 7, 4)}),
      "0 x5 0x1/0x3; 1 x6 0x2/none; 2 x7 none/0x4");
  limits.max_errors = 1;
  EXPECT_EQ(outcome({x(0, 5, 1), x(4, 6, 2)}, {x(0, 5, 3), x(4, 6, 3)}), "0 x5 0x1/0x3");
  rules.seen.fields = 0;
  EXPECT_EQ(outcome({x(0, 5, 1)}, path({0})), "same");
}

TEST_F(Comparing, AFormatOfChangesMayLeaveOutOnlyAWriteThatChangesNothing) {
  rules.seen.changed_only = true;
  EXPECT_EQ(
      outcome({x(0, 5, 1), x(4, 5, 1), x(8, 5, 2)}, {x(0, 5, 1), Step{.pc = 4}, Step{.pc = 8}}),
      "2 x5 0x2/none");
}

TEST_F(Comparing, UnknownBitsDifferOnlyWithinOneFormat) {
  const Events known = {x(0, 5, 0x12)};
  const Events partly = {writing(0, RegisterFile::x, 5, {0x10, ~uint64_t{15}})};
  EXPECT_EQ(outcome(known, partly), "same");
  rules.same_format = true;
  EXPECT_EQ(outcome(known, partly), "0 x5 0x12/0x1x");
}

TEST_F(Comparing, MemoryIsComparedByTheByte) {
  const Step word = accessing(AccessType::load, 0x100, 4, 0x44332211);
  EXPECT_EQ(outcome({word}, {accessing(AccessType::load, 0x102, 1, 0x33)}), "same");
  EXPECT_EQ(outcome({word}, {accessing(AccessType::load, 0x102, 1, 0x34)}),
            "0 load data 0x33/0x34");
  EXPECT_EQ(outcome({accessing(AccessType::store, 0x100, 4, 1)},
                    {accessing(AccessType::store, 0x100, 2, 1)}),
            "0 store address 0x100, 4 bytes/0x100, 2 bytes");
}

TEST_F(Comparing, WhatIsIgnoredTakesTheResultThatItFeedsWithIt) {
  rules.ignored = Ignored({"t0,mcycle", "0x100..0x103"});
  const auto reading = [&](Step step, uint64_t value) {
    step.writes = x(0, 10, value).writes;
    return step;
  };
  const Step counter = instruction(0, 0xb0002573);  // csrr a0,mcycle
  EXPECT_EQ(outcome({x(0, 5, 1), reading(counter, 1),
                     reading(accessing(AccessType::load, 0x100, 4, 1), 1), x(0, 6, 1)},
                    {x(0, 5, 2), reading(counter, 2),
                     reading(accessing(AccessType::load, 0x100, 4, 2), 2), x(0, 6, 2)}),
            "3 x6 0x1/0x2");
}

TEST_F(Comparing, GoesOnAfterAGapOrAnIdleLoop) {
  const Events whole = path({0, 4, 8, 4, 12, 16});
  EXPECT_EQ(outcome(whole, {Step{.pc = 0}, Gap{}, Step{.pc = 4}, Step{.pc = 12}, Step{.pc = 16}}),
            "same");
  const Step spin = instruction(4, 0x6f);
  EXPECT_EQ(outcome({spin, spin, spin, Step{.pc = 64}}, {spin, IdleLoop{}, Step{.pc = 64}}),
            "same");
}

}  // namespace
}  // namespace hartline::verify
