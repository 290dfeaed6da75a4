#include <fmt/core.h>
#include <gmock/gmock.h>

#include <deque>

#include "base/overloaded.h"
#include "formats/etrace/ingress/ingress_reader.h"
#include "formats/etrace/ingress/ingress_writer.h"
#include "formats/etrace/settings.h"
#include "support/assembled.h"
#include "support/conversion.h"
#include "support/errors.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string plain_header = "itype_0,cause,tval,priv,iaddr_0,iretire_0,ilastsize_0";
const std::string second_block = ",itype_1,iaddr_1,iretire_1,ilastsize_1";
const std::string data_group = ",dretire_0,dtype_0,daddr_0,dsize_0,data_0";

/// The events of a file. A step is its pc, "!cause" if it traps, and its accesses.
class Replayed final : public trace::Sink, public etrace::IngressSink {
 public:
  explicit Replayed(const std::string& text, const std::vector<std::string>& settings = {},
                    const Assembled* code = nullptr) {
    etrace::Parameters parameters;
    apply_all(parameters, {}, settings, {});
    std::vector<program::Image> images;
    if (code != nullptr) images.push_back(program::elf_image(code->elf()));
    const program::Program program(images);
    MemorySource source(bytes_of(text));
    etrace::IngressReader(source, "t", parameters)
        .read(this, this, program,
              {[&](const std::string& message) { messages.push_back(message); },
               [&](const trace::Gap& gap) { messages.push_back(gap.message); }});
  }

  void take(const trace::Event& event) override {
    std::visit(Overloaded{
                   [&](const trace::Step& step) { events.push_back(describe(step)); },
                   [&](const trace::Access& access) { events.push_back(describe(access)); },
                   [&](const trace::Gap& gap) {
                     events.push_back(fmt::format("{} at {}", reason_name(gap.reason), gap.line));
                   },
                   [](const auto&) {},
               },
               event);
  }

  void take(uint32_t /*hart*/, const etrace::IngressCycle& cycle) override {
    cycles.push_back(cycle);
    cycles.back().blocks = blocks_.emplace_back(cycle.blocks.begin(), cycle.blocks.end());
    cycles.back().accesses = {};
  }

  std::vector<std::string> events;
  std::vector<std::string> messages;
  std::vector<etrace::IngressCycle> cycles;

 private:
  static std::string describe(const trace::Access& access) {
    const auto value = [](trace::Value of) {
      return of.is_absent() ? "" : fmt::format(" {:x}", of.bits);
    };
    if (access.part == trace::Access::Part::response) {
      return fmt::format("[#{}{}{}]", access.tag, value(access.data), access.error ? " error" : "");
    }
    return fmt::format(
        "[{} {:x}/{}{}{}{}]", access_name(access.type), access.address.value_or(0), access.size,
        value(access.data), value(access.operand),
        access.part == trace::Access::Part::request ? fmt::format(" #{}", access.tag) : "");
  }

  static std::string describe(const trace::Step& step) {
    std::string text = step.pc ? fmt::format("{:x}", *step.pc) : "?";
    if (step.trap)
      text += fmt::format("!{}{}", *step.trap->cause, is_executed(step) ? " executed" : "");
    for (const trace::Access& access : step.accesses) text += describe(access);
    return text;
  }

  std::deque<std::vector<etrace::IngressBlock>> blocks_;
};

class RetirementExample : public testing::Test {
 protected:
  // The example's `c.beq` is no instruction; `c.beqz` has its size.
  Assembled code_{
      "addi a0,a1,100; c.beqz a0,.; c.bnez a0,far; .org 0x48; far: lbu a0,99(a1);"
      "csrrw a0,mscratch,a0; .org 0x6c0; divuw a0,a1,a2; add a0,a1,a2; or a0,a1,a2; c.jalr a0",
      "rv64imc_zicsr", 0x940};
  std::vector<std::string> path_ = {"1000", "1004", "1008", "100c", "940",
                                    "944",  "946",  "988",  "98c"};
};

