#include <fmt/core.h>
#include <gmock/gmock.h>

#include "formats/logs/recording.h"
#include "formats/rvvi/reader.h"
#include "formats/rvvi/writer.h"
#include "support/conversion.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<std::string> rvvi_events(std::string_view text, unsigned xlen = 32) {
  return recorded(rvvi::read, text, xlen).events;
}

class RvviCorpus : public CorpusTest {
 protected:
  static std::string public_file(const std::string& name) {
    return contents_of(corpus_file("public/rvvi-text/" + name + ".rvvi"));
  }

  /// The fenced blocks of the specification's section of examples.
  static std::vector<std::string> examples() {
    const std::string text = contents_of(corpus_file("../specs/rvvi-text-0.1.txt"));
    std::vector<std::string> blocks;
    for (size_t at = text.find("## Examples");
         (at = text.find("```", at)) < text.find("## eBNF");) {
      const size_t end = text.find("```", at + 3);
      blocks.push_back(text.substr(at + 4, end - at - 4));
      at = end + 3;
    }
    return blocks;
  }
};

TEST_F(RvviCorpus, ReadsEveryExampleOfTheSpecification) {
  const std::vector<std::string> blocks = examples();
  ASSERT_EQ(blocks.size(), 10U);
  const trace::Description parameters = rvvi::survey(bytes_of(blocks[0]));
  EXPECT_THAT((std::vector{parameters.xlen, parameters.flen, parameters.vlen, parameters.harts,
                           parameters.slots}),
              ElementsAre(32, 64, 256, 1, 1));
  EXPECT_THAT(rvvi_events(blocks[0]), IsEmpty());
  EXPECT_THAT(rvvi_events(blocks[1], 64), ElementsAre("h0 - 80000b20 40000213 #0/0 x4=0x400",
                                                      "h0 - 80000b24 4080b3 #1/0 x1=0x80009840"));
  for (const size_t index : {2U, 3U}) {
    EXPECT_THAT(rvvi_events(blocks[index]),
                ElementsAre("h0 - 80 3e800093 #0/0", "h1 - 10080 7d008113 #0/0"));
  }
  EXPECT_THAT(rvvi_events(blocks[4]), ElementsAre("h0 - 80 3e800093 #0/0 x1=0x3e8"));
  EXPECT_EQ(rvvi_events(blocks[5]).at(1),
            "h0 - 1016 12a303 #1/0 !load address misaligned tval=1081 mstatus=0x3800 mepc=0x1016 "
            "mcause=0x4 mtval=0x1081");
  EXPECT_EQ(rvvi_events(blocks[6]).at(5), "note VMEM 1083 4 deafcafe");
  for (const size_t index : {7U, 8U}) {
    EXPECT_THAT(rvvi_events(blocks[index]), ElementsAre("h0 - 80 93 #0/0", "h0 - 84 113 #1/1"));
  }
  EXPECT_THAT(rvvi_events(blocks[9]), ElementsAre("h0 - 84 113 #0/0", "h0 - 80 93 #1/1"));
}

TEST_F(RvviCorpus, GivesThePcOfEachRetirementInThePublicFiles) {
  for (const std::string name : {"traps", "dhrystones", "vectors", "cv32e40x-irq-v0.5-excerpt"}) {
    const std::string text = public_file(name);
    std::string truth;
    for (const std::string_view line : lines_of(text)) {
      if (!line.starts_with("RET") && !line.starts_with("TRAP")) continue;
      truth += fmt::format("{:x}\n", std::stoull(std::string(line.substr(4)), nullptr, 16));
    }
    const Result result = run_hartline({"convert", "-", "--to", "pcs", "--with-traps"}, text);
    EXPECT_EQ(result.err, "");
    EXPECT_TRUE(same_lines(result.out, truth)) << name;
    const unsigned xlen = name == "vectors" ? 64 : 32;
    EXPECT_EQ(
        rvvi_events(
            converted(text, "rvvi", {.settings = {"rvvi-version=0.5", "rvvi-comments=on"}}).text,
            xlen),
        rvvi_events(text, xlen));
  }
}

TEST_F(RvviCorpus, ReadsTheValuesOfThePublicFiles) {
  EXPECT_THAT(
      rvvi_events(public_file("traps")),
      Contains(testing::AllOf(HasSubstr(" 1030 0 "), HasSubstr("!illegal instruction tval=0"))));
  EXPECT_THAT(rvvi_events(public_file("vectors"), 64),
              Contains(testing::AllOf(HasSubstr("v31=0xff0faaf01101aa10dd0"),
                                      testing::EndsWith("01101aa102202aa2"))));
  EXPECT_THAT(rvvi_events(public_file("cv32e40x-irq-v0.5-excerpt")),
              Contains("h0 M 80000048 642023 #22/0 t39 store4@2010000"));
}

