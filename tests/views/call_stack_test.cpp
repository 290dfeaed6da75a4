// Call stacks, on small programs whose every stack can be counted from the source.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "views/profiles.h"

namespace hartline::test {
namespace {

/// Runs, steps with marked traps, and a bare path must all give the same.
void expect_stacks(const std::string& source, const Counts& expected) {
  for (const std::string format : {"etrace", "jsonl", "pcs"})
    EXPECT_EQ(folded_stacks(TracedProgram(source, format).arguments()), expected) << format;
}

constexpr std::string_view nested_calls = R"(
  main: nop; jal f; end: j end
  f: mv s0, ra; nop; jal t0, g; mv ra, s0; ret
  g: nop; jr t0)";

TEST(CallStacks, CallsLinkThroughX1AndX5) {
  expect_stacks(std::string(nested_calls),
                {{"main", 2}, {"main;f", 5}, {"main;f;g", 2}, {"end", 1}});
}

TEST(CallStacks, ATailCallTakesItsCallersPlaceAndCountsAsACall) {
  const std::string source =
      "main: jal f; nop; end: j end\n f: nop; j g\n h: ret\n g: la t1, h; jr t1";
  expect_stacks(source, {{"main", 2}, {"main;f", 2}, {"main;g", 3}, {"main;h", 1}, {"end", 1}});
  EXPECT_EQ(profile_column(TracedProgram(source).arguments(), "calls")["h"], 1U);
}

TEST(CallStacks, ALongjmpUnwindsToItsFunction) {
  expect_stacks(
      "main: jal f; nop; end: j end\n f: mv s0, ra; la s1, 1f; jal g; nop; 1: mv ra, s0; ret\n"
      "g: jal h\n h: mv ra, s1; ret",
      {{"main", 2}, {"main;f", 6}, {"main;f;g", 1}, {"main;f;g;h", 2}, {"end", 1}});
}

TEST(CallStacks, ACoroutineShowsUnderItsPartnerHoweverOftenTheySwap) {
  const std::string source =
      "main: la t0, partner; li a0, 3; 1: jalr ra, t0; addi a0, a0, -1; bnez a0, 1b; end: j end\n"
      "partner: nop; 2: jalr t0, ra; j 2b";
  expect_stacks(source, {{"main", 12}, {"main;partner", 6}, {"end", 1}});
  EXPECT_EQ(profile_column(TracedProgram(source).arguments(), "calls")["partner"], 1U);
}

TEST(CallStacks, AHandlerShowsUnderWhatItInterrupted) {
  expect_stacks(
      "main: la t1, handler; csrw mtvec, t1; jal f; nop; end: j end\n f: ecall; ret\n"
      ".balign 4; handler: csrr t1, mepc; addi t1, t1, 4; csrw mepc, t1; jal t0, g; mret\n g: jr "
      "t0",
      {{"main", 5}, {"main;f", 2}, {"main;f;handler", 5}, {"main;f;handler;g", 1}, {"end", 1}});
}

TEST(CallStacks, AThreadThatATrapSwitchesOutGetsItsStackBack) {
  expect_stacks(R"(main: la t1, handler; csrw mtvec, t1; la s1, other; jal f; nop; end: j end
                   f: ecall; nop; ret
                   other: jal t0, g
                   g: ecall; nop
                   .balign 4; handler: csrr t1, mepc; csrw mepc, s1; addi s1, t1, 4; mret)",
                {{"main", 7},
                 {"main;f", 3},
                 {"main;f;handler", 4},
                 {"other", 1},
                 {"other;g", 1},
                 {"other;g;handler", 4},
                 {"end", 1}});
}

TEST(CallStacks, AThreadThatYieldsGetsItsStackBack) {
  expect_stacks(R"(main: la s1, other; jal t0, f; nop; end: j end
                   f: jal yield; nop; jr t0
                   other: nop; jal yield; nop
                   yield: mv t1, ra; mv ra, s1; mv s1, t1; ret)",
                {{"main", 4},
                 {"main;f", 3},
                 {"main;f;yield", 4},
                 {"other", 2},
                 {"other;yield", 4},
                 {"end", 1}});
}

TEST(CallStacks, CallersAreAddedAsATraceThatStartsMidStackReturnsToThem) {
  const TracedProgram run(
      "main: nop; jal f; nop; end: j end\n f: mv s0, ra; jal g; mv ra, s0; ret\n g: nop; ret");
  EXPECT_EQ(folded_stacks(run.arguments() + Words{"--since", "g"}),
            (Counts{{"main", 1}, {"main;f", 2}, {"main;f;g", 2}, {"end", 1}}));
}

