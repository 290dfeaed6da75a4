#include <fmt/core.h>

#include <random>

#include "formats/bluespec/writer.h"
#include "formats/ports/port_samples.h"
#include "support/assembled.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

// The examples of appendix C. The pc's identifier, x10 in C.4 and the opcode in C.5 are corrected.
const std::string c1 = "01 03 11 b3 81 62 00 04 03 10 34 12 00 00 00 00 00 00 02 ";
const std::string c2 = "01 07 0a 00 01 00 0c 00 00 00 00 11 67 00 01 10 02 ";
const std::string c3 = "01 03 11 d3 f3 16 01 04 27 10 f9 f4 fe 66 ff ff ff ff 06 03 00 01 02 ";
const std::string c4 = "01 03 10 0d 8d 04 0a 10 78 56 34 12 ff ff ff ff 02 ";
const std::string c5 =
    "01 03 11 03 a2 82 00 04 04 10 aa 55 aa 55 aa 55 aa 55 07 02 08 00 00 01 00 00 00 00 02 ";
const std::string c6 =
    "01 03 11 f3 b4 45 30 04 09 10 88 08 00 00 00 00 00 00 04 04 03 80 08 00 00 00 00 00 00 02 ";
const std::string trap_tail =
    "04 00 03 b0 18 00 00 0a 00 00 00 04 43 03 00 00 00 00 00 00 00 00 07 01 03 02 ";
const std::string c7 =
    "01 07 0a 00 00 01 00 00 00 00 00 11 00 00 00 00 04 41 03 34 12 08 00 00 00 00 00 "
    "04 42 03 02 00 00 00 00 00 00 00 " +
    trap_tail;
const std::string c8 =
    "01 07 0a 00 00 01 00 00 00 00 00 04 41 03 56 12 08 00 00 00 00 00 "
    "04 42 03 03 00 00 00 00 00 00 80 " +
    trap_tail;

TraceOptions tv_options(std::vector<std::string> settings = {}) {
  settings.insert(settings.begin(), {"xlen=64", "reset-pc=0x1000"});
  return {.format = "bluespec", .settings = std::move(settings)};
}

std::vector<std::string> tv_events(const std::string& hex, std::vector<std::string> settings = {}) {
  return events_in(from_hex(hex), tv_options(std::move(settings)));
}

TEST(BluespecExamples, C1ToC6AreRetirementsWithTheirWrites) {
  const auto retires = [](std::string_view insn, std::string_view rest) {
    return ElementsAre(
        fmt::format("{{'event':'retire','pc':'0x1000','insn':'{}','hart':0,{}}}", insn, rest));
  };
  EXPECT_THAT(
      tv_events(c1),
      retires("0x006281b3", "'next_pc':'0x1004','writes':[{'register':'x3','value':'0x1234'}]"));
  EXPECT_THAT(tv_events(c2), retires("0x10010067", "'next_pc':'0xc000100'"));
  EXPECT_THAT(tv_events(c3),
              retires("0x0116f3d3",
                      "'next_pc':'0x1004','writes':[{'register':'f7','value':'0xffffffff66fef4f9'},"
                      "{'register':'fcsr','value':'0x1','known':'0x1'}]"));
  EXPECT_THAT(
      tv_events(c4),
      retires("0x8d0d",
              "'next_pc':'0x1002','writes':[{'register':'x10','value':'0xffffffff12345678'}]"));
  EXPECT_THAT(
      tv_events(c5),
      retires(
          "0x0082a203",
          "'accesses':[{'type':'load','address':'0x1000008','size':4,'physical_address':'0x1000008'"
          "}],'next_pc':'0x1004','writes':[{'register':'x4','value':'0x55aa55aa55aa55aa'}]"));
  EXPECT_THAT(tv_events(c6), retires("0x3045b4f3",
                                     "'next_pc':'0x1004','writes':[{'register':'x9','value':'0x888'"
                                     "},{'register':'mie','value':'0x880'}]"));
}

TEST(BluespecExamples, C7IsAnExceptionAndC8AnInterrupt) {
  EXPECT_THAT(
      tv_events(c7),
      ElementsAre(HasSubstr("'length':4,'epc':'0x81234','cause':2,'interrupt':false,'name':'"
                            "illegal instruction','tval':'0x0','hart':0,'next_pc':'0x10000'")));
  EXPECT_THAT(tv_events(c8),
              ElementsAre(HasSubstr("{'event':'trap','epc':'0x81256','cause':3,'interrupt':true")));
}

