// The C API, through the shared library.

#include <gmock/gmock.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <future>

#include "hartline/hartline.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;
using Checker = std::unique_ptr<hartline_checker, decltype(&hartline_close)>;

constexpr uint32_t usual_fields = HARTLINE_HAS_INSTRUCTION | HARTLINE_HAS_X_WRITES |
                                  HARTLINE_HAS_EXCEPTIONS | HARTLINE_HAS_CAUSES |
                                  HARTLINE_HAS_ACCESSES | HARTLINE_HAS_LOAD_DATA;
constexpr uint32_t li_x1_5 = 0x00500093;
constexpr uint32_t addi_x2_x1_1 = 0x00108113;

Checker open_checker(const Words& options, uint32_t carries = usual_fields,
                     decltype(&hartline_open) open = hartline_open) {
  std::vector<const char*> pointers;
  for (const std::string& option : options) pointers.push_back(option.c_str());
  pointers.push_back(nullptr);
  return {open(carries, pointers.data()), hartline_close};
}

hartline_status retire(const Checker& checker, uint64_t pc, uint32_t bits, uint32_t rd,
                       uint64_t value, const std::vector<hartline_access>& accesses = {}) {
  const hartline_register write{rd, value, 0};
  hartline_step step{};
  step.pc = pc;
  step.instruction = bits;
  step.writes = &write;
  step.write_count = 1;
  step.accesses = accesses.data();
  step.access_count = accesses.size();
  return hartline_retire(checker.get(), &step);
}

TEST(CApi, TwoCheckersShareNothing) {
  const Checker good = open_checker({"xlen=32"});
  const Checker bad = open_checker({"xlen=32", "name=dut"});
  EXPECT_EQ(retire(good, 0x100, li_x1_5, 1, 5), HARTLINE_OK);
  EXPECT_EQ(retire(bad, 0x100, li_x1_5, 1, 5), HARTLINE_OK);
  EXPECT_EQ(retire(bad, 0x104, addi_x2_x1_1, 2, 7), HARTLINE_FAILED);
  EXPECT_EQ(retire(good, 0x104, addi_x2_x1_1, 2, 6), HARTLINE_OK);

  EXPECT_THAT(hartline_news(bad.get()), HasSubstr("dut: error: wrong value written to x2"));
  EXPECT_STREQ(hartline_news(bad.get()), "");
  EXPECT_EQ(hartline_finish(bad.get()), HARTLINE_FAILED);
  EXPECT_EQ(hartline_wrong_steps(bad.get()), 1U);
  EXPECT_EQ(hartline_finish(good.get()), HARTLINE_OK);
  EXPECT_THAT(hartline_text(good.get()), HasSubstr("PASS"));
  EXPECT_EQ(hartline_steps(good.get()), 2U);
}

TEST(CApi, BelowTheLimitOnlyTheWrongCallSaysMismatch) {
  const Checker checker = open_checker({"xlen=64", "max-errors=0"});
  EXPECT_EQ(retire(checker, 0x100, li_x1_5, 1, 4), HARTLINE_MISMATCH);
  EXPECT_EQ(retire(checker, 0x104, addi_x2_x1_1, 2, 6), HARTLINE_OK);
  EXPECT_EQ(hartline_state(checker.get()), HARTLINE_MISMATCH);
  EXPECT_EQ(hartline_finish(checker.get()), HARTLINE_FAILED);
}

TEST(CApi, ATrapsCauseIsChecked) {
  for (const uint64_t cause : {11U, 4U}) {
    const Checker checker = open_checker({"xlen=32"});
    hartline_step ecall{};
    ecall.pc = 0x100;
    ecall.instruction = 0x73;
    EXPECT_EQ(hartline_trap(checker.get(), &ecall, 0, cause, 0),
              cause == 11 ? HARTLINE_OK : HARTLINE_FAILED);
  }
}

