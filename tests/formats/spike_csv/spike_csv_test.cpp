#include <gmock/gmock.h>

#include "formats/spike_csv/writer.h"
#include "support/conversion.h"
#include "support/errors.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string header = "VALID,ADDRESS,INSN,PRIVILEGE,EXCEPTION,ECAUSE,TVAL,INTERRUPT\n";

/// The `itype` of the first row.
char first_itype(const std::string& rows, const TraceOptions& options = {}) {
  return lines_of(converted(header + rows, "etrace-ingress", options).text).at(1).front();
}

TEST(SpikeCsv, IgnoresInvalidRowsStaleCausesAndTheInterruptBit) {
  EXPECT_EQ(converted(header + "1,10,13,3,0,b,99,0\n0,x,x,x,x,x,x,x\n1,14,8067,1,1,80000007,5,1\n"
                               "1,80,13,3,1,8000000000000003,0,1\n",
                      "spike-csv")
                .text,
            header + "1,10,13,3,0,0,0,0\n1,14,13,1,1,7,0,1\n1,80,13,3,1,3,0,1\n");
}

TEST(SpikeCsv, CountsATrapAsAnInstructionOnlyIfItIsAnEcallOrEbreak) {
  EXPECT_EQ(converted(header + "1,10,73,3,1,b,0,0\n1,20,9002,3,1,3,20,0\n1,30,13,3,1,3,30,0\n"
                               "1,40,73,3,1,b,0,1\n",
                      "pcs")
                .text,
            "10\n20\n");
}

TEST(SpikeCsv, TellsCJalFromCAddiwByTheSettingsOrElseThePath) {
  const std::string row = "1,1000,2505,3,0,0,0,0\n";  // c.jal +0x620, or c.addiw a0,1
  EXPECT_EQ(first_itype(row, {.isa = "rv32gc"}), '9');
  EXPECT_EQ(first_itype(row, {.isa = "rv64gc"}), '0');
  EXPECT_EQ(first_itype(row, {.settings = {"iaddress_width_p=40"}}), '0');
  EXPECT_EQ(first_itype(row + "1,1620,13,3,0,0,0,0\n"), '9');
  EXPECT_EQ(first_itype(row + "1,1002,13,3,0,0,0,0\n"), '0');
  EXPECT_EQ(first_itype(row + "1,1002,13,3,1,7,0,1\n1,80,e406,3,0,0,0,0\n"), '0');  // c.sdsp ra
  EXPECT_EQ(first_itype("1,100001000,2505,3,0,0,0,0\n"), '0');
}

TEST(SpikeCsv, WarnsIfOnlyALateRowShowsRv64) {
  std::string text = header;
  for (int row = 0; row < 70000; ++row) text += "1,1000,6f,3,0,0,0,0\n";
  EXPECT_THAT(converted(text + "1,1000,53503,3,0,0,0,0\n", "pcs").messages,
              ElementsAre(HasSubstr("trace:70002: this is RV64")));
}

TEST(SpikeCsv, TakesSignExtendedAddressesOfRv32AsTheirLowHalf) {
  const std::string text = header + "1,ffffffff80000000,13,3,0,0,0,0\n";
  EXPECT_EQ(converted(text, "pcs", {.isa = "rv32i"}).text, "80000000\n");
  EXPECT_EQ(converted(text, "pcs", {.isa = "rv64i"}).text, "ffffffff80000000\n");
}

TEST(SpikeCsv, ReportsAMalformedRowAndKeepsTheRest) {
  const Converted result =
      converted(header + "1,10,13,3,0,0,0,0\n1,14,1\n1,18,13,3,0,0,0,0\n", "spike-csv");
  EXPECT_EQ(result.text, header + "1,10,13,3,0,0,0,0\n1,18,13,3,0,0,0,0\n");
  EXPECT_EQ(result.faults, 1U);
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("trace:3: column 4 (PRIVILEGE)"),
                                           HasSubstr("cannot mark a gap")));
}

TEST(SpikeCsv, IsRecognisedWithAColumnMissingWhichTheErrorNames) {
  EXPECT_TRUE(fails([] { converted(header.substr(6), "pcs"); }, ErrorCode::bad_file,
                    "trace:1: the header has no column valid"));
}

TEST(SpikeCsv, IsRecognisedInUtf16) {
  std::string text = "\xfe\xff";
  for (const char letter : header + "1,10,13,3,0,0,0,0\n") text += {'\0', letter};
  EXPECT_EQ(converted(text, "pcs").text, "10\n");
}

TEST(SpikeCsv, CannotBeWrittenWithoutInstructionBitsOrForTwoHarts) {
  MemorySink output;
  const auto writer = spike_csv::make_writer(output, {});
  EXPECT_TRUE(fails([&] { writer->take(trace::Step{.pc = 4}); }, ErrorCode::usage, "--elf"));
  EXPECT_TRUE(
      fails([&] { writer->take(trace::Step{.scope = {.hart = 1}}); }, ErrorCode::usage, "--hart"));
}

}  // namespace
}  // namespace hartline::test