/// What the writer makes of some groups, less the one before them that sets the pc.
std::string tv_rewritten(const std::string& hex) {
  return converted(from_hex(hex), "bluespec", tv_options({"incremental=true"})).text.substr(13);
}

TEST(BluespecExamples, AreWrittenAsTheyArePrinted) {
  for (const std::string& example : {c1, c2, c4, c5, c6})
    EXPECT_EQ(tv_rewritten(example), from_hex(example));
  const std::string clear_fcsr = "01 03 11 73 10 30 00 04 03 00 00 00 00 00 00 00 00 00 02 ";
  EXPECT_EQ(tv_rewritten(clear_fcsr + c3), from_hex(clear_fcsr + c3));
}

TEST(BluespecExamples, HaveTheSizesOfAppendixDLessFourBytesARetirement) {
  const std::string wide = " 11 22 33 44 55 66 77 00 ";
  const std::string store = "07 07" + wide + "07 02" + wide;
  const std::string eaddr = "07 03 00 10 00 00 00 00 00 00 ";
  const std::string gpr = "04 01 10" + wide;
  const std::vector<std::pair<std::string, size_t>> sizes = {
      {c1, 23},
      {"01 03 11 13 00 00 00 02", 12},
      {"01 07 0a" + wide + "11 ef 00 00 10 " + gpr + "02", 32},
      {c5, 33},
      {"01 03 11 83 30 00 00 " + gpr + eaddr + "07 02" + wide + "02", 43},
      {"01 03 11 23 30 00 00 " + store + "02", 32},
      {"01 03 11 23 30 00 00 " + store + eaddr + "02", 42},
      {"01 03 11 af 30 00 00 " + gpr + store + eaddr + "02", 53},
      {c6, 34},
      {c7, 68}};
  for (const auto& [group, size] : sizes) {
    EXPECT_EQ(tv_rewritten(group).size() + 4, size) << group;
  }
  EXPECT_EQ(tv_rewritten(c8).size(), 59U);
}

TEST(BluespecStream, ABeginEndsTheGroupBeforeAndStateOutsideGroupsIsAChange) {
  EXPECT_EQ(tv_events(c1.substr(0, c1.size() - 3) + c4), tv_events(c1 + c4));
  EXPECT_THAT(tv_events(c1 + "07 08 09 00 00 00 00 00 00 00 05 03 10 fe " + c4).at(1),
              HasSubstr("'reason':'write','writes':[{'register':'x3','value':'0x1232'}],'"
                        "attributes':[{'name':'mtime','value':'0x9'}]"));
}

TEST(BluespecStream, AnIncrementOfARegisterNeverSeenHasNoValue) {
  EXPECT_THAT(tv_events("01 03 10 85 00 05 01 10 01 02"),
              ElementsAre(HasSubstr("[{'register':'x1'}]")));
}

TEST(BluespecStream, AWriteOfFflagsCountsTowardsTheNextOrIntoFcsr) {
  const std::string zeros = " 00 00 00 00 00 00 00 ";
  EXPECT_THAT(tv_events("01 0b 04 03 00 40" + zeros + "04 01 00 10" + zeros + "02 " + c3).back(),
              HasSubstr("{'register':'fcsr','value':'0x51'}"));
}

TEST(BluespecStream, BusTransactionsAreAnInstructionsAccessesOrStandAlone) {
  const std::string at = " 08 40 00 00 00 00 00 00 00 ";
  EXPECT_THAT(
      tv_events("01 03 11 03 a2 82 00" + at + "2d 09 02 03 a2 82 00" + at +
                "20 09 02 78 56 34 12 02 01" + at + "01 7f 09 10 02 01" + at +
                "1c 01 00 09 01 02 00 02 01" + at + "03 05 09 10 02"),
      ElementsAre(
          testing::AllOf(
              HasSubstr("[{'type':'load','address':'0x40','size':4,'data':'0x12345678'}]"),
              HasSubstr("'fetch_data','value':'0x82a203'")),
          HasSubstr("'type':'store','address':'0x40','size':1,'data':'0x7f','error':true"),
          HasSubstr("'type':'amo-max','address':'0x40','size':2,'data':'0x2','operand':'0x1'"),
          HasSubstr("'type':'failed-store'")));
}

