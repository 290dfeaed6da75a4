#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "base/text.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

nlohmann::json compared(const std::string& a, const std::string& b, const Words& options = {}) {
  return nlohmann::json::parse(run_hartline(Words{"diff", a, b, "--json"} + options).out);
}

TEST(Diff, NamesTheLineWhereAPathWasChanged) {
  const TemporaryFolder folder;
  std::string path = sample_truth("jumps32");
  path.replace(size_t{9} * 500, 8, "80000000");
  const Result result = run_hartline(
      Words{"diff", sample_trace("jumps32"), folder.write("changed.pcs", path), "--json"} +
      sample_setup("jumps32"));
  EXPECT_EQ(result.status, 1);
  const nlohmann::json first = nlohmann::json::parse(result.out)["mismatches"][0];
  EXPECT_EQ(first["line"], 501);
  EXPECT_EQ(first["field"], "pc");
  EXPECT_EQ(first["seen"], "0x80000000");
}

TEST(Diff, AnEarlyEndIsADifferenceUnlessAllowed) {
  const TemporaryFolder folder;
  const Words command = Words{"diff", sample_trace("jumps32"),
                              folder.write("short.pcs", sample_truth("jumps32").substr(0, 900))} +
                        sample_setup("jumps32");
  EXPECT_EQ(run_hartline(command).status, 1);
  EXPECT_EQ(run_hartline(command + Words{"--allow-prefix"}).status, 0);
}

class DiffOfCaptures : public CorpusTest {
 protected:
  /// How many steps of two files in the corpus were compared, and found equal.
  static uint64_t equal_steps(const std::string& a, const std::string& b, const Words& options) {
    const nlohmann::json result =
        compared(corpus_file(a), corpus_file(b), options + Words{"--allow-prefix"});
    EXPECT_EQ(result["result"], "pass") << a << " and " << b << ": " << result["mismatches"];
    return result["steps"];
  }
};

TEST_F(DiffOfCaptures, TheFormatsOfOnePicoRv32RunAgree) {
  const Words mix = {"--elf", corpus_file("picorv32/mix.elf")};
  EXPECT_EQ(equal_steps("picorv32/mix.rvfi.csv.zst", "picorv32/mix.trace", mix), 15717);
  EXPECT_EQ(equal_steps("picorv32/mix.rvfi.csv.zst", "picorv32/mix.vcd.zst", mix), 3000);
  EXPECT_EQ(equal_steps("picorv32/mix.trace", "picorv32/mix.vcd.zst", mix), 3000);
  EXPECT_EQ(equal_steps("picorv32/irq.rvfi.csv.zst", "picorv32/irq.trace.zst",
                        {"--elf", corpus_file("picorv32/irq.elf")}),
            21590 + 239);
}

TEST_F(DiffOfCaptures, TheRvfiAndLogOfOneCv32e40xRunAgree) {
  const auto steps = [](const std::string& name, const std::string& suffix) {
    const std::string stem = "cv32e40x/" + name;
    return equal_steps(stem + ".rvfi.csv" + suffix, stem + ".log" + suffix,
                       {"--elf", corpus_file(stem + ".elf")});
  };
  EXPECT_EQ(steps("mix", ".zst"), 14463);
  EXPECT_EQ(steps("traps", ".zst"), 22436);
  EXPECT_EQ(steps("corner", ""), 326);
}

TEST_F(DiffOfCaptures, ASpikeLogAndTheETraceOfItsRunAgree) {
  for (const std::string program : {"floats32", "jumps64", "kernel32", "kernel64"}) {
    EXPECT_GE(
        equal_steps("spike/" + program + ".log.zst", "etrace/delta/" + program + ".te_inst_raw",
                    corpus_setup("delta", program)),
        lines_of(contents_of(corpus_file("programs/" + program + ".pcs.zst"))).size());
  }
}

TEST_F(DiffOfCaptures, EachPlantedFaultIsFoundAtItsOrder) {
  const std::string table = contents_of(corpus_file("picorv32/faults.tsv"));
  const std::vector<std::string_view> rows = lines_of(table);
  ASSERT_EQ(rows.size(), 8);
  for (const std::string_view row : std::span(rows).subspan(1)) {
    const std::vector<std::string_view> cells = split(row, '\t');
    nlohmann::json result = compared(corpus_file("picorv32/mix.rvfi.csv.zst"),
                                     corpus_file("picorv32/" + std::string(cells[0])));
    EXPECT_EQ(result["mismatches"][0]["order"].dump(), cells[1]) << row;
  }
}

TEST(ConvertingAProgram, GivesALoadingTraceOrAnInstructionTable) {
  const std::string elf = project_file("examples/jumps32.elf");
  const std::string loader = run_hartline({"convert", elf, "--to", "bluespec"}).out;
  // The first word of the program, stored at 0x80000000.
  const std::string first = output_of({"riscv64-unknown-elf-objdump", "-s", elf});
  const std::string hex = first.substr(first.find(" 80000000 ") + 10, 8);
  const std::string word = from_hex(hex.substr(0, 2) + ' ' + hex.substr(2, 2) + ' ' +
                                    hex.substr(4, 2) + ' ' + hex.substr(6, 2));
  EXPECT_TRUE(loader.starts_with(from_hex("01 0b 08 00 00 00 80 21") + word));

  EXPECT_THAT(run_hartline({"convert", elf, "--to", "itb"}).out, HasSubstr("2147483648 _start "));
  EXPECT_THAT(run_hartline({"convert", elf, "--to", "pcs"}).err, HasSubstr("not a trace"));
}

}  // namespace
}  // namespace hartline::test
