// Verification of real cores: no false alarm, and each known fault.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/text.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

class VerifyCorpus : public CorpusTest {
 protected:
  /// The program is the file's namesake, unless it is named.
  static Words with_program(const std::string& trace, const std::string& elf = {}) {
    return {corpus_file(trace), "--elf",
            corpus_file(elf.empty() ? trace.substr(0, trace.find('.')) + ".elf" : elf)};
  }

  static void expect_pass(const Words& arguments) {
    EXPECT_EQ(gist_of(verdict_of(arguments)), "pass") << testing::PrintToString(arguments);
  }

  /// The instructions of a trace's reports, in order.
  static std::vector<std::string> reported_mnemonics(const std::string& trace,
                                                     const std::string& core) {
    const Result result =
        run_hartline(Words{"verify", "--max-errors", "0", "--core", core} + with_program(trace));
    std::vector<std::string> instructions;
    for (const std::string_view line : lines_of(result.out)) {
      if (line.starts_with("  >")) instructions.emplace_back(trim(line.substr(25, 28)));
    }
    return instructions;
  }
};

TEST_F(VerifyCorpus, SpikesLogsPassWithItsCoreAndWithNothing) {
  for (const std::string name :
       {"floats32", "floats64", "jumps32", "jumps64", "kernel32", "kernel64", "smp64"}) {
    const std::string log = fmt::format("spike/{}.log.zst", name);
    expect_pass(with_program(log, fmt::format("programs/{}.elf", name)) + Words{"--core", "spike"});
    expect_pass({corpus_file(log)});
  }
}

TEST_F(VerifyCorpus, AKernelPassesWithItsTrapsLeftOutAndFromMidway) {
  const TemporaryFolder folder;
  const std::string log = corpus_file("spike/kernel32.log.zst");
  const Words setup = {"--elf", corpus_file("programs/kernel32.elf"), "--core", "spike"};
  output_of({HARTLINE_COMMAND, "convert", log, "--out-set", "spike-log=commits", "-o",
             folder.path("commits.spike")});
  expect_pass(Words{folder.path("commits.spike")} + setup);
  expect_pass(Words{log, "--steps", "400123:420000"} + setup);
}

TEST_F(VerifyCorpus, PicoRv32PassesInEachFormat) {
  for (const std::string trace :
       {"mix.rvfi.csv.zst", "mix.trace", "mix.vcd.zst", "irq.rvfi.csv.zst", "irq.trace.zst"}) {
    expect_pass(with_program("picorv32/" + trace) + Words{"--core", "picorv32"});
  }
  expect_pass({corpus_file("picorv32/mix.rvfi.csv.zst")});
  expect_pass(with_program("picorv32/irq.trace.zst"));
}

TEST_F(VerifyCorpus, Cv32e40xPassesInEachFormat) {
  for (const std::string trace : {"mix.rvfi.csv.zst", "traps.rvfi.csv.zst", "corner.rvfi.csv"}) {
    expect_pass(with_program("cv32e40x/" + trace) + Words{"--core", "cv32e40x"});
    expect_pass(with_program("cv32e40x/" + trace));
  }
  for (const std::string trace : {"mix.log.zst", "mix.itb.log.zst", "corner.log", "corner.pcs"}) {
    expect_pass(with_program("cv32e40x/" + trace) + Words{"--core", "cv32e40x"});
  }
  expect_pass(with_program("cv32e40x/corner.rvfi.csv") +
              Words{"--core", "cv32e40x", "--steps", "260:"});
}

TEST_F(VerifyCorpus, AMemoryMapDecidesWhichAccessesFault) {
  const TemporaryFolder folder;
  const auto gist = [&](std::string_view io_attributes) {
    const std::string core = fmt::format(R"(base = "cv32e40x"
      memory = [{{ address = 0, size = 0x1_0000_0000, kind = "device" {} }}, {{ address = 0, size = 0x1_0000 }},
                {{ address = 0x2000_0000, size = 0x1000, kind = "error" }}, {{ address = 0xf000_0000, size = 0x4000 }}])",
                                         io_attributes);
    return gist_of(verdict_of(with_program("cv32e40x/corner.rvfi.csv") +
                              Words{"--core", folder.write("chip.toml", core)}));
  };
  EXPECT_EQ(gist(", execute = false, misaligned = false"), "pass");
  // With RAM there, the misaligned accesses at 0x10000041 should not have faulted.
  EXPECT_NE(gist(", execute = false, misaligned = false }, { address = 0x1000_0040, size = 8"),
            "pass");
}

TEST_F(VerifyCorpus, TheTrapsThatALogDoesNotMarkAreAllInferred) {
  const nlohmann::json verdict =
      verdict_of(with_program("cv32e40x/traps.log.zst") + Words{"--core", "cv32e40x"});
  EXPECT_EQ(gist_of(verdict), "pass");
  EXPECT_EQ(verdict["inferred"],
            nlohmann::json({{"exceptions", 56}, {"interrupts", 189 + 4}, {"halts", 4}}));
}