TEST(BluespecStream, AnAmosStoreDataIsItsOperandUnlessSetToBeItsResult) {
  const std::string amo = "01 03 11 2f 20 b5 00 07 06 05 00 00 00 07 03 40 00 00 00 00 00 00 00 02";
  EXPECT_THAT(tv_events(amo).at(0),
              HasSubstr("'amo-add','address':'0x40','size':4,'operand':'0x5'"));
  EXPECT_THAT(tv_events(amo, {"amo-data=result"}).at(0),
              HasSubstr("'store','address':'0x40','size':4,'data':'0x5'"));
}

TEST(BluespecStream, WidthsThatAreNotGivenAreWorkedOut) {
  // RV32 with an MLEN of 34 and an FLEN of 32: flw f1, then its address.
  const std::string group = "01 03 11 87 20 00 00 04 21 10 00 00 80 3f 07 02 00 00 00 00 03 02 ";
  EXPECT_THAT(converted(from_hex(group + group), "jsonl").text,
              testing::AllOf(HasSubstr(R"("xlen":32,"flen":32)"), HasSubstr("0x300000000")));
  EXPECT_TRUE(fails([] { tv_events(c1, {"mlen=33"}); }, ErrorCode::bad_parameter, "32, 34, 64"));
}

TEST(BluespecStream, TheFirstPcIsTheTracesThenTheKeysThenTheCoresThenTheProgramsEntry) {
  const Assembled program("c.sub a0, a1; nop", "rv64imac");
  const auto first_pc = [](const std::string& hex, const TraceOptions& options) {
    return converted(from_hex("01 0a 02 " + hex + c4), "pcs", options).text;
  };
  TraceOptions options = with_elf(program.elf());
  EXPECT_EQ(first_pc("", options), "80000000\n");
  options.core = "flute";
  EXPECT_EQ(first_pc("", options), "70000000\n");
  options.settings = {"reset-pc=0x200"};
  EXPECT_EQ(first_pc("", options), "200\n");
  EXPECT_EQ(first_pc("01 0b 04 b1 07 00 03 00 00 00 00 00 00 02 ", options), "300\n");
  EXPECT_EQ(first_pc("01 0b 07 0a 00 04 00 00 00 00 00 00 02 ", options), "400\n");
  EXPECT_THAT(converted(from_hex(c1), "pcs", with_elf(program.elf())).messages,
              ElementsAre(HasSubstr("reset-pc")));
}

TEST(BluespecStream, EachBrokenRuleIsAGapAtItsByteAndReadingGoesOn) {
  for (const auto& [group, words] : std::initializer_list<std::pair<std::string, std::string>>{
           {"01 0c 02 ", "byte 20: opcode 12: no such opcode"},
           {"02 ", "byte 19: opcode 2: a group ends that never began"},
           {"01 03 02 ", "byte 21: opcode 2: the group increments the pc"},
           {"01 0b 10 05 00 02 ", "state initialisation in a group with an instruction"},
           {"01 10 05 00 10 05 00 02 ", "a second instruction"},
           {"01 05 40 10 00 02 ", "no such register"},
           {"01 07 10 02 ", "no such identifier"},
           {"01 09 00 02 ", "follows no request"}}) {
    const Converted result =
        converted(from_hex(fmt::format("{}{}{}{}", c1, group, c2, c4)), "pcs", tv_options());
    EXPECT_EQ(result.text, "1000\nc000100\n") << group;
    EXPECT_THAT(result.messages, ElementsAre(HasSubstr(words)));
  }
}

TEST(BluespecStream, ATraceCutAnywhereInAGroupYieldsThoseBeforeAndAGap) {
  const std::string bytes = from_hex(c1 + c5);
  for (size_t size = from_hex(c1).size() + 1; size < bytes.size(); ++size) {
    const Converted result = converted(bytes.substr(0, size), "pcs", tv_options({"flen=64"}));
    EXPECT_EQ(result.text, "1000\n");
    EXPECT_EQ(result.faults, 1U) << size;
  }
}

TEST(BluespecStream, StateInitialisationMayBeOneGroupOfAnyLength) {
  std::string bytes = from_hex("01 0b");
  const std::string store = from_hex("08 00 10 00 00 00 00 00 00 01 2a 09 00");
  for (int count = 0; count < 70000; ++count) bytes += store;
  const Converted result = converted(bytes + from_hex("02 " + c1), "bluespec", tv_options());
  EXPECT_EQ(result.faults, 0U);
  EXPECT_EQ(std::count(result.text.begin(), result.text.end(), '\x2a'), 70000);
}