TEST_F(RetirementExample,
       IsNineInstructionsInFourCyclesOfOneBlock) {  // RVET.4.26, RVET.4.27, RVET.4.32, RVET.4.37,
                                                    // RVET.4.38, RVET.4.66, RVET.4.84
  const std::string text =
      plain_header + "\n8,0,0,3,1000,7,0\n4,0,0,3,940,3,0\n5,0,0,3,946,1,0\n0,0,0,3,988,4,1\n";
  EXPECT_EQ(Replayed(text, {"retires_p=4"}, &code_).events, path_);
  EXPECT_TRUE(fails([&] { Replayed(text, {"retires_p=4"}); }, ErrorCode::usage, "--elf"));
  EXPECT_TRUE(fails(
      [&] { Replayed(text, {}, &code_); }, ErrorCode::wrong_parameters,
      "t:2: iretire is 7, but retires_p is 1; if it counts half-words, give --set retires_p="));
}

TEST_F(RetirementExample,
       IsTheSameInTwoCyclesOfTwoBlocks) {  // RVET.4.43, RVET.4.45, RVET.4.49, RVET.4.67
  const std::string text =
      plain_header + second_block + "\n8,0,0,3,1000,7,0,4,940,3,0\n5,0,0,3,946,1,0,0,988,4,1\n";
  EXPECT_EQ(Replayed(text, {"retires_p=4"}, &code_).events, path_);
}

TEST_F(RetirementExample, HasAGapWhereABlockDoesNotFitTheProgram) {
  EXPECT_THAT(
      Replayed(plain_header +
                   "\n0,0,0,3,1000,2,0\n0,0,0,3,9000,4,1\n0,0,0,3,9008,4,1\n0,0,0,3,988,2,1\n",
               {"retires_p=4"}, &code_)
          .events,
      ElementsAre("damaged at 2", "no-image at 3", "988"));
}

TEST_F(RetirementExample, PutsATrapAfterTheInstructionsOfItsBlock) {  // RVET.4.31, RVET.4.33
  EXPECT_THAT(
      Replayed(plain_header + "\n2,7,0,3,1000,4,1\n1,8,0,3,988,2,1\n", {"retires_p=4"}, &code_)
          .events,
      ElementsAre("1000", "1004", "1008!7", "988", "98c!8"));
}

TEST(IngressFile, TakesAGroupForEachInstructionOfACycle) {  // RVET.4.46, RVET.4.68
  const Replayed read(plain_header + second_block +
                      "\n0,2,bad,1,10,1,1,1,14,0,0\n0,0,0,3,80,1,1,,,,\n");
  EXPECT_THAT(read.events, ElementsAre("10", "14!2", "80"));
  EXPECT_EQ(read.cycles.at(0).blocks.size(), 2U);
  EXPECT_EQ(read.cycles.at(0).tval, 0xbadU);
  EXPECT_EQ(read.cycles.at(1).blocks.size(), 1U);
}

TEST(IngressFile,
     HasAGapAndAHaltForEachRowThatBreaksThePortsRules) {  // RVET.4.31, RVET.4.47, RVET.4.48
  const Replayed read(plain_header + second_block +
                      "\n1,2,0,3,10,0,1,0,14,1,1\n0,0,0,3,0,0,0,0,14,1,1\n7,0,0,3,10,1,1,0,0,0,0\n"
                      "5,0,0,3,10,0,1,0,0,0,0\n0,0,0,3,20,1,1,0,0,0,0\n");
  EXPECT_THAT(read.events,
              ElementsAre("damaged at 2", "damaged at 3", "damaged at 4", "damaged at 5", "20"));
  EXPECT_THAT(read.messages,
              ElementsAre("column 8 (itype_1): a group follows one that ends in a trap",
                          "column 8 (itype_1): a group is used, and a lower one is not",
                          "column 1 (itype_0): 7 is reserved",
                          "column 6 (iretire_0): only a trap can retire nothing"));
  EXPECT_TRUE(read.cycles.at(0).halted && read.cycles.at(0).blocks.empty());
  EXPECT_FALSE(read.cycles.at(4).halted);
}