TEST_F(VerifyCorpus, BluespecsCoresPass) {
  for (const std::string trace :
       {"piccolo_mix.tv.zst", "piccolo_traps.tv", "piccolo_loaded.tv", "flute_mix.tv.zst",
        "flute_traps.tv.zst", "flute_loaded.tv", "flute_paged.tv.zst"}) {
    expect_pass(with_program("bluespec/" + trace) +
                Words{"--core", trace.substr(0, trace.find('_'))});
    expect_pass(with_program("bluespec/" + trace));
  }
}

TEST_F(VerifyCorpus, ThePublicRvviTracesPass) {
  for (const std::string name : {"dhrystones", "traps", "vectors", "cv32e40x-irq-v0.5-excerpt"}) {
    expect_pass({corpus_file(fmt::format("public/rvvi-text/{}.rvvi", name))});
  }
}

TEST_F(VerifyCorpus, ETraceIsCheckedAsFarAsValuesAreKnown) {
  const nlohmann::json verdict =
      verdict_of(with_program("etrace/delta/jumps64.te_inst_raw", "programs/jumps64.elf") +
                 Words{"--params", corpus_file("etrace/delta/rv64.scf")});
  EXPECT_EQ(gist_of(verdict), "pass");
  // It polls the UART once for each character of "jumps 8244df92\n".
  EXPECT_EQ(verdict["unchecked_turns"], 15);
}

TEST_F(VerifyCorpus, EachPicoRv32FaultIsFoundAtItsOrder) {
  const std::string table = contents_of(corpus_file("picorv32/faults.tsv"));
  const std::vector<std::string_view> rows = lines_of(table);
  ASSERT_EQ(rows.size(), 8);
  for (const std::string_view row : std::span(rows).subspan(1)) {
    SCOPED_TRACE(row);
    const std::vector<std::string_view> cells = split(row, '\t');
    const nlohmann::json verdict =
        verdict_of(with_program(fmt::format("picorv32/{}", cells[0]), "picorv32/mix.elf") +
                   Words{"--core", "picorv32"});
    ASSERT_FALSE(verdict["mismatches"].empty());
    EXPECT_EQ(verdict["mismatches"][0]["order"].dump(), cells[1]);
    EXPECT_EQ(verdict["mismatches"][0]["pc"],
              fmt::format("{:#x}", std::stoul(std::string(cells[2]), nullptr, 16)));
    // One core runs wild with unknown addresses.
    EXPECT_TRUE(verdict["mismatches"].size() == 1 || verdict["gaps"] > 0);
  }
}

/// 72 differ from Spike's on equal operands. Exact arithmetic shows 11 more to be wrong, in the
/// loops whose operands the earlier ones had changed: one `fdiv` and ten `fadd.s`, all one ulp
/// too high.
TEST_F(VerifyCorpus, FlutesFloatingPointFaultsAreFound) {
  const nlohmann::json verdict =
      verdict_of(with_program("bluespec/flute_fp.tv.zst") + Words{"--core", "flute"});
  EXPECT_EQ(verdict["mismatch_count"], 72 + 11);
  std::set<int> groups;  // which count the reset too
  for (const nlohmann::json& mismatch : verdict["mismatches"]) {
    groups.insert(mismatch["index"].get<int>() + 1);
    for (const nlohmann::json& repeat : mismatch["repeats"])
      groups.insert(repeat["index"].get<int>() + 1);
  }
  EXPECT_THAT(groups, testing::IsSupersetOf({859, 1220, 2479, 5277, 6269, 8635, 10537}));
  EXPECT_LT(verdict["mismatches"].size(), 20);
}

TEST_F(VerifyCorpus, WhatTheManualForbidsInCornersIsFound) {
  const std::vector<std::string> both = {"csrr a0,dcsr",
                                         "csrr a0,dpc",
                                         "csrr a0,dscratch0",
                                         "csrrw a1,mstatus,s1",
                                         "csrrs a0,mhartid,a1",
                                         "csrrc a0,cycle,a1",
                                         "rdcycle a0",
                                         "rdinstret a0",
                                         ".insn 0x40051513",
                                         ".insn 0x04a50533",
                                         ".insn 0x000d9067",
                                         ".insn 0x1014252f",
                                         "c.nop 1",
                                         "addi a0,a0,0",
                                         "c.li zero,1",
                                         "c.mv zero,a0",
                                         "c.slli zero,0x1"};
  EXPECT_THAT(reported_mnemonics("bluespec/piccolo_corners.tv", "piccolo"),
              testing::UnorderedElementsAreArray(both + Words{"lr.w a0,(a1)"}));
  EXPECT_THAT(reported_mnemonics("bluespec/flute_corners.tv", "flute"),
              testing::UnorderedElementsAreArray(both + Words{"csrrw a1,satp,s1", "csrrw a1,sie,s1",
                                                              "csrr a0,sie", "csrrw a1,sip,s1",
                                                              "csrr a0,sip", "frcsr a0"}));
}

}  // namespace
}  // namespace hartline::test
