// A small trace for each rule of the verifier.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/bits.h"
#include "program/image.h"
#include "support/assembled.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

/// A program, and traces of it in RVVI-TEXT, where "@LABEL" stands for a pc and its instruction.
class Scenario {
 public:
  explicit Scenario(const std::string& source, const std::string& isa = "rv32ima_zicsr")
      : program_(source, isa) {}

  [[nodiscard]] std::string rvvi(const Words& lines,
                                 const std::string& parameters = "VLEN 0") const {
    std::string text = fmt::format("VERSION 0 1\nPARAMS 2 XLEN 32 {}\n", parameters);
    for (const std::string& line : lines) {
      const size_t at = line.find('@');
      if (at == std::string::npos) {
        text += line + '\n';
        continue;
      }
      const size_t end = std::min(line.find(' ', at), line.size());
      const uint64_t pc = program_.address(line.substr(at + 1, end - at - 1));
      text +=
          fmt::format("{} {:x} {:08x}{}\n", line.substr(0, at), pc, word_at(pc), line.substr(end));
    }
    return text;
  }

  [[nodiscard]] Words options(const std::string& core) const {
    const Words given = {"-", "--elf", program_.elf()};
    return core.empty() ? given : given + Words{"--core", folder_.write("core.toml", core)};
  }

  [[nodiscard]] nlohmann::json verdict(const Words& lines, const std::string& core = {}) const {
    return verdict_of(options(core), rvvi(lines));
  }

  [[nodiscard]] std::string gist(const Words& lines, const std::string& core = {}) const {
    return gist_of(verdict(lines, core));
  }

 private:
  [[nodiscard]] uint32_t word_at(uint64_t pc) const {
    const program::Image image = program::elf_image(program_.elf());
    const program::Segment& code = image.segments.front();
    return load<uint32_t>(code.bytes.subspan(pc - code.address, 4).data());
  }

  Assembled program_;
  TemporaryFolder folder_;
};

TEST(Verify, AReportShowsTheStepItsOperandsAndTheWrongBits) {
  const Scenario scenario("a: li a0, 5\nb: li a1, 7\nc: add a2, a0, a1");
  const Result result =
      run_hartline(Words{"verify"} + scenario.options(""),
                   scenario.rvvi({"RET @a X 10 5", "RET @b X 11 7", "RET @c X 12 10c"}));
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.out, HasSubstr(":5: error: wrong value written to x12\n  hart 0, step 2"));
  EXPECT_THAT(result.out, HasSubstr("in c+0x0 at "));
  EXPECT_THAT(result.out,
              HasSubstr("program.s:3\n"
                        "            0  80000000  li a0,5                      x10 = 0x5\n"
                        "            1  80000004  li a1,7                      x11 = 0x7\n"
                        "  >         2  80000008  add a2,a0,a1\n"
                        "  x12\n"
                        "    expected  0x00c\n"
                        "    seen      0x10c\n"
                        "                ^    bit 8\n"
                        "  operand x10 (a0) = 0x5, from step 0 at 80000000: li a0,5\n"
                        "  operand x11 (a1) = 0x7, from step 1 at 80000004: li a1,7\n"));
}

TEST(Verify, EitherValueOfAWrongWriteMayBeUsedButNoThird) {
  const Scenario scenario("a: li a0, 5; b: mv a1, a0; c: mv a2, a0; d: mv a3, a0");
  EXPECT_EQ(scenario.gist({"RET @a X 10 6", "RET @b X 11 5", "RET @c X 12 6"}), "0 x10");
  EXPECT_EQ(scenario.gist({"RET @a X 10 6", "RET @b X 11 5", "RET @c X 12 4"}), "0 x10, 2 x12");
}

TEST(Verify, AStepThatIsMissingOrDoubledIsOneReport) {
  const Scenario scenario("a: li a0, 1; b: addi a0, a0, 1; c: addi a0, a0, 1; d: addi a0, a0, 1");
  EXPECT_EQ(scenario.gist({"RET @a X 10 1", "RET @c X 10 3", "RET @d X 10 4"}), "1 pc");
  EXPECT_EQ(scenario.gist({"RET @a X 10 1", "RET @b X 10 2", "RET @b X 10 2", "RET @c X 10 3",
                           "RET @d X 10 4"}),
            "2 pc");
}