TEST(IngressFile, IgnoresSignalsThatAreUndefined) {  // RVET.4.34, RVET.4.35, RVET.4.110
  const Replayed read(plain_header + data_group +
                      ",reset\nx,x,x,x,x,x,x,x,x,x,x,x,1\n0,x,x,x,xxxx,0,x,0,x,x,x,x,0\n"
                      "0,x,zz,3,10,1,1,0,2,,9,,0\n2,7,x,3,x,0,x,0,x,x,x,x,0\n");
  EXPECT_THAT(read.events, ElementsAre("10", "?!7"));
  EXPECT_THAT(read.messages, testing::IsEmpty());
  EXPECT_EQ(read.cycles.size(), 4U);
}

TEST(IngressFile, CountsAnEcallOrARetiredBreakpointWithoutTheProgram) {
  EXPECT_THAT(
      Replayed(
          plain_header +
          "\n1,8,0,0,10,0,1\n1,11,0,3,20,1,1\n1,3,0,3,30,1,0\n1,3,0,3,40,0,1\n2,9,0,3,50,0,1\n")
          .events,
      ElementsAre("10!8 executed", "20!11 executed", "30!3 executed", "40!3", "50!9"));
}

TEST(IngressFile,
     ReadsAndWritesEveryOptionalSignal) {  // RVET.4.25, RVET.4.50, RVET.4.54, RVET.4.56, RVET.4.58,
                                           // RVET.4.59, RVET.4.70, RVET.4.72
  const std::string text =
      "itype_0,cause,tval,priv,iaddr_0,context,ctype,time,iretire_0,ilastsize_0,sijump_0,itype_1,"
      "iaddr_1,iretire_1,ilastsize_1,sijump_1,impdef,trigger,halted,reset\n"
      "0,0,0,5,10,42,1,100,1,1,0,10,14,1,1,1,1f,9,0,0\n"
      "0,0,0,5,0,42,0,101,0,0,0,0,0,0,0,0,0,2,1,0\n"
      "0,0,0,5,0,42,0,102,0,0,0,0,0,0,0,0,0,0,0,1\n"
      "0,0,0,3,80,43,3,103,1,0,0,0,0,0,0,0,0,4,0,0\n";
  const Replayed read(text);
  EXPECT_THAT(read.events, ElementsAre("10", "14", "stopped at 5", "80"));
  const etrace::IngressCycle& first = read.cycles.at(0);
  EXPECT_EQ(std::tuple(first.priv, first.context, first.ctype, first.time, first.impdef),
            std::tuple(5, 42, etrace::Ctype::imprecise, 100, 0x1f));
  EXPECT_TRUE(first.trace_on && !first.trace_off && !first.blocks[0].notify);
  EXPECT_TRUE(first.blocks[1].notify && first.blocks[1].sijump);
  EXPECT_TRUE(read.cycles.at(1).trace_off && read.cycles.at(1).halted);
  EXPECT_TRUE(read.cycles.at(2).reset);
  EXPECT_EQ(read.cycles.at(3).ctype, etrace::Ctype::discontinuity);

  EXPECT_EQ(
      converted(text, "etrace-ingress", {.settings = {"nocontext_p=0", "notime_p=0", "si-jump=1"}})
          .text,
      text);
  EXPECT_THAT(converted(text, "etrace-ingress").messages,
              ElementsAre(HasSubstr("nocontext_p=0"), HasSubstr("notime_p=0")));
}

