// The encoder against other people's, over the corpus.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <filesystem>

#include "base/text.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

std::string etrace_file(const std::string& folder, const std::string& name) {
  return corpus_file("etrace/" + folder + "/" + name);
}

Words scf_argument(const std::string& folder, const std::string& program) {
  return {"--params", etrace_file(folder, scf_of(program) + ".scf")};
}

Words as_settings(std::string_view assignments) {
  Words words;
  for (const std::string_view each : split(assignments, ' '))
    words = words + Words{"--set", std::string(each)};
  return words;
}

std::string hartline_output(const Words& arguments, const std::string& input = {}) {
  return output_of(Words{HARTLINE_COMMAND} + arguments + Words{"--framing", "reference"}, input);
}

std::string path_of(const std::string& program) {
  return contents_of(corpus_file("programs/" + program + ".pcs.zst"));
}

class ReferenceFlow : public CorpusTest, public testing::WithParamInterface<std::string> {};

INSTANTIATE_TEST_SUITE_P(Corpus, ReferenceFlow, testing::ValuesIn(corpus_programs()),
                         [](const auto& program) { return program.param; });

// RVET.1.7, RVET.7.10 to 7.12, RVET.7.21, RVET.7.22, RVET.7.27, RVET.7.35, RVET.7.45, RVET.7.46,
// RVET.7.67, RVET.7.93, RVET.7.94
TEST_P(ReferenceFlow, HasTheSameBytesAsOurEncoder) {
  const std::string& program = GetParam();
  for (const std::string folder : {"delta", "sparse", "full"}) {
    const std::string input =
        etrace_file(folder == "full" ? "sparse" : folder, program + ".encoder_input.zst");
    EXPECT_TRUE(hartline_output(Words{"encode", input} + scf_argument(folder, program) +
                                Words{"--params", etrace_file(folder, "encoder.ucf")}) ==
                contents_of(etrace_file(folder, program + ".te_inst_raw")))
        << folder;
  }
}

using OptionalModes = CorpusTest;

// RVET.7.115 to 7.118
TEST_F(OptionalModes, OfAnotherEncoderDecodeToThePathAndOursAreNoLarger) {
  size_t streams = 0;
  for (const auto& [folder, modes] :
       {std::pair<std::string, std::string>{"returns", "implicit-return=1"},
        {"predictor", "branch-prediction=1"},
        {"cache", "jump-target-cache=1"},
        {"all", "implicit-return=1 branch-prediction=1 jump-target-cache=1"}}) {
    for (const std::string& program : corpus_programs()) {
      const std::string theirs = etrace_file(folder, program + ".te_inst_raw");
      if (!std::filesystem::exists(theirs)) continue;
      ++streams;
      EXPECT_TRUE(same_lines(
          hartline_output(Words{"decode", theirs, "--to", "pcs"} + corpus_setup(folder, program)),
          path_of(program)))
          << theirs;
      const std::string ours =
          hartline_output(Words{"encode", etrace_file("sparse", program + ".encoder_input.zst")} +
                          scf_argument(folder, program) + as_settings(modes + " resync-mode=off"));
      EXPECT_LE(ours.size(), contents_of(theirs).size()) << theirs;
    }
  }
  EXPECT_EQ(streams, 20U);
}

class HardPrograms : public CorpusTest, public testing::WithParamInterface<std::string> {};

INSTANTIATE_TEST_SUITE_P(Corpus, HardPrograms,
                         testing::Values("jumps32", "jumps64", "kernel32", "kernel64"),
                         [](const auto& program) { return program.param; });

TEST_P(HardPrograms, ComeBackWholeFromEveryMode) {
  const std::string& program = GetParam();
  const Words setup = corpus_setup("all", program);
  const std::string vectors = "implicit-except=1 mtvec=0x80000450 stvec=0xc0000500";
  const std::string all = "implicit-return=1 branch-prediction=1 jump-target-cache=1 si-jump=1 ";
  for (const std::string& modes :
       {std::string("implicit-return=1"),
        std::string("implicit-return=1 call_counter_size_p=0 return_stack_size_p=3"),
        std::string("branch-prediction=1"), std::string("jump-target-cache=1"),
        std::string("si-jump=1"), vectors, fmt::format("{}resync-max=0 {}", all, vectors),
        all + "ioptions=standard irets=1 return_stack_size_p=2 resync-mode=off"}) {
    Words encode = Words{"encode", etrace_file("sparse", program + ".te_inst_raw")} + setup;
    for (const std::string_view mode : split(modes, ' '))
      encode = encode + Words{"--out-set", std::string(mode)};
    EXPECT_TRUE(same_lines(
        hartline_output(Words{"decode", "-", "--to", "pcs", "-j2"} + setup + as_settings(modes),
                        hartline_output(encode)),
        path_of(program)))
        << modes;
  }
}