TEST(BluespecStream, IsListedGroupByGroup) {
  EXPECT_EQ(
      run_hartline({"packets", "-", "--json"}, from_hex("01 0a " + c4)).out,
      R"({"offset":0,"bytes":"01 0a","items":[{"item":"reset"}]})"
      "\n"
      R"({"offset":2,"bytes":"01 03 100d8d 040a1078563412ffffffff 02","items":[{"item":"increment-pc"},)"
      R"({"item":"instruction","value":"0x8d0d"},{"item":"register","register":"x10","value":"0xffffffff12345678"}]})"
      "\n");
  EXPECT_THAT(run_hartline({"packets", "-"}, from_hex(c3)).out,
              HasSubstr("instruction 0x0116f3d3, register f7 0xffffffff66fef4f9, or fcsr 0x1\n"));
}

TEST(BluespecWriter, MakesTheCsrWritesThatShowATrapAndSaysSo) {
  const Converted result = converted(
      R"({"pc":16,"insn":"73","cause":8,"privilege":"U"}
         {"pc":64,"insn":"13","privilege":"S"})",
      "bluespec");
  EXPECT_EQ(result.text, from_hex("01 0b 07 0a 10 00 00 00 07 01 00 02 "
                                  "01 07 0a 40 00 00 00 11 73 00 00 00 07 01 01 04 42 01 08 00 00 "
                                  "00 04 41 01 10 00 00 00 02 "
                                  "01 11 13 00 00 00 02"));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("only by its CSR writes")));
}

TEST(BluespecWriter, RefusesTwoHartsAndValuesThatDoNotFit) {
  const std::string nop = R"({"pc":"100000000","insn":19})"
                          "\n";
  EXPECT_TRUE(fails([&] { converted(nop + R"({"insn":19,"hart":1})", "bluespec"); },
                    ErrorCode::usage, "--hart"));
  EXPECT_TRUE(fails([&] { converted(nop, "bluespec", {.settings = {"xlen=32"}}); },
                    ErrorCode::usage, "--set xlen"));
}

TEST(BluespecWriter, LoadsAProgramWithAlignedStoresAndThenSetsThePc) {
  const Assembled program(".option norvc; ret; .option rvc; c.nop; c.ebreak", "rv32imac", 0x1002);
  MemorySink output;
  const std::array images = {program::raw_image("", {1, 2, 3, 4, 5, 6, 7, 8}, 0x21)};
  bluespec::write_loading_trace(images, {32, 0, 34}, output);
  EXPECT_EQ(output.bytes(),
            from_hex("01 0b 08 21 00 00 00 00 01 01 02 01 0b 08 22 00 00 00 00 11 02 03 02 "
                     "01 0b 08 24 00 00 00 00 21 04 05 06 07 02 01 0b 08 28 00 00 00 00 01 08 02"));
  MemorySink loader;
  bluespec::write_loading_trace(std::array{program::elf_image(program.elf(), 0x100)}, {32, 0, 32},
                                loader);
  EXPECT_TRUE(loader.bytes().ends_with(from_hex("01 0b 07 0a 02 11 00 00 02")));
}