TEST(CallStacks, AGapEndsTheStackAndEachHartHasItsOwn) {
  const Assembled program(nested_calls);
  const auto step = [&](int hart, const char* label, uint64_t offset) {
    return fmt::format(R"({{"hart": {}, "pc": "{:#x}"}})"
                       "\n",
                       hart, program.address(label) + offset);
  };
  const std::string trace = step(0, "main", 2) + step(1, "g", 0) + step(0, "f", 0) +
                            R"({"event": "gap", "reason": "stopped", "hart": 0})"
                            "\n" +
                            step(0, "f", 2);
  const TemporaryFolder folder;
  EXPECT_EQ(folded_stacks({folder.write("a.jsonl", trace), "--elf", program.elf()}),
            (Counts{{"main", 1}, {"main;f", 1}, {"f", 1}, {"g", 1}}));
}

TEST(CallStacks, AStrippedProgramHasFunctionsNamedByTheirAddresses) {
  const TracedProgram run(nested_calls);
  const std::string f = fmt::format("0x80000000;{:#x}", run.program.address("f"));
  const std::string g = fmt::format("{};{:#x}", f, run.program.address("g"));
  output_of({"riscv64-unknown-elf-strip", run.program.elf()});
  EXPECT_EQ(folded_stacks(run.arguments()), (Counts{{"0x80000000", 3}, {f, 5}, {g, 2}}));
}

TEST(CallStacks, NamesAreDemangledAndTheFirstAliasWins) {
  expect_stacks(
      "main: jal _ZN2ns1fEic; jal zeta; nop; end: j end\n _ZN2ns1fEic: ret\n zeta: alpha: ret",
      {{"main", 3}, {"main;ns::f(int, char)", 1}, {"main;alpha", 1}, {"end", 1}});
}

TEST(CallStacks, RecursionThatMakesEveryStackNewIsFoldedWithExactCosts) {
  // Each of a and b calls both, 18 deep: 2^18 stacks.
  const auto function = [](const char* name) {
    return fmt::format(
        "{}: beqz a0, 1f; addi sp, sp, -4; sw ra, 0(sp); addi a0, a0, -1; jal a; jal b;"
        "addi a0, a0, 1; lw ra, 0(sp); addi sp, sp, 4; 1: ret\n",
        name);
  };
  const TracedProgram run("main: li sp, 0x80100000; li a0, 17; jal a; nop; end: j end\n" +
                          function("a") + function("b"));
  const auto below = [](unsigned depth) { return (uint64_t{12} << depth) - 10; };
  Counts totals = profile_column(run.arguments(), "total");
  EXPECT_EQ(totals["a"], below(17));
  EXPECT_EQ(totals["b"], below(17) - (17 * 10 + 2));  // all but the chain of a alone
  EXPECT_EQ(profile_column(run.arguments(), "calls")["b"], (1U << 17) - 1);
  EXPECT_LT(folded_stacks(run.arguments()).size(), 70'000U);
}

TEST(CallStacks, TimeGoesToTheInstructionThatEndsIt) {
  const Assembled program("main: jal f; nop\n f: ret");
  const TemporaryFolder folder;
  const std::string trace = fmt::format(R"({{"pc": "0x80000000", "time": 100}}
      {{"pc": "{:#x}", "time": 107}}
      {{"pc": "{:#x}", "time": 109}})",
                                        program.address("f"), program.address("f") - 2);
  const Words arguments{folder.write("a.jsonl", trace), "--elf", program.elf()};
  EXPECT_EQ(profile_column(arguments, "self_time"), (Counts{{"main", 2}, {"f", 7}}));
  EXPECT_EQ(profile_column(arguments, "total_time"), (Counts{{"main", 9}, {"f", 7}}));
}

TEST(CallStacks, AHandlerMayReturnToALabelAfterItsTrap) {
  expect_stacks(R"(main: la t1, handler; csrw mtvec, t1; jal f; end: j end
                   f: ecall; done: ret
                   .balign 4; handler: csrr t1, mepc; addi t1, t1, 4; csrw mepc, t1; mret)",
                {{"main", 4}, {"main;f", 1}, {"main;f;handler", 4}, {"main;done", 1}, {"end", 1}});
}

}  // namespace
}  // namespace hartline::test
