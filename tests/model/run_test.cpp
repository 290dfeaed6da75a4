// `hartline run`: its board, its endings, and its traces.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "support/assembled.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

const std::string host_words = "\n.balign 64\ntohost: .dword 0\nfromhost: .dword 0\n";
const std::string exit_with_a0 =
    "; slli a0, a0, 1; ori a0, a0, 1; la t0, tohost; sw a0, 0(t0); sw zero, 4(t0); j ." +
    host_words;

Result run_source(const std::string& source, const Words& options = {},
                  const std::string& isa = "rv32imac_zicsr") {
  const Assembled program(source, isa);
  return run_hartline(Words{"run", program.elf()} + options);
}

class RunOfCorpus : public CorpusTest {};

TEST_F(RunOfCorpus, PrintsEachChecksumAndTakesSpikesPath) {
  for (const auto& [name, checksum] : {std::pair{"words32", "words 5dc163df\n"},
                                       {"words64", "words 5dc163df\n"},
                                       {"jumps32", "jumps 9f57e29c\n"},
                                       {"jumps64", "jumps 8244df92\n"},
                                       {"floats32", "floats 5b676088\n"},
                                       {"floats64", "floats 5b676088\n"}}) {
    const std::string elf = corpus_file(fmt::format("programs/{}.elf", name));
    const Result plain = run_hartline({"run", elf});
    EXPECT_EQ(plain.status, 0);
    EXPECT_EQ(plain.out, checksum);
    const Result traced = run_hartline({"run", elf, "--to", "pcs"});
    EXPECT_EQ(traced.err, checksum);
    EXPECT_TRUE(
        same_lines(traced.out, contents_of(corpus_file(fmt::format("programs/{}.pcs.zst", name)))));
  }
}

TEST_F(RunOfCorpus, WritesTheValuesThatSpikeLogged) {
  const TemporaryFolder folder;
  output_of({HARTLINE_COMMAND, "run", corpus_file("programs/floats64.elf"), "--core", "spike", "-o",
             folder.path("run.rvvi")});
  const Result result = run_hartline(
      {"diff", corpus_file("spike/floats64.log.zst"), folder.path("run.rvvi"), "--allow-prefix"});
  EXPECT_EQ(result.status, 0) << result.out;
}

TEST_F(RunOfCorpus, TwoHartsKeepTheirCountersRight) {
  EXPECT_EQ(run_hartline({"run", corpus_file("programs/smp64.elf"), "--harts", "2"}).status, 0);
}

TEST(Run, AKernelWithTimersRunsAlikeWithOrWithoutATrace) {
  const Result plain = run_hartline({"run", project_file("examples/kernel64.elf")});
  EXPECT_EQ(plain.status, 0);
  EXPECT_THAT(plain.out, testing::StartsWith("kernel "));
  EXPECT_EQ(
      run_hartline({"run", project_file("examples/kernel64.elf"), "--to", "pcs", "-o", "/dev/null"})
          .out,
      plain.out);
}

TEST(Run, AnExitCodeOtherThan0IsAFault) {
  const Result result = run_source("li a0, 42" + exit_with_a0);
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("exited with code 42, after 6 steps"));
}

TEST(Run, AnOddCharacterInTohostIsNoExitOnRv32) {
  const Result result = run_source(
      "la t0, tohost; li t1, 'a'; li t2, 0x01010000; sw t1, 0(t0); sw t2, 4(t0); lw a0, 0(t0)" +
      exit_with_a0);
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.out, "a");
}

TEST(Run, TheHostCarriesOutAWrite) {
  const Result result = run_source(
      "la t1, call; sd t1, tohost, t0; 1: ld a0, fromhost; beqz a0, 1b; ld a0, call; addi a0, a0, "
      "-3" +
          exit_with_a0 + "call: .dword 64, 1, text, 3\ntext: .ascii \"hey\"",
      {}, "rv64imac");
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.out, "hey");
}

TEST(Run, StopsAtMaxSteps) {
  const Result result = run_source("1: addi a0, a0, 1; j 1b", {"--max-steps", "3", "--to", "pcs"});
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.out, "80000000\n80000002\n80000000\n");
  EXPECT_THAT(result.err, HasSubstr("stopped by --max-steps"));
}

TEST(Run, EndsWhenNothingMoreCanHappen) {
  for (const std::string source : {"nop; j .", "wfi"}) {
    EXPECT_THAT(run_source(source).err, HasSubstr("came to a standstill at 0x8000000"));
    EXPECT_EQ(run_source(source + host_words).status, 1);
  }
  const Result result = run_source("unimp");
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("the trap handler itself traps at 0x0"));
}

TEST(Run, AWaitSkipsToTheTimer) {
  const std::string source =
      "li t0, 0x2004000; li t1, 100; sw t1, 4(t0); sw zero, 0(t0); li t1, 0x80; csrw mie, t1; wfi; "
      "rdtimeh a0";
  EXPECT_THAT(run_source(source + exit_with_a0).err, HasSubstr("exited with code 100,"));
}

TEST(Run, TheIsaStringDecidesWhatIsIllegal) {
  const std::string start = "la t0, 1f; csrw mtvec, t0; li a1, 5; li a2, 0; ";
  const std::string end = "; j 2f; .balign 4; 1: li a0, 99; 2: nop" + exit_with_a0;
  const auto exit_of = [&](const std::string& code, const std::string& isa) {
    return run_source(start + code + end, {"--isa", isa}).err;
  };
  const std::string czero_nez = ".insn r 0x33, 7, 7, a0, a1, a2";
  EXPECT_THAT(exit_of(czero_nez, "rv32imc_zicond"), HasSubstr("code 5,"));
  EXPECT_EQ(exit_of(".insn r 0x33, 5, 7, a0, a1, a2", "rv32imc_zicond"), "");  // czero.eqz
  EXPECT_THAT(exit_of(czero_nez, "rv32imc"), HasSubstr("code 99,"));
  EXPECT_THAT(exit_of("mul a0, a1, a1", "rv32ic"), HasSubstr("code 99,"));
  EXPECT_THAT(exit_of("mul a0, a1, a1", "rv32emc"), HasSubstr("code 25,"));
  EXPECT_THAT(exit_of("mul a0, a1, x16", "rv32emc"), HasSubstr("code 99,"));
}

TEST(Run, AProgramOutsideTheCoresMemoryIsRefused) {
  const Assembled program("nop", "rv32i", 0x4000);
  const Result result = run_hartline({"run", program.elf(), "--core", "spike"});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("at 0x4000, where the core spike has no memory"));
}

}  // namespace
}  // namespace hartline::test
