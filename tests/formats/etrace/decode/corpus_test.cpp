// Other people's streams, against their ground truth.

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "base/text.h"
#include "formats/etrace/decode/reader.h"
#include "formats/etrace/settings.h"
#include "formats/pcs/writer.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

std::string corpus_stream(const std::string& folder, const std::string& program) {
  return corpus_file("etrace/" + folder + "/" + program + ".te_inst_raw");
}

std::string corpus_truth(const std::string& program) {
  return contents_of(corpus_file("programs/" + program + ".pcs.zst"));
}

std::string clean_output(const Words& arguments, const std::string& input = {}) {
  const Result result = run_hartline(arguments, input);
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.err, "");
  return result.out;
}

class EachProgram : public CorpusTest, public testing::WithParamInterface<std::string> {};

INSTANTIATE_TEST_SUITE_P(Corpus, EachProgram, testing::ValuesIn(corpus_programs()),
                         [](const auto& program) { return program.param; });

TEST_P(EachProgram, DecodesToItsPathFromAFileAndFromAPipe) {
  const std::string truth = corpus_truth(GetParam());
  for (const char* folder : {"delta", "sparse", "full"}) {
    const std::string stream = corpus_stream(folder, GetParam());
    const Words decode = Words{"decode", "--to", "pcs"} + corpus_setup(folder, GetParam());
    EXPECT_TRUE(same_lines(clean_output(decode + Words{stream, "-j1"}), truth)) << folder;
    EXPECT_TRUE(same_lines(
        clean_output(decode + Words{"-", "-j4", "--framing", "reference"}, contents_of(stream)),
        truth))
        << folder;
  }
}

TEST_P(EachProgram, DecodesTheSameByThePlainWalkerAndInTinyChunks) {
  const std::string elf = corpus_file("programs/" + GetParam() + ".elf");
  const program::Program program({program::elf_image(elf), program::elf_image(elf, 0x40000000)});
  etrace::Parameters parameters;
  apply_file(parameters, corpus_file("etrace/delta/" + scf_of(GetParam()) + ".scf"), {});
  const std::string stream = contents_of(corpus_stream("delta", GetParam()));
  for (const etrace::ReadOptions& options : {etrace::ReadOptions{.walker = &etrace::plain_walker()},
                                             {.threads = 3, .chunk_size = 200}}) {
    MemorySource source(bytes_of(stream));
    MemorySink text;
    const auto writer = pcs::make_writer(text, false);
    etrace::read(source, parameters, program, *writer, options);
    writer->finish();
    EXPECT_TRUE(same_lines(text.bytes(), corpus_truth(GetParam())));
  }
}

TEST_P(EachProgram, HasThePacketsOfTheReferenceFlowsTable) {
  std::string table = contents_of(corpus_file("etrace/delta/" + GetParam() + ".te_inst.zst"));
  std::erase(table, '\r');
  EXPECT_TRUE(same_lines(
      clean_output({"packets", corpus_stream("delta", GetParam()), "--to", "csv", "--params",
                    corpus_file("etrace/delta/" + scf_of(GetParam()) + ".scf")}),
      table));
}

using LongStreams = CorpusTest;

TEST_F(LongStreams, GiveTheirCountsAndDigests) {
  const std::string table = contents_of(corpus_file("etrace/long/truth.tsv"));
  const std::vector<std::string_view> rows = lines_of(table);
  ASSERT_EQ(rows.size(), 4U);
  for (const std::string_view row : std::span(rows).subspan(1)) {
    const std::vector<std::string_view> cells = split(row, '\t');
    const std::string program(cells.at(0));
    const Words trace = Words{corpus_stream("long", program)} + corpus_setup("long", program);
    const auto counts =
        nlohmann::json::parse(clean_output(Words{"stats", "--json", "-j1"} + trace));
    EXPECT_EQ(counts.at("instructions").dump(), cells.at(1));
    const std::string pcs = clean_output(Words{"decode", "--to", "pcs", "-j2"} + trace);
    EXPECT_THAT(output_of({"sha256sum"}, pcs), testing::StartsWith(std::string(cells.at(2))));
  }
}

using KernelTraps = CorpusTest;

TEST_F(KernelTraps, AreThoseThatTheEncoderWasGiven) {
  for (const std::string program : {"kernel32", "kernel64"}) {
    const std::string events =
        clean_output(Words{"decode", corpus_stream("delta", program), "--to", "jsonl"} +
                     corpus_setup("delta", program));
    std::vector<nlohmann::json> traps;
    for (const std::string_view line : lines_of(events)) {
      if (line.starts_with(R"({"event":"trap")")) traps.push_back(nlohmann::json::parse(line));
    }
    ASSERT_EQ(traps.size(), 784U);

    const std::string ingress =
        contents_of(corpus_file("etrace/delta/" + program + ".encoder_input.zst"));
    size_t index = 0;
    bool after_trap = false;
    for (const std::string_view row : lines_of(ingress)) {
      const bool is_trap = row.starts_with("1,") || row.starts_with("2,");
      const bool back_to_back = std::exchange(after_trap, is_trap);
      if (!is_trap) continue;
      const std::vector<std::string_view> cells = split(row, ',');  // itype, cause, tval, priv, pc
      const nlohmann::json& trap = traps.at(index++);
      EXPECT_EQ(trap.at("interrupt"), cells[0] == "2") << row;
      EXPECT_EQ(trap.at("cause").dump(), cells[1]) << row;
      EXPECT_EQ(trap.value("tval", "0x0"), "0x" + std::string(cells[2])) << row;
      if (back_to_back && trap.at("epc").is_null()) continue;
      EXPECT_EQ(trap.at("epc"), "0x" + std::string(cells[4])) << row;
    }
    EXPECT_EQ(index, traps.size());
  }
}

}  // namespace
}  // namespace hartline::test