TEST(CApi, AnOutsideChangeReachesRegistersAndMemory) {
  for (const uint64_t loaded : {0x1234U, 0x1235U}) {
    const Checker checker = open_checker({"core=" + project_file("examples/lockstep/core.toml")});
    const hartline_register x1{HARTLINE_X + 1, 0x80001000, 0};
    const hartline_access store{0x80001000, 0x1234, 0, 4, 1};
    EXPECT_EQ(retire(checker, 0x80000000, li_x1_5, 1, 5), HARTLINE_OK);
    EXPECT_EQ(hartline_change(checker.get(), 0, &x1, 1, &store, 1), HARTLINE_OK);
    constexpr uint32_t lw_x2_x1 = 0x0000a103;
    EXPECT_EQ(retire(checker, 0x80000004, lw_x2_x1, 2, loaded, {{0x80001000, loaded, 0, 4, 0}}),
              loaded == 0x1234 ? HARTLINE_OK : HARTLINE_FAILED);
  }
}

TEST(CApi, AResetLetsThePcJump) {
  const Checker checker = open_checker({"xlen=32"});
  retire(checker, 0x100, li_x1_5, 1, 5);
  EXPECT_EQ(hartline_reset(checker.get(), 0), HARTLINE_OK);
  EXPECT_EQ(retire(checker, 0x100, li_x1_5, 1, 5), HARTLINE_OK);
  EXPECT_EQ(retire(checker, 0x100, li_x1_5, 1, 5), HARTLINE_FAILED);
}

TEST(CApi, ARunWithNoStepFails) {
  EXPECT_EQ(hartline_finish(open_checker({"xlen=32"}).get()), HARTLINE_FAILED);
}

TEST(CApi, MisuseIsAnErrorThatStays) {
  const auto error_of = [](const Checker& checker) {
    EXPECT_EQ(retire(checker, 0x100, li_x1_5, 1, 5), HARTLINE_ERROR);
    EXPECT_EQ(hartline_finish(checker.get()), HARTLINE_ERROR);
    return std::string(hartline_error(checker.get()));
  };
  EXPECT_THAT(error_of(open_checker({})), HasSubstr("XLEN"));
  EXPECT_THAT(error_of(open_checker({"max-error=1"})), HasSubstr("max-errors"));
  EXPECT_THAT(error_of(open_checker({"elf=nowhere.elf"})), HasSubstr("nowhere.elf"));
  EXPECT_THAT(error_of(open_checker({"xlen=32"}, 1U << 30)), HasSubstr("carries"));
  EXPECT_THAT(error_of(open_checker({"xlen=32"}, 0, hartline_open_bluespec)),
              HasSubstr("another kind of input"));

  const Checker checker = open_checker({"xlen=32"});
  hartline_retire(checker.get(), nullptr);
  EXPECT_THAT(error_of(checker), HasSubstr("null pointer"));
  EXPECT_EQ(hartline_retire(nullptr, nullptr), HARTLINE_ERROR);
}

TEST(CApi, AnErrorKeepsTheRecordAndLeavesNoVerdict) {
  const TemporaryFolder folder;
  const std::string json = folder.write("a.json", "an earlier pass");
  const Checker checker =
      open_checker({"xlen=32", "json=" + json, "record=" + folder.path("a.pcs")});
  retire(checker, 0x100, li_x1_5, 1, 5);
  hartline_retire(checker.get(), nullptr);
  EXPECT_EQ(hartline_finish(checker.get()), HARTLINE_ERROR);
  EXPECT_THAT(contents_of(folder.path("a.pcs")), testing::EndsWith("100\n"));
  EXPECT_FALSE(std::filesystem::exists(json));
  EXPECT_THAT(hartline_error(open_checker({"xlen=32", "json=" + json, "record=" + json}).get()),
              HasSubstr("both"));
}

TEST(CApi, AClosedPipeIsAnErrorAndNoSignal) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const auto before = std::signal(SIGPIPE, SIG_DFL);
  const Checker checker = open_checker({"xlen=32", "record=/dev/fd/" + std::to_string(ends[1])});
  for (const int end : ends) close(end);
  retire(checker, 0x100, li_x1_5, 1, 5);
  EXPECT_EQ(hartline_finish(checker.get()), HARTLINE_ERROR);
  EXPECT_THAT(hartline_error(checker.get()), HasSubstr("Broken pipe"));
  std::signal(SIGPIPE, before);
}

