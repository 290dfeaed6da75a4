#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

class Decode : public testing::Test {
 protected:
  TemporaryFolder folder;
  std::string elf = project_file("examples/jumps32.elf");
  std::string trace = sample_trace("jumps32");
  Words to_pcs = {"decode", "--to", "pcs", "--params", project_file("examples/rv32.toml")};
};

TEST_F(Decode, GivesTheSamplesPaths) {
  for (const char* program : {"jumps32", "kernel64"}) {
    const Result result = run_hartline(Words{"decode", "--to", "pcs"} + sample(program));
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_TRUE(same_lines(result.out, sample_truth(program)));
  }
}

TEST_F(Decode, ReadsAndWritesCompressedFilesAndTellsFormatsByName) {
  const std::string packed = folder.write("a.te_inst_raw.gz", output_of({"gzip", "-c", trace}));
  const std::string output = folder.path("a.pcs.zst");
  EXPECT_EQ(run_hartline(Words{"convert", packed, "-o", output} + sample_setup("jumps32")).status,
            0);
  EXPECT_TRUE(same_lines(output_of({"zstd", "-dc", output}), sample_truth("jumps32")));
}

TEST_F(Decode, TakesAStrippedFileOrARawImage) {
  output_of({"riscv64-unknown-elf-strip", "-o", folder.path("bare"), elf});
  output_of({"riscv64-unknown-elf-objcopy", "-O", "binary", elf, folder.path("raw")});
  for (const Words& program :
       {Words{"--elf", folder.path("bare")}, Words{"--bin", folder.path("raw@0x80000000")}}) {
    EXPECT_TRUE(
        same_lines(run_hartline(to_pcs + Words{trace} + program).out, sample_truth("jumps32")));
  }
}

TEST_F(Decode, NamesTheParametersThatAreWrong) {
  const Result result = run_hartline({"decode", trace, "--elf", elf});
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("--set nocontext_p=0 --set context_width_p=32"));
  EXPECT_EQ(result.out, "");

  for (const auto& [wrong, right] : {std::pair{"iaddress_lsb_p=2", "--set iaddress_lsb_p=1"},
                                     {"ecause_width_p=6", "--set ecause_width_p=5"},
                                     {"privilege_width_p=3", "--set privilege_width_p=2"}}) {
    EXPECT_THAT(run_hartline(Words{"stats", "--set", wrong} + sample("kernel64")).err,
                HasSubstr(right));
  }
}

TEST_F(Decode, SuspectsTheProgramWhenNoParametersFit) {
  const Result result = run_hartline(to_pcs + Words{trace, "--elf", elf + "@0x100000"});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("check that the program"));
  EXPECT_EQ(result.out, "");
}

TEST_F(Decode, ReportsDamageByItsOffsetAndGoesOn) {
  std::string bytes = contents_of(trace);
  size_t offset = 0;
  while (offset < 5000) offset += 1 + (static_cast<size_t>(bytes[offset]) & 0x1f);
  bytes[offset] = '\xff';
  const Result result =
      run_hartline(to_pcs + Words{folder.write("a.te_inst_raw", bytes), "--elf", elf});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, HasSubstr("a.te_inst_raw: byte " + std::to_string(offset) + ":"));
  EXPECT_TRUE(sample_truth("jumps32").ends_with(result.out.substr(result.out.size() - 9000)));
}

TEST_F(Decode, NamesAnAddressThatIsInNoImage) {
  const Result result = run_hartline({"stats", sample_trace("kernel64"), "--elf",
                                      project_file("examples/kernel64.elf"), "--params",
                                      project_file("examples/rv64.toml")});
  EXPECT_EQ(result.status, 1);
  EXPECT_THAT(result.err, testing::ContainsRegex("address 0xc000.* is in no image; add the code"));
}

TEST_F(Decode, WritesAJsonObjectALineWithThePcsOfThePath) {
  const std::string bytes = contents_of(sample_trace("kernel64")).substr(0, 1500);
  const Result result = run_hartline(
      Words{"decode", "-", "--framing", "reference", "--to", "jsonl"} + sample_setup("kernel64"),
      bytes);
  std::string pcs;
  for (const std::string_view line : lines_of(result.out)) {
    const auto event = nlohmann::json::parse(line);
    if (event.contains("pc")) pcs += event["pc"].get<std::string>().substr(2) + '\n';
  }
  EXPECT_GT(pcs.size(), 9000U);
  EXPECT_TRUE(sample_truth("kernel64").starts_with(pcs));
}

TEST(Stats, CountsWhatTheTruthHolds) {
  const auto counts =
      nlohmann::json::parse(run_hartline(Words{"stats", "--json"} + sample("kernel64")).out);
  EXPECT_EQ(counts.at("instructions"), lines_of(sample_truth("kernel64")).size());
  EXPECT_EQ(counts.at("traps"), 784);
  EXPECT_EQ(counts.at("packets").at("trap"), 784);
  EXPECT_EQ(counts.at("gaps"), 0);
  EXPECT_EQ(counts.at("bytes"), contents_of(sample_trace("kernel64")).size());
}

TEST(Stats, AreTheSameOnAnyNumberOfThreads) {
  const auto on = [](const char* threads) {
    return run_hartline(Words{"stats", "-j", threads} + sample("kernel64")).out;
  };
  EXPECT_THAT(on("1"), testing::ContainsRegex("traps +784"));
  EXPECT_EQ(on("5"), on("1"));
}

TEST(Packets, ShowsOffsetBytesAndFieldsWithNoProgram) {
  const Result result = run_hartline({"packets", "-", "--json", "--set", "nocontext_p=0", "--set",
                                      "context_width_p=32", "--set", "iaddress_lsb_p=0"},
                                     from_hex("02 1f 04 09 73 00 00 00 00 91 82 00 10"));
  EXPECT_EQ(
      lines_of(result.out).at(1),
      R"({"offset":3,"bytes":"09730000000091820010","kind":"sync","format":3,"subformat":0,)"
      R"("branch":1,"privilege":3,"context":"0x0","address":"0x20010522","pc":"0x20010522"})");
}

}  // namespace
}  // namespace hartline::test
