// The reference flow's CSV files, against each other and against Spike's path.

#include <gmock/gmock.h>

#include "base/text.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

Words as_the_reference_flow() {
  return {"--to", "etrace-ingress", "--set", "ecall-retires=1", "--set", "trap-return-is-jump=1"};
}

testing::AssertionResult converts_to(const std::string& trace, const Words& options,
                                     const std::string& expected) {
  const Result result = run_hartline(Words{"convert", corpus_file(trace)} + options);
  if (result.status != 0 || !result.err.empty()) return testing::AssertionFailure() << result.err;
  return same_lines(result.out, contents_of(corpus_file(expected)));
}

/// E-Trace does not give the EPC or privilege of a trap that comes straight after another, so those
/// two cells are left out of each such row.
std::string without_unreported_epcs(const std::string& text, size_t trap_cell, size_t epc_cell) {
  constexpr size_t privilege_cell = 3;
  std::string kept;
  bool trapped = false;
  for (const std::string_view line : lines_of(text)) {
    std::vector<std::string_view> cells = split(line, ',');
    const bool traps = cells.at(trap_cell) == "1" || cells.at(trap_cell) == "2";
    if (std::exchange(trapped, traps) && traps) cells.at(epc_cell) = cells.at(privilege_cell) = {};
    kept += join(cells, ",") + '\n';
  }
  return kept;
}

class EncoderInputs : public CorpusTest, public testing::WithParamInterface<std::string> {
 protected:
  static std::string input_of(const std::string& folder) {
    return "etrace/" + folder + "/" + GetParam() + ".encoder_input.zst";
  }
  static Words parameters_of(const std::string& folder) {
    return {"--params", corpus_file("etrace/" + folder + "/" + scf_of(GetParam()) + ".scf")};
  }
  static std::string of_spike(const std::string& kind) {
    return "programs/" + GetParam() + "." + kind + ".zst";
  }
};

TEST_P(EncoderInputs, HoldSpikesPathWithOrWithoutTheProgram) {  // RVET.4.25, RVET.4.30
  EXPECT_TRUE(converts_to(input_of("delta"), {"--to", "pcs"}, of_spike("pcs")));
  EXPECT_TRUE(converts_to(input_of("sparse"),
                          corpus_setup("sparse", GetParam()) + Words{"--to", "pcs"},
                          of_spike("pcs")));
}

TEST_P(EncoderInputs, AreWrittenAgainByteForByte) {
  EXPECT_TRUE(converts_to(input_of("delta"),
                          parameters_of("delta") + Words{"--to", "etrace-ingress"},
                          input_of("delta")));
}

TEST_P(EncoderInputs,
       AreDerivedFromTheStreamsThatTheyWereEncodedTo) {  // RVET.4.4, RVET.4.16, RVET.4.31
  const std::string derived =
      output_of(Words{HARTLINE_COMMAND, "convert",
                      corpus_file("etrace/sparse/" + GetParam() + ".te_inst_raw")} +
                corpus_setup("sparse", GetParam()) + as_the_reference_flow());
  EXPECT_TRUE(
      same_lines(without_unreported_epcs(derived, 0, 4),
                 without_unreported_epcs(contents_of(corpus_file(input_of("sparse"))), 0, 4)));
}

INSTANTIATE_TEST_SUITE_P(Corpus, EncoderInputs, testing::ValuesIn(corpus_programs()),
                         [](const auto& test) { return test.param; });

class SpikeRuns : public EncoderInputs {};

TEST_P(SpikeRuns, GiveTheReferenceFlowsIngressSignals) {  // RVET.4.4, RVET.4.6, RVET.4.16,
                                                          // RVET.4.36, RVET.4.39, RVET.4.40
  for (const char* folder : {"delta", "sparse"}) {
    EXPECT_TRUE(converts_to(of_spike("spike_pc_trace"),
                            parameters_of(folder) + as_the_reference_flow(), input_of(folder)));
  }
}

TEST_P(SpikeRuns, HoldSpikesPathAndAreWrittenAgainByteForByte) {
  EXPECT_TRUE(converts_to(of_spike("spike_pc_trace"), {"--to", "pcs"}, of_spike("pcs")));
  EXPECT_TRUE(
      converts_to(of_spike("spike_pc_trace"), {"--to", "spike-csv"}, of_spike("spike_pc_trace")));
  EXPECT_TRUE(converts_to(of_spike("spike_data_trace"), {"--to", "etrace-accesses"},
                          of_spike("spike_data_trace")));
}

TEST_P(SpikeRuns, AreRecoveredFromTheIngressSignalsAndFromTheStream) {
  const Words options = corpus_setup("sparse", GetParam()) + Words{"--to", "spike-csv"};
  EXPECT_TRUE(converts_to(input_of("sparse"), options, of_spike("spike_pc_trace")));
  const std::string decoded =
      output_of(Words{HARTLINE_COMMAND, "convert",
                      corpus_file("etrace/sparse/" + GetParam() + ".te_inst_raw")} +
                options);
  EXPECT_TRUE(same_lines(
      without_unreported_epcs(decoded, 4, 1),
      without_unreported_epcs(contents_of(corpus_file(of_spike("spike_pc_trace"))), 4, 1)));
}

INSTANTIATE_TEST_SUITE_P(Corpus, SpikeRuns, testing::Values("jumps32", "kernel64"),
                         [](const auto& test) { return test.param; });

}  // namespace
}  // namespace hartline::test