/// Steps as jsonl writes them, with only the fields that the protocol carries.
std::string random_tv_steps(std::mt19937_64& random, unsigned xlen) {
  const uint64_t mask = xlen == 32 ? UINT32_MAX : UINT64_MAX;
  std::array<uint64_t, 4> values{};
  uint64_t pc = 0x1000;
  std::string text;
  for (int count = 0; count < 300; ++count) {
    const uint64_t next = (random() % 4 == 0 ? random() & ~1UL : pc + 4) & mask;
    const size_t which = random() % values.size();
    uint64_t& value = values.at(which);
    value = (random() % 3 == 0 ? random() : value + random() % 400 - 200) & mask;
    const bool stores = random() % 3 == 0;
    const std::string access =
        fmt::format(R"("accesses":[{{"type":"store","address":"{:#x}","size":2,"data":"{:#x}"}}],)",
                    random() & mask, random() & 0xffff);
    text += fmt::format(
        R"({{"event":"retire","pc":"{:#x}","insn":"{}","hart":0,"privilege":"{}",{}"next_pc":"{:#x}","writes":[{{"register":"{}","value":"{:#x}"}}]}})"
        "\n",
        pc, stores ? "0x00001023" : "0x00000013", "MMMSU"[random() % 5], stores ? access : "", next,
        std::array{"x5", "f31", "mstatus", "sstatus"}.at(which), value);
    pc = next;
  }
  return text;
}

TEST(BluespecWriter, RandomStepsAreReadBackInEitherFormAndAtEveryWidth) {
  std::mt19937_64 random(1);
  for (const auto& [xlen, mlen] : {std::pair(32U, 32), std::pair(32U, 34), std::pair(64U, 64)}) {
    const std::string steps = random_tv_steps(random, xlen);
    std::vector<size_t> sizes;
    for (const std::string form : {"incremental=false", "incremental=true"}) {
      const std::string bytes =
          converted(
              steps, "bluespec",
              {.settings = {fmt::format("xlen={}", xlen), fmt::format("mlen={}", mlen), form}})
              .text;
      std::vector<std::string> events = events_in(bytes, {});
      events.erase(events.begin());  // the first pc
      EXPECT_EQ(events, event_lines(steps));
      sizes.push_back(bytes.size());
    }
    EXPECT_LT(sizes[1], sizes[0]);
  }
}

TEST(BluespecWriter, CarriesAnETraceWithTrapsToSpikesPathInEitherForm) {
  for (const std::string form : {"incremental=false", "incremental=true"}) {
    const Result written =
        run_hartline(Words{"decode", "--to", "bluespec", "--set", form} + sample("kernel64"));
    EXPECT_TRUE(same_lines(converted(written.out, "pcs").text, sample_truth("kernel64")));
  }
}

using BluespecCorpus = CorpusTest;

constexpr std::array tv_runs = {"piccolo_mix", "piccolo_traps", "piccolo_corners", "piccolo_loaded",
                                "flute_mix",   "flute_traps",   "flute_corners",   "flute_loaded",
                                "flute_fp",    "flute_paged"};

TEST_F(BluespecCorpus, GivesThePathOfTheCoresOwnLogWithOrWithoutTheProgram) {
  for (const std::string run : tv_runs) {
    const std::string trace = plain_or_compressed("bluespec/" + run + ".tv");
    const std::string truth =
        without_padding(contents_of(plain_or_compressed("bluespec/" + run + ".pcs")));
    EXPECT_TRUE(
        same_lines(whole_path_of(trace, with_elf(corpus_file("bluespec/" + run + ".elf"))), truth))
        << run;
    EXPECT_TRUE(same_lines(whole_path_of(trace, {.core = run.substr(0, run.find('_'))}), truth))
        << run;
  }
}

TEST_F(BluespecCorpus, IsWrittenBackByteForByteWithOneMoreGroupForTheFirstPc) {
  for (const std::string run : tv_runs) {
    std::string bytes = contents_of(plain_or_compressed("bluespec/" + run + ".tv"));
    const std::string written =
        converted(bytes, "bluespec", {.settings = {"reset-pc=0x70000000"}}).text;
    const std::string upper = run.starts_with("flute") ? "00 00 00 00 " : "";
    if (!run.ends_with("loaded"))
      bytes.insert(3, from_hex("01 0b 07 0a 00 00 00 70 " + upper + "02"));
    EXPECT_TRUE(written == bytes) << run;
  }
}

TEST_F(BluespecCorpus, HasTheTrapsThatItsNotesCount) {
  const Statistics statistics = count({.path = corpus_file("bluespec/flute_paged.tv.zst")});
  EXPECT_THAT(to_json(statistics), HasSubstr("\"traps\": 100"));
}

TEST_F(BluespecCorpus, ACaptureThatStartsWithinAGroupIsRecognisedAndYieldsATailOfThePath) {
  const std::string bytes = contents_of(corpus_file("bluespec/flute_corners.tv"));
  const std::string path = converted(bytes, "pcs").text;
  for (size_t start = 1000; start < 1040; ++start) {
    const std::string tail = converted(bytes.substr(start), "pcs").text;
    EXPECT_TRUE(path.ends_with(tail)) << start;
    EXPECT_GT(tail.size(), path.size() * 9 / 10) << start;
  }
}

}  // namespace
}  // namespace hartline::test