/// With each of the named columns as 0.
std::string without_columns(const std::string& table, std::initializer_list<size_t> columns) {
  std::string kept;
  for (const std::string_view line : lines_of(table)) {
    std::vector<std::string_view> cells = split(line, ',');
    for (const size_t column : columns) cells.at(column) = "0";
    kept += join(cells, ",") + '\n';
  }
  return kept;
}

using DataStreams = CorpusTest;

// RVET.10.5
TEST_F(DataStreams, HaveTheReferenceFlowsBytesAndDecodeToItsAccesses) {
  for (const auto& [folder, name] :
       {std::pair<std::string, std::string>{"data-diff", "jumps32.te_data_raw"},
        {"data-full", "jumps32.te_data_raw"},
        {"data-full", "kernel64.te_data_raw.zst"},
        {"data-no-address", "jumps32.te_data_raw"},
        {"data-no-data", "jumps32.te_data_raw"},
        {"data-no-data", "kernel64.te_data_raw.zst"}}) {
    SCOPED_TRACE(fmt::format("{}/{}", folder, name));
    const std::string program = name.substr(0, name.find('.'));
    const std::string accesses = corpus_file("programs/" + program + ".spike_data_trace.zst");
    const Words scf = scf_argument(folder, program);
    EXPECT_TRUE(
        hartline_output(Words{"encode", accesses, "--params", etrace_file(folder, "encoder.ucf")} +
                        scf) == contents_of(etrace_file(folder, name)));

    const auto carried = [&, form = folder](const std::string& table) {
      return form == "data-no-address" ? without_columns(table, {2})
             : form == "data-no-data"  ? without_columns(table, {4})
                                       : table;
    };
    EXPECT_TRUE(same_lines(
        carried(hartline_output(
            Words{"decode", etrace_file(folder, name), "--to", "etrace-accesses"} + scf)),
        carried(contents_of(accesses))));
  }
}

/// The reference flow's two inputs for one run, as one. Each load, store and atomic has a row in
/// the second, unless it trapped or is an `sc` that failed.
std::string with_accesses(const std::string& program) {
  const std::string listing = hartline_output(
      Words{"decode", etrace_file("sparse", program + ".te_inst_raw"), "--no-aliases"} +
      corpus_setup("sparse", program));
  const std::string signals = contents_of(etrace_file("sparse", program + ".encoder_input.zst"));
  const std::string table =
      contents_of(corpus_file("programs/" + program + ".spike_data_trace.zst"));
  const std::vector<std::string_view> accesses = lines_of(table);
  std::vector<std::string_view> instructions = lines_of(listing);
  std::erase_if(instructions, [](std::string_view line) { return line.starts_with("---"); });

  std::string joined;
  size_t access = 0;
  size_t instruction = 0;
  for (const std::string_view row : lines_of(signals)) {
    const bool retires = split(row, ',').at(7) == "1";
    const std::string_view text = retires ? instructions.at(instruction++) : "";
    const bool has_access =
        access == 0 || (text.ends_with(')') && text.find("jalr") == std::string::npos);
    joined += std::string(row) + ',' +
              std::string(has_access ? accesses.at(access++) : "0,0,0,0,0") + '\n';
  }
  EXPECT_EQ(access, accesses.size());
  return joined;
}

TEST_F(DataStreams, InterleavedWithInstructionsGiveEachAccessToItsOwn) {
  const Words setup =
      corpus_setup("sparse", "jumps32") + as_settings("resync-max=2 data_width_p=64");
  const std::string signals = with_accesses("jumps32");
  const Words hartline = {HARTLINE_COMMAND};
  const std::string stream =
      output_of(hartline + Words{"encode", "-", "--set", "data-tracing=1"} + setup, signals);

  const Result result = run_hartline(
      Words{"decode", "-", "--to", "etrace-ingress", "--out-set", "data-tracing=1"} + setup,
      stream);
  EXPECT_EQ(result.err, "");
  EXPECT_TRUE(same_lines(result.out, output_of(hartline +
                                                   Words{"convert", "-", "--to", "etrace-ingress",
                                                         "--set", "data-tracing=1"} +
                                                   setup,
                                               signals)));

  const std::string stores =
      output_of(hartline + Words{"encode", "-"} + setup +
                    as_settings("data-tracing=1 filter0=dtype=1 data-filters=1"),
                signals);
  const Result filtered = run_hartline(Words{"decode", "-", "--to", "pcs"} + setup, stores);
  EXPECT_THAT(filtered.err, testing::HasSubstr("does not determine the instructions of"));
  EXPECT_TRUE(same_lines(filtered.out, path_of("jumps32")));
}

}  // namespace
}  // namespace hartline::test
