// hartline_rvfi_checker and hartline_rvvi_writer, on ports that real cores drove.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <deque>

#include "rtl/simulation.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

class RvfiChecker : public CorpusTest {
 protected:
  static std::vector<Ports> retirements(const std::string& csv) {
    std::vector<Ports> rows = rows_of(contents_of(corpus_file(csv)));
    for (Ports& row : rows) row["rvfi_valid"] = "1";
    return rows;
  }

  static Words pico(const std::string& program) {
    return {"core=picorv32", "elf=" + corpus_file("picorv32/" + program + ".elf")};
  }

  static std::vector<Ports> with_joined_csrs(std::vector<Ports> rows) {
    for (Ports& row : rows) {
      for (const char* part : {"rmask", "wmask", "rdata", "wdata"}) {
        Words values;
        for (const char* csr : {"dpc", "dcsr", "mscratch", "mtval", "mcause", "mepc", "mtvec",
                                "mip", "mie", "mstatus"}) {
          values.push_back(row.extract(fmt::format("rvfi_csr_{}_{}", csr, part)).mapped());
        }
        row[fmt::format("rvfi_csr_{}", part)] = side_by_side(values, 32);
      }
    }
    return rows;
  }

  /// Spike's two harts, two retirements a cycle, with the older in the higher channel.
  static std::vector<Ports> dual_issue_cycles() {
    const std::string log = corpus_file("spike/smp64.log.zst");
    std::array<std::deque<Ports>, 2> harts;
    for (const size_t hart : {0U, 1U}) {
      const std::vector<Ports> rows = rows_of(output_of(
          {HARTLINE_COMMAND, "convert", log, "--to", "rvfi", "--hart", std::to_string(hart)}));
      harts.at(hart).assign(rows.begin(), rows.end());
    }
    const std::map<std::string, unsigned> widths{
        {"valid", 1},     {"order", 64},    {"insn", 32},     {"mode", 2},
        {"rd_addr", 5},   {"rd_wdata", 64}, {"pc_rdata", 64}, {"pc_wdata", 64},
        {"mem_addr", 64}, {"mem_rmask", 8}, {"mem_wmask", 8}, {"mem_wdata", 64}};
    std::vector<Ports> cycles(4000);
    for (size_t cycle = 0; cycle < cycles.size(); ++cycle) {
      const size_t hart = cycle / 2500 % 2;  // Spike's turns are 5,000 steps.
      std::array<Ports, 4> channels;
      for (const size_t lane : {1U, 0U}) {
        channels.at(2 * hart + lane) = harts.at(hart).front();
        channels.at(2 * hart + lane)["rvfi_valid"] = "1";
        harts.at(hart).pop_front();
      }
      for (const auto& [port, width] : widths) {
        Words parts;
        for (Ports& channel : channels) parts.push_back(channel["rvfi_" + port]);
        cycles[cycle]["rvfi_" + port] = side_by_side(parts, width);
      }
    }
    return cycles;
  }

  TemporaryFolder folder;
};

TEST_F(RvfiChecker, PassesPicoRv32AndRecordsTheSameStepsByEitherWay) {
  const std::vector<Ports> rows = retirements("picorv32/irq.rvfi.csv.zst");
  for (const std::string name : {"plain", "general"}) {
    const Simulation run =
        simulate(name, pico("irq") + Words{"record=" + folder.path(name + ".jsonl")}, rows);
    EXPECT_EQ(run.status, 0) << run.out;
    EXPECT_EQ(run.verdict["steps"], 21591 + 239);
  }
  EXPECT_TRUE(same_lines(contents_of(folder.path("plain.jsonl")),
                         contents_of(folder.path("general.jsonl"))));
  EXPECT_THAT(output_of({HARTLINE_COMMAND, "diff", corpus_file("picorv32/irq.rvfi.csv.zst"),
                         folder.path("plain.jsonl")}),
              HasSubstr("The traces agree"));
}

TEST_F(RvfiChecker, StopsAtAFaultWithTheReportTheTimeAndAWholeRecord) {
  const Simulation run = simulate("plain", pico("mix") + Words{"record=" + folder.path("run.pcs")},
                                  retirements("picorv32/faulty/fault01.rvfi.csv.zst"));
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("expected  0xffff8769"));
  EXPECT_THAT(run.out, HasSubstr("time 30015"));
  EXPECT_EQ(run.verdict["mismatches"][0]["order"], 3000);
  EXPECT_EQ(lines_of(contents_of(folder.path("run.pcs"))).size(), 3001U);
}