/// Step 3 loads 0x77 from where step 2 stored 5.
void load_wrongly(const Checker& checker) {
  retire(checker, 0x80000000, 0x800020b7, 1, 0x80002000);
  retire(checker, 0x80000004, 0x00500113, 2, 5);
  retire(checker, 0x80000008, 0x0020a023, 0, 0, {{0x80002000, 5, 0, 4, 1}});
  retire(checker, 0x8000000c, 0x0000a183, 3, 0x77, {{0x80002000, 0x77, 0, 4, 0}});
}

TEST(CApi, NoTrapToAnUnknownHandlerExcusesAWrongLoad) {
  const Checker checker =
      open_checker({"xlen=32"}, usual_fields & ~uint32_t{HARTLINE_HAS_EXCEPTIONS});
  load_wrongly(checker);
  retire(checker, 0x80000010, li_x1_5, 1, 5);
  EXPECT_EQ(hartline_finish(checker.get()), HARTLINE_FAILED);
  EXPECT_EQ(nlohmann::json::parse(hartline_json(checker.get()))["mismatches"][0]["index"], 3);
  EXPECT_EQ(retire(checker, 0x80000014, li_x1_5, 1, 5), HARTLINE_FAILED);
}

TEST(CApi, ALoadThatStillWaitsForAnotherHartIsNamedWhenALaterFaultStopsTheRun) {
  const Checker checker =
      open_checker({"harts=2", "core=" + project_file("examples/lockstep/core.toml")});
  load_wrongly(checker);
  EXPECT_EQ(retire(checker, 0x80000010, li_x1_5, 1, 6), HARTLINE_FAILED);
  EXPECT_THAT(hartline_text(checker.get()),
              HasSubstr("Suspect:    step 3 of hart 0, at 0x8000000c"));
}

TEST(CApi, AProgramInCBuildsWithThePkgConfigFlags) {
  const TemporaryFolder folder;
  const std::string source = folder.write("a.c", R"(#include <hartline/hartline.h>
    int main(void) { hartline_close(hartline_open(0, 0)); return 0; })");
  const std::string script =
      R"(cc -std=c99 -pedantic -Wall -Werror "$1" -o "$1.out" $(pkg-config --cflags --libs "$2"))";
  const Result result = run({"sh", "-c", script + " -Wl,--allow-shlib-undefined", "sh", source,
                             std::string(HARTLINE_SIMULATIONS) + "/../../hartline.pc"});
  EXPECT_EQ(result.status, 0) << result.err;
}

using CApiCorpus = CorpusTest;

TEST_F(CApiCorpus, BluespecsBytesInAnyPiecesGiveTheVerdictOfTheCommand) {
  const auto fed = [](const std::string& name, size_t piece) {
    const Checker checker = open_checker({"elf=" + corpus_file("bluespec/" + name + ".elf"),
                                          "core=" + name.substr(0, name.find('_')), "max-errors=0"},
                                         0, hartline_open_bluespec);
    const std::string text = contents_of(corpus_file("bluespec/" + name + ".tv"));
    for (size_t at = 0; at < text.size(); at += piece)
      hartline_feed(checker.get(), bytes_of(text).data() + at, std::min(piece, text.size() - at));
    hartline_finish(checker.get());
    return nlohmann::json::parse(hartline_json(checker.get()));
  };
  for (const std::string name :
       {"piccolo_traps", "piccolo_corners", "flute_loaded", "flute_corners"}) {
    const nlohmann::json expected = verdict_of({corpus_file("bluespec/" + name + ".tv"), "--elf",
                                                corpus_file("bluespec/" + name + ".elf"), "--core",
                                                name.substr(0, name.find('_'))});
    auto by_byte = std::async(std::launch::async, fed, name, 1);
    EXPECT_EQ(fed(name, 1000), expected) << name;
    EXPECT_EQ(by_byte.get(), expected) << name;
  }
}

}  // namespace
}  // namespace hartline::test