TEST(Rvvi, TakesAModeBeforeOrAfterItsRetirementAndHoldsIt) {
  EXPECT_THAT(
      rvvi_events("MODE 3 RET 0 13 MODE 1 RET 4 13\nRET 8 13 MODE 0 RET c 13 MODE 1 VIRT 1\n"
                  "RET 10 13 DM 1 ORDER 9\nHART 1 RET 0 13\n"),
      ElementsAre("h0 M 0 13 #0/0", "h0 S 4 13 #1/1", "h0 U 8 13 #2/0", "h0 VS c 13 #3/1",
                  "h0 VS 10 13 #9/0 debug", "h1 - 0 13 #0/0"));
}

TEST(Rvvi, KeepsNetsAndChangesAndSkipsUnknownElementsWithOneWarning) {
  const Recording log = recorded(rvvi::read,
                                 "VENDOR \"a b\" 1\nNET \"irq 3\" 0x1\nC 344 80\n"
                                 "RET 0 13 INTR 1 X 1 1x LOAD 0x10 4\nINTR 0 RET 4 13 X 0 5\n",
                                 32);
  EXPECT_THAT(log.events, ElementsAre("change irq 3:0x1", "change mip=0x80",
                                      "h0 - 0 13 #0/0 x1=0x1x", "h0 - 4 13 #1/0"));
  EXPECT_THAT(log.warnings, ElementsAre(HasSubstr("log:4: skipped the unknown element 'INTR'")));
}

TEST(Rvvi, DropsAMalformedEventWholeAndReadsOn) {
  const Recording log = recorded(
      rvvi::read, "Hello\nRET 0 13 X 32 1 \\\n X 2 2\nRET 4 13 'open\nRET 8 13\nRET c 13 \\\n", 32);
  EXPECT_THAT(log.events,
              ElementsAre(HasSubstr("gap line 2 column 12: expected a register's number"),
                          HasSubstr("gap line 4 column 10"), "h0 - 8 13 #2/0",
                          HasSubstr("ends after a backslash")));
  EXPECT_THAT(log.warnings, ElementsAre(HasSubstr("'Hello'")));
}

TEST(Rvvi, WritesHartIssueAndOrderOnlyWhereTheyCannotBePredicted) {
  const std::string body =
      "RET 00000000 00000013 MODE 3 RET 00000004 4505 X 10 00000001\n"
      "HART 1 ISSUE 1 ORDER 7 RET 00000008 00000013\nRET 0000000c 00000013\n";
  EXPECT_THAT(converted(body, "rvvi").text, testing::EndsWith("\n" + body));
}

TEST(Rvvi, LeavesUnknownInstructionBitsUnknown) {
  EXPECT_THAT(rvvi_events(converted("RET 0 13\nRET 4 xxxxxxxx\n", "rvvi").text),
              ElementsAre("h0 - 0 13 #0/0", "h0 - 4 - #1/0"));
}

TEST(Rvvi, KeepsAnAnnotationFromBecomingAnElement) {
  MemorySink output;
  const auto writer = rvvi::make_writer(output, {}, [](const std::string&) {});
  writer->take(trace::Annotation{0, "it's \"so\nRET 0 13 \\"});
  writer->finish();
  EXPECT_THAT(rvvi_events(output.bytes()), ElementsAre(HasSubstr("note \"it's")));
}

TEST(Rvvi, ReadsBackTheRandomStepsThatItWrote) {
  for (const unsigned xlen : {32U, 64U}) {
    for (const unsigned minor : {1U, 5U}) {
      MemorySink output;
      const auto writer =
          rvvi::make_writer(output, {{.xlen = xlen}, minor, minor == 5}, [](const std::string&) {});
      Recording written;
      RandomSteps steps(xlen + minor, xlen);
      uint64_t order = 0;
      uint64_t time = 0;
      for (int count = 0; count < 1000; ++count) {
        trace::Step step = steps.next();
        std::vector<trace::Access> accesses(step.accesses.begin(), step.accesses.end());
        for (trace::Access& access : accesses) access.data = {};
        if (minor == 1) accesses.clear();
        if (minor == 5) step.time = time += steps.below(2);
        step.accesses = accesses;
        step.order = order += 1 + steps.below(2);
        step.slot = static_cast<uint8_t>(steps.below(3));
        step.debug_mode = steps.below(9) == 0;
        if (steps.below(9) == 0) step.scope.privilege.reset();
        if (steps.below(9) == 0) step.trap = {.cause = 5, .tval = steps.below(999)};
        if (steps.below(9) == 0) {
          step.trap = {.cause = steps.below(16), .interrupt = true};
          step.instruction.reset();
          step.accesses = {};
        }
        writer->take(step);
        written.take(step);
      }
      writer->finish();
      EXPECT_EQ(rvvi_events(output.bytes(), xlen), written.events);
    }
  }
}

}  // namespace
}  // namespace hartline::test