TEST_F(RvfiChecker, GoesOnToTheErrorLimitAndStillFails) {
  const std::vector<Ports> rows = retirements("picorv32/faulty/fault01.rvfi.csv.zst");
  const Simulation run = simulate("plain", pico("mix") + Words{"max_errors=0"}, rows);
  EXPECT_NE(run.status, 0);
  EXPECT_EQ(run.verdict["steps"], rows.size());
}

TEST_F(RvfiChecker, FailsIfNothingRetires) {
  const Simulation run = simulate("plain", pico("mix"), std::vector<Ports>(5));
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("FAIL"));
}

TEST_F(RvfiChecker, NamesAFileThatItCannotRead) {
  const Simulation run = simulate("plain", {"elf=nowhere.elf"}, std::vector<Ports>(1));
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("plain: error: nowhere.elf"));
}

TEST_F(RvfiChecker, FollowsAResetInMidRun) {
  std::vector<Ports> rows = retirements("picorv32/mix.rvfi.csv.zst");
  rows.resize(200);
  std::vector<Ports> twice = rows;
  twice.insert(twice.end(), rows.begin(), rows.end());
  EXPECT_EQ(gist_of(simulate("plain", pico("mix"), twice).verdict), "200 pc");

  twice[200]["reset"] = "0";
  twice.insert(twice.begin() + 200, Ports{{"reset", "1"}});
  EXPECT_EQ(gist_of(simulate("plain", pico("mix"), twice).verdict), "pass");
}

TEST_F(RvfiChecker, ShowsTheDisassemblyAndTheFunctionAsSignals) {
  std::vector<Ports> rows = retirements("picorv32/mix.rvfi.csv.zst");
  rows.resize(2000);
  const Simulation run = simulate("plain", pico("mix") + Words{"+notes"}, rows);
  EXPECT_THAT(run.out, testing::ContainsRegex("note _start +: auipc sp,0x10 +\n"));
  EXPECT_THAT(run.out, testing::ContainsRegex("note main +: addi sp,sp,"));
}

TEST_F(RvfiChecker, TakesTheStructuresCsrsAndWidePortsOfCv32e40x) {
  for (const std::string name : {"corner.rvfi.csv", "traps.rvfi.csv.zst"}) {
    const std::string elf = corpus_file("cv32e40x/" + name.substr(0, name.find('.')) + ".elf");
    const Simulation run =
        simulate("cv32e40x", {"elf=" + elf}, with_joined_csrs(retirements("cv32e40x/" + name)));
    EXPECT_EQ(run.status, 0) << run.out;
    EXPECT_EQ(run.verdict,
              verdict_of({corpus_file("cv32e40x/" + name), "--elf", elf, "--core", "cv32e40x"}));
  }
}

TEST_F(RvfiChecker, TakesTheChannelsOfSeveralHartsByOrder) {
  const Words setup{"core=spike", "elf=" + corpus_file("programs/smp64.elf")};
  std::vector<Ports> cycles = dual_issue_cycles();
  const Simulation run = simulate("wide", setup, cycles);
  EXPECT_EQ(run.status, 0) << run.out;
  EXPECT_EQ(run.verdict["steps"], 8000);

  cycles[3000]["rvfi_order"] = side_by_side({"0", "0", "3e8", "3e9"}, 64);
  const nlohmann::json mismatch = simulate("wide", setup, cycles).verdict["mismatches"][0];
  EXPECT_EQ(mismatch["hart"], 1);
  EXPECT_EQ(mismatch["index"], 6000);
}

TEST_F(RvfiChecker, TheWritersTextIsTheTraceOfItsPorts) {
  const std::string text = folder.path("run.rvvi");
  simulate("none", {"+hartline_record=" + text}, retirements("picorv32/irq.rvfi.csv.zst"));
  EXPECT_THAT(output_of({HARTLINE_COMMAND, "diff", corpus_file("picorv32/irq.rvfi.csv.zst"), text}),
              HasSubstr("The traces agree"));
  EXPECT_EQ(
      gist_of(verdict_of({text, "--elf", corpus_file("picorv32/irq.elf"), "--core", "picorv32"})),
      "pass");
}

TEST_F(RvfiChecker, ABenchThatFailsByItselfCanKeepTheFiles) {
  const Simulation run =
      simulate("plain", pico("mix") + Words{"+watchdog", "off=0", "record=" + folder.path("a.pcs")},
               retirements("picorv32/mix.rvfi.csv.zst"));
  EXPECT_NE(run.status, 0);
  ASSERT_GT(run.verdict["steps"], 50);
  const std::string pcs = contents_of(folder.path("a.pcs"));
  EXPECT_EQ(run.verdict["steps"], lines_of(pcs).size());
}

}  // namespace
}  // namespace hartline::test