TEST(
    IngressFile,
    IsRefusedForSijumpModeIfTheHartDoesNotSignalIt) {  // RVET.4.50, RVET.4.51, RVET.4.52, RVET.4.53
  const std::string text = plain_header + "\n0,0,0,3,10,1,1\n";
  const TraceOptions options{.settings = {"si-jump=1"}};
  EXPECT_TRUE(fails([&] { converted(text, "etrace-ingress", options); },
                    ErrorCode::wrong_parameters, "there is no sijump column"));
  EXPECT_EQ(converted(text, "pcs", options).text, "10\n");
}

TEST(IngressFile,
     JoinsTheRepeatsOfAPushOrPopIntoOneStep) {  // RVET.4.96, RVET.4.97, RVET.4.103, RVET.4.104
  const Assembled code("c.nop; .half 0xb852; c.nop; .half 0xbe52", "rv32ic", 0x10);
  EXPECT_THAT(
      Replayed(plain_header + data_group +
                   "\n0,0,0,3,10,2,0,1,1,c,2,a\n0,0,0,3,12,2,0,1,1,8,2,b\n"
                   "0,0,0,3,16,1,0,1,0,c,2,a\n0,0,0,3,0,0,0,0,0,0,0,0\n13,0,0,3,16,1,0,1,0,8,2,b\n",
               {"retires_p=2"}, &code)
          .events,
      ElementsAre("10", "12[store c/4 a][store 8/4 b]", "14", "16[load c/4 a][load 8/4 b]"));
}

TEST(IngressFile, DoesNotRetireAPushThatATrapCutShort) {  // RVET.4.105
  EXPECT_THAT(
      Replayed(plain_header + data_group +
               "\n0,0,0,3,10,1,0,1,1,c,2,a\n1,7,8,3,10,0,0,0,0,0,0,0\n3,0,0,3,80,1,1,0,0,0,0,0\n"
               "0,0,0,3,10,1,0,1,1,c,2,a\n0,0,0,3,10,1,0,1,1,8,2,b\n2,3,0,3,12,0,0,0,0,0,0,0\n")
          .events,
      ElementsAre("10!7[store c/4 a]", "80", "10[store c/4 a][store 8/4 b]", "12!3"));
}

TEST(IngressFile,
     FindsTheInstructionOfEachAccessByItsBlockAndAddressBits) {  // RVET.4.112, RVET.4.113,
                                                                 // RVET.4.122, RVET.4.127,
                                                                 // RVET.4.128, RVET.4.129
  const Assembled code("lw a0,(a1); nop; lw a0,(a1); beqz a0,.; sw a0,(a1)", "rv32i", 0x10);
  const std::string text =
      plain_header + second_block + data_group +
      ",iaddr_lsbs_0,dblock_0,dretire_1,dtype_1,daddr_1,dsize_1,data_1,iaddr_lsbs_1,dblock_1\n"
      "4,0,0,3,10,8,1,0,20,2,1,1,0,100,2,a,18,0,1,1,104,2,b,0,1\n";
  const std::vector<std::string> settings = {"retires_p=4", "iaddr_lsbs_width_p=5",
                                             "data-tracing=1"};
  EXPECT_THAT(Replayed(text, settings, &code).events,
              ElementsAre("10", "14", "18[load 100/4 a]", "1c", "20[store 104/4 b]"));
  EXPECT_THAT(Replayed(text, {"retires_p=4"}, &code).events,
              ElementsAre("10", "14", "18", "1c", "[load 100/4 a]", "20[store 104/4 b]"));
  EXPECT_EQ(converted(text, "etrace-ingress", {.settings = settings}).text, text);
}