TEST(Verify, AnInstructionCannotBeTheFirstToWriteACsrThatItDoesNotName) {
  const Assembled program("li a0, 1; li a1, 2", "rv32i");
  const std::string log =
      "core   0: 3 0x80000000 (0x00100513) x10 0x00000001\n"
      "core   0: 3 0x80000004 (0x00200593) x11 0x00000002 c832_mscratch 0x00000007\n";
  EXPECT_EQ(gist_of(verdict_of({"-", "--elf", program.elf()}, log)), "1 mscratch");
}

TEST(Verify, ATraceOfAnotherProgramOrXlenIsNamedAsSuch) {
  const Assembled program("nop", "rv32i");
  const std::string trace = "VERSION 0 1\nPARAMS 1 XLEN 32\nRET 100 00000013\n";
  EXPECT_THAT(run_hartline({"verify", "-", "--elf", program.elf()}, trace).err,
              HasSubstr("no step lies in the program"));
  EXPECT_THAT(run_hartline({"verify", "-", "--hart", "3"}, trace).err,
              HasSubstr("no step is of hart 3"));
  EXPECT_THAT(run_hartline({"verify", "-", "--isa", "rv64gc"}, trace).err,
              HasSubstr("looks like RV32"));
  EXPECT_EQ(
      run_hartline({"verify", "-", "--isa", "rv64gc"}, "rvfi_pc_rdata,rvfi_insn,rvfi_ixl\n0,13,1\n")
          .status,
      2);
}

TEST(Verify, AnXIsWrongOnlyWhereTheValueIsKnown) {
  const Scenario scenario("a: mv a0, a1; b: li a2, 3");
  EXPECT_EQ(scenario.gist({"RET @a X 10 xxxxxxxx", "RET @b X 12 0000000x"}), "1 x12");
}

TEST(Verify, RamIsCheckedAndDevicesAreNot) {
  const Scenario scenario(
      "a: lui a0, 0x80000; b: lw a1, 16(a0); c: lui a0, 0x10000; d: lb a2, 0(a0); .word 0x55");
  const auto loads = [](const std::string& ram, const std::string& device) {
    return Words{"RET @a X 10 80000000", "RET @b X 11 " + ram, "RET @c X 10 10000000",
                 "RET @d X 12 " + device};
  };
  EXPECT_EQ(scenario.verdict(loads("55", "ffffff80"))["adopted"]["devices"], 1);
  EXPECT_EQ(scenario.gist(loads("55", "80")), "3 x12");
  EXPECT_EQ(scenario.verdict(loads("56", "0"))["mismatches"][0]["setting"], "memory");
  EXPECT_EQ(scenario.gist(loads("56", "0"),
                          "memory = [{address = 0, size = 0x8000_0010, kind = 'ram'},"
                          "{address = 0x8000_0010, size = 4, kind = 'shared'}]"),
            "pass");
}

TEST(Verify, AnInterruptMustBeEnabledAndGoToItsVector) {
  const Scenario scenario(
      "a: lui t0, 0x80000; b: addi t0, t0, 0x101; c: csrw mtvec, t0; d: csrwi mie, 8;"
      "e: csrwi mstatus, 8; f: csrwi mstatus, 0; g: nop; .org 0x108; h: nop; i: csrr a0, mepc");
  const Words start = {"RET @a X 5 80000000", "RET @b X 5 80000101", "RET @c C 305 80000101",
                       "RET @d C 304 8", "RET @e"};
  const std::string core = "modes = 'm'";
  EXPECT_EQ(scenario.gist(start + Words{"RET @i C 342 80000003 X 10 80000014"}, core), "pass");
  EXPECT_EQ(scenario.gist(start + Words{"RET @i C 342 80000003 X 10 80000018"}, core), "5 x10");
  EXPECT_EQ(scenario.gist(start + Words{"RET @h C 342 80000003"}, core), "5 pc");
  EXPECT_EQ(scenario.gist(start + Words{"RET @h C 342 80000002"}, core), "5 pc");
  EXPECT_EQ(scenario.gist(start + Words{"RET @f", "RET @i C 342 80000003 X 10 80000018"}, core),
            "6 pc");
}

