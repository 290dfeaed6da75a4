#include <gmock/gmock.h>

#include "support/samples.h"

namespace hartline::test {
namespace {

void expect_refusal(const Words& arguments, const std::string& words) {
  const Result result = run_hartline(arguments);
  EXPECT_EQ(result.status, 2) << words;
  EXPECT_THAT(result.err, testing::HasSubstr(words));
  EXPECT_EQ(result.out, "");
}

TEST(Usage, HelpAndVersionGoToStandardOutput) {
  EXPECT_THAT(output_of({HARTLINE_COMMAND, "--help"}), testing::HasSubstr("decode"));
  EXPECT_THAT(output_of({HARTLINE_COMMAND, "decode", "--help"}), testing::HasSubstr("--elf"));
  EXPECT_THAT(output_of({HARTLINE_COMMAND, "--version"}), testing::StartsWith("hartline 0."));
}

TEST(Usage, ASlipGetsTheNearestWord) {
  expect_refusal({"decoed"}, "'decode'");
  expect_refusal(Words{"decode", "--sorce"} + sample("jumps32"), "'--source'");
  expect_refusal(Words{"decode", "--to", "jsnl"} + sample("jumps32"), "'jsonl'");
}

TEST(Usage, WhatIsMissingIsNamed) {
  expect_refusal({}, "no command");
  expect_refusal({"decode", sample_trace("jumps32")}, "--elf");
  expect_refusal(Words{"decode", "no-such-file"} + sample_setup("jumps32"), "no-such-file");
  expect_refusal({"decode", sample_trace("jumps32"), "--bin", sample_trace("jumps32")}, "address");
  expect_refusal({"stats", project_file("LICENSE")}, "--from");
}

TEST(Usage, AProgramGivenAsTheTraceIsRecognised) {
  expect_refusal({"decode", project_file("examples/jumps32.elf")}, "an ELF file, not a trace");
}

TEST(Usage, AFailedWriteIsAnError) {
  expect_refusal(Words{"decode", "-o", "/dev/full"} + sample("jumps32"), "No space left");
}

TEST(Usage, AnInputIsNeverOverwritten) {
  TemporaryFolder folder;
  const std::string bytes = contents_of(sample_trace("jumps32"));
  const std::string trace = folder.write("a.te_inst_raw", bytes);
  expect_refusal(Words{"decode", trace, "--to", "pcs", "-o", trace} + sample_setup("jumps32"),
                 trace);
  EXPECT_EQ(contents_of(trace), bytes);
}

TEST(Usage, AClosedPipeEndsTheCommandQuietly) {
  const Result result = run(Words{"bash", "-o", "pipefail", "-c", R"("$@" | head -n 1)", "-",
                                  HARTLINE_COMMAND, "decode", "--to", "pcs"} +
                            sample("jumps32"));
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(result.out, "80000000\n");
  EXPECT_EQ(result.err, "");
}

}  // namespace
}  // namespace hartline::test