TEST(IngressFile,
     PairsTheHalvesOfSplitLoadsByTheirIds) {  // RVET.4.93, RVET.4.94, RVET.4.109, RVET.4.111
  const std::string text =
      plain_header +
      ",dretire_0,dtype_0,daddr_0,dsize_0,sdata_0,lrid_0,lresp_0,lid_0,ldata_0\n"
      "0,0,0,3,10,1,1,1,0,100,2,0,1,0,0,0\n"
      "0,0,0,3,14,1,1,1,9,104,2,5,2,0,0,0\n"
      "0,0,0,3,18,1,1,1,0,108,0,0,3,2,3,cc\n"
      "0,0,0,3,0,0,0,0,0,0,0,0,0,2,2,bb\n"
      "0,0,0,3,1c,1,1,0,0,0,0,0,0,3,1,0\n";
  EXPECT_THAT(Replayed(text).events,
              ElementsAre("10[load 100/4 #1]", "14[amo-add 104/4 5 #2]", "18[load 108/1 cc]",
                          "[#2 bb]", "1c", "[#1 error]"));
  EXPECT_EQ(
      converted(text, "etrace-ingress", {.settings = {"data-tracing=1", "split-loads=1"}}).text,
      text);
  EXPECT_TRUE(fails([&] { converted(text, "etrace-ingress", {.settings = {"data-tracing=1"}}); },
                    ErrorCode::wrong_parameters, "split-loads=1"));
  const Converted joined = converted(text, "etrace-accesses");
  EXPECT_EQ(joined.text,
            "DRETIRE,DTYPE,DADDR,DSIZE,DATA\n1,0,100,2,0\n1,9,104,3,bb00000005\n1,0,108,0,cc\n");
  EXPECT_THAT(joined.messages, ElementsAre(HasSubstr("lacks the value")));
}

TEST(IngressFile, IsRefusedIfAGroupLacksAColumn) {
  EXPECT_TRUE(fails([] { Replayed(plain_header + ",itype_1\n"); }, ErrorCode::bad_file,
                    "has itype_1 but no iaddr_1"));
  EXPECT_TRUE(fails([] { Replayed(plain_header + ",itype_2\n"); }, ErrorCode::bad_file,
                    "has itype_2 but no itype_1"));
  EXPECT_TRUE(fails([] { Replayed(plain_header + ",dretire\n"); }, ErrorCode::bad_file,
                    "has dretire_0 but no dtype_0"));
}

TEST(IngressFile, MarksAGapIfTheSettingsForeseeOneAndElseWarns) {
  const std::string text =
      "VALID,ADDRESS,INSN,PRIVILEGE,EXCEPTION,ECAUSE,TVAL,INTERRUPT\n"
      "1,10,13,3,0,0,0,0\n1,1?,13,3,0,0,0,0\n1,18,13,3,0,0,0,0\n";
  const Converted unmarked = converted(text, "etrace-ingress");
  EXPECT_EQ(unmarked.text, plain_header + "\n0,0,0,3,10,1,1\n0,0,0,3,18,1,1\n");
  EXPECT_THAT(unmarked.messages,
              ElementsAre(HasSubstr("trace:3: column 2 (ADDRESS)"), HasSubstr("no halted column")));
  EXPECT_EQ(unmarked.faults, 1U);
  EXPECT_EQ(converted(text, "etrace-ingress", {.settings = {"buffer-size=64"}}).text,
            plain_header + ",halted\n0,0,0,3,10,1,1,0\n0,0,0,3,0,0,0,1\n0,0,0,3,18,1,1,0\n");
}

TEST(IngressFile, HoldsOneHart) {  // RVET.4.18
  MemorySink output;
  const auto writer = etrace::make_ingress_writer(output, {}, {});
  writer->take(3, {});
  EXPECT_TRUE(fails([&] { writer->take(4, {}); }, ErrorCode::usage,
                    "harts 3 and 4; choose one with --hart"));

  const std::string text = plain_header + "\n0,0,0,3,10,1,1\n";
  EXPECT_EQ(converted(text, "pcs", {.hart = 0}).text, "10\n");
  const Converted other = converted(text, "pcs", {.hart = 1});
  EXPECT_EQ(other.text, "");
  EXPECT_THAT(other.messages, ElementsAre(HasSubstr("--hart 1 leaves nothing")));
}

}  // namespace
}  // namespace hartline::test