TEST(Verify, WhatTheIsaLeavesOpenIsCheckedOnlyOnceTheCoreSays) {
  const Scenario scenario("a: lui a0, 0x80000; b: lh a1, 1(a0)");
  const Words loads = {"RET @a X 10 80000000", "RET @b X 11 5"};
  const Words traps = {"RET @a X 10 80000000", "TRAP @b C 342 4 C 343 0"};
  EXPECT_EQ(scenario.gist(loads), "pass");
  EXPECT_EQ(scenario.gist(traps), "pass");
  EXPECT_EQ(scenario.gist({traps[0], "TRAP @b C 342 4 C 343 80000000"}), "1 mtval");
  EXPECT_EQ(scenario.verdict(loads, "misaligned = 'trap'")["mismatches"][0]["setting"],
            "misaligned");
  EXPECT_EQ(scenario.verdict(traps, "tval = ['address']")["mismatches"][0]["setting"], "tval");
}

TEST(Verify, WhatRealCoresDoWithinTheIsaIsNoMismatch) {
  const auto passes = [](const std::string& source, const Words& lines,
                         const std::string& core = {}) {
    EXPECT_EQ(Scenario(source).gist(lines, core), "pass") << source;
  };
  passes("a: csrr a0, 0x600", {"RET @a MODE 1 X 10 5"});             // hstatus
  passes("a: csrw mstatus, x0; b: .word 0x00b58553; c: csrr a0, 1",  // fadd.s, fflags
         {"RET @a", "RET @b X 10 7", "RET @c X 10 1"}, "isa = 'rv32i_zicsr_zfinx'");
  passes("a: csrr a0, tselect; b: csrw tdata1, x0; c: csrr a0, tdata1",
         {"RET @a X 10 0", "RET @b", "RET @c X 10 28001048"});
  passes("a: lui a0, 0x80000; b: lw a1, 2(a0)",
         {"RET @a X 10 80000000", "TRAP @b C 342 5 C 343 80000004"});
  passes("a: csrr a0, pmpaddr0; b: csrwi pmpcfg0, 0x18; c: csrr a0, pmpaddr0",
         {"RET @a X 10 2000", "RET @b", "RET @c X 10 21ff"});
  passes(
      "z: li a0, 0x80; a: csrwi 0x747, 4; b: csrw pmpcfg0, a0; c: csrw pmpcfg0, x0; d: csrr a0, "
      "pmpcfg0",
      {"RET @z X 10 80", "RET @a", "RET @b C 3a0 80", "RET @c", "RET @d X 10 0"});
  passes("a: csrw mcounteren, x0; b: csrw mstatus, x0; c: csrr a0, mstatus",
         {"RET @a", "RET @b", "RET @c X 10 1800"});
  passes("a: csrw 0x320, x0; b: csrr a0, 0x320",
         {"RET @a", "RET @b X 10 fffffff8"});  // mcountinhibit
  passes("a: lui a0, 0x10000; b: lw a1, 4(a0)", {"RET @a X 10 10000000", "TRAP @b C 342 5"},
         "base = 'spike'");
}

TEST(Verify, AWaitInSModeTrapsOnlyIfItIsForbidden) {
  const Scenario scenario("a: csrr a0, sstatus; b: wfi");
  EXPECT_EQ(scenario.gist({"RET @a MODE 1 C 300 200000", "TRAP @b C 342 2"}), "pass");
  EXPECT_EQ(scenario.gist({"RET @a MODE 1 C 300 0", "TRAP @b C 342 2"}), "1 trap");
}

TEST(Verify, AnInstructionThatTheModelLacksIsAdoptedOnlyIfTheCoreHasIt) {
  const Scenario scenario(
      "a: .insn r 0x0b, 0, 0, a0, a1, a2; b: addi a1, a0, 1; c: .word 0x0d007557");
  const Words custom = {"RET @a X 10 77", "RET @b X 11 78"};
  EXPECT_EQ(scenario.verdict(custom)["mismatches"][0]["setting"], "isa");
  EXPECT_EQ(scenario.verdict(custom, "isa = 'rv32i_xmine'")["unmodelled_steps"], 1);
  EXPECT_EQ(scenario.gist({custom[0], "RET @b X 11 79"}, "isa = 'rv32i_xmine'"), "1 x11");
  const Words vsetvli = {"RET @b X 11 1", "RET @c X 10 4"};
  EXPECT_EQ(scenario.gist(vsetvli), "1 trap");
  EXPECT_EQ(gist_of(verdict_of(scenario.options(""), scenario.rvvi(vsetvli, "VLEN 128"))), "pass");
}

TEST(Verify, AnScMayFailButNotSucceedUnreserved) {
  const Scenario scenario(
      "a: lui a0, 0x80001; b: lr.w a1, (a0); c: sc.w a2, a0, (a0); d: sc.w a3, a0, (a0)");
  const Words start = {"RET @a X 10 80001000", "RET @b X 11 9"};
  EXPECT_EQ(scenario.gist(start + Words{"RET @c X 12 1", "RET @d X 13 1"}), "pass");
  EXPECT_EQ(scenario.gist(start + Words{"RET @c X 12 0", "RET @d X 13 0"}), "3 x13");
}

TEST(Verify, ALoadMayGiveWhatAnotherHartStoresBeforeOrAfter) {
  const Scenario scenario(
      "a: lui a0, 0x80000; b: lw a1, 16(a0); c: sw a0, 16(a0); d: nop; .word 0");
  const auto gist = [&](const Words& lines, const std::string& core = {}) {
    const Words start = {"HART 0 RET @a X 10 80000000", "HART 1 RET @a X 10 80000000",
                         "HART 1 RET @b X 11 0"};
    return gist_of(verdict_of(scenario.options(core), scenario.rvvi(start + lines, "NHART 2")));
  };
  const std::string store = "HART 1 RET @c";
  EXPECT_EQ(gist({store, "HART 0 RET @b X 11 0"}), "pass");
  EXPECT_EQ(gist({"HART 0 RET @b X 11 80000000", store}), "pass");
  EXPECT_EQ(gist({"HART 0 RET @b X 11 7", store}), "3 x11");
  EXPECT_EQ(gist({store, "HART 0 RET @b X 11 0"}, "ordered-memory = true"), "4 x11");
}

TEST(Verify, AWaiverCoversOnlyWhatItNamesAndIsCounted) {
  const Scenario scenario("a: li a0, 5; b: mul a1, a0, a0; c: div a2, a0, a0");
  const nlohmann::json verdict =
      scenario.verdict({"RET @a X 10 5", "RET @b X 11 18", "RET @c X 12 7"},
                       "[[waiver]]\nname = 'erratum 3'\ninstructions = ['mul']");
  EXPECT_EQ(gist_of(verdict), "2 x12");
  EXPECT_EQ(verdict["waived"], nlohmann::json({{"erratum 3", 1}}));
}

TEST(Verify, RepeatsAreFoldedAndMaxErrorsCountsReports) {
  const Scenario scenario("a: li a0, 1; b: li a1, 1; c: j a");
  const Words turn = {"RET @a X 10 3", "RET @b X 11 5", "RET @c"};
  const nlohmann::json verdict = scenario.verdict(turn + turn);
  EXPECT_EQ(gist_of(verdict), "0 x10 +1, 1 x11 +1");
  EXPECT_EQ(verdict["mismatch_count"], 4);
  EXPECT_EQ(gist_of(verdict_of(scenario.options("") + Words{"--max-errors", "1"},
                               scenario.rvvi(turn + turn))),
            "0 x10");
}

TEST(Verify, ATraceInWhichNothingCanBeCheckedDoesNotPass) {
  EXPECT_EQ(gist_of(verdict_of({"-", "--from", "rvvi"}, "VERSION 0 1\n")), "fail");
  EXPECT_EQ(gist_of(verdict_of({"-", "--from", "pcs"}, "80000000\n80000004\n")), "fail");
}

TEST(Verify, APathAloneIsCheckedWhileItsValuesAreKnown) {
  const Assembled program("li a0, 1; bnez a0, 1f; nop; 1: rdcycle a0; bnez a0, 2f; nop; 2: nop",
                          "rv32i_zicsr");
  const Words options = {"-", "--from", "pcs", "--elf", program.elf()};
  EXPECT_EQ(gist_of(verdict_of(options, "80000000\n80000004\n80000008\n")), "2 pc");
  for (const std::string end : {"80000014\n", "80000018\n"}) {
    const nlohmann::json verdict =
        verdict_of(options, "80000000\n80000004\n8000000c\n80000010\n" + end);
    EXPECT_EQ(gist_of(verdict), "pass");
    EXPECT_EQ(verdict["unchecked_turns"], 1);
  }
}

}  // namespace
}  // namespace hartline::test
