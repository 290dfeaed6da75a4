#include <fmt/core.h>

#include <random>

#include "base/text.h"
#include "formats/ports/port_samples.h"
#include "support/assembled.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

using PicoCorpus = CorpusTest;

TraceOptions pico_program(const std::string& name) {
  return with_elf(corpus_file("picorv32/" + name + ".elf"));
}

TEST_F(PicoCorpus, GivesThePathOfRvfiUpToTheHaltingInstruction) {
  for (const std::string name : {"mix", "irq"}) {
    std::string truth = without_padding(contents_of(corpus_file("picorv32/" + name + ".pcs")));
    truth.erase(truth.rfind('\n', truth.size() - 2) + 1);
    EXPECT_TRUE(same_lines(
        whole_path_of(plain_or_compressed("picorv32/" + name + ".trace"), pico_program(name)),
        truth));
  }
}

TEST_F(PicoCorpus, GivesTheResultsAndAddressesOfRvfi) {
  const std::string csv = contents_of(corpus_file("picorv32/mix.rvfi.csv.zst"));
  const std::vector<std::string_view> rows = lines_of(csv);
  const std::vector<std::string> events =
      events_in(contents_of(corpus_file("picorv32/mix.trace")), pico_program("mix"));
  ASSERT_EQ(events.size(), rows.size() - 2);
  for (size_t index = 0; index < events.size(); ++index) {
    const std::vector<std::string_view> cells = split(rows[index + 1], ',');
    const auto cell = [&](size_t column) {
      return std::stoul(std::string(cells[column]), nullptr, 16);
    };
    const std::string& event = events[index];
    const bool links =
        cell(10) != 0 && event.find(fmt::format("'x{}'}}", cell(10))) != std::string::npos;
    if (cell(10) == 0) {
      ASSERT_EQ(event.find("writes"), std::string::npos) << event;
    } else if (links) {
      ASSERT_EQ(cell(11), cell(12) + ((cell(1) & 3) == 3 ? 4 : 2)) << event;
    } else if (cells[11].find('x') == std::string::npos) {
      ASSERT_THAT(event, HasSubstr(fmt::format("'writes':[{{'register':'x{}','value':'{:#x}'}}]",
                                               cell(10), cell(11))));
    }
    const size_t address = event.find("'address':'");
    ASSERT_EQ(address != std::string::npos, cell(15) + cell(16) != 0) << event;
    if (address != std::string::npos) {
      ASSERT_EQ(std::stoul(event.substr(address + 11), nullptr, 16) & ~3UL, cell(14)) << event;
    }
  }
}

TEST_F(PicoCorpus, IsWrittenBackWordForWord) {
  for (const std::string name : {"mix", "irq"}) {
    const std::string words = contents_of(plain_or_compressed("picorv32/" + name + ".trace"));
    EXPECT_TRUE(same_lines(converted(words, "picorv32", pico_program(name)).text, words));
  }
}

TEST_F(PicoCorpus, IsWrittenWordForWordFromTheRvfiOfTheSameRun) {
  for (const std::string name : {"mix", "irq"}) {
    const std::string rvfi = contents_of(corpus_file("picorv32/" + name + ".rvfi.csv.zst"));
    EXPECT_TRUE(same_lines(converted(rvfi, "picorv32").text,
                           contents_of(plain_or_compressed("picorv32/" + name + ".trace"))));
  }
}

TEST_F(PicoCorpus, EndsInATrapWhereAMisalignedStoreHaltsTheCore) {
  EXPECT_THAT(
      events_in(contents_of(corpus_file("picorv32/faulty/fault09.trace")), pico_program("mix"))
          .back(),
      HasSubstr("'event':'trap','insn':'0x00052023','epc':'0x12'"));
}

class PicoWords : public testing::Test {
 protected:
  static Converted path_of(const std::string& words, std::vector<std::string> settings = {}) {
    static const Assembled program(
        "j main; nop; nop; nop;"
        ".insn r 0x0b, 0, 0, a1, x0, x0; .insn r 0x0b, 0, 2, x0, x0, x0;"  // 10: getq q0; retirq
        ".insn r 0x0b, 0, 1, x0, a0, x0; .insn r 0x0b, 0, 2, x0, x0, x0;"  // 18: setq q0; retirq
        "main: li a0, 5; .insn r 0x0b, 0, 4, a2, x0, x0;"                  // 20; 24: waitirq
        "lw a0, 64(x0); j main",                                           // 28; 2c
        "rv32i", 0);
    TraceOptions options = with_elf(program.elf(), std::move(settings));
    options.format = "picorv32";
    Converted result = converted(words, "pcs", options);
    std::replace(result.text.begin(), result.text.end(), '\n', ' ');
    return result;
  }

  const std::string start_ = "100000020\n000000005\n";
  const std::string rest_ = "200000040\n000000007\n100000020\n";
};

TEST_F(PicoWords, AWaitirqIsPlacedByTheAddressThatTheHandlerWasGiven) {
  EXPECT_EQ(path_of(start_ + rest_).text, "0 20 24 28 2c ");
  EXPECT_EQ(path_of(start_ + "800000028\n100000028\n" + rest_).text, "0 20 24 10 14 28 2c ");
  EXPECT_EQ(path_of(start_ + "800000024\n100000024\n" + rest_).text, "0 20 10 14 24 28 2c ");
}

TEST_F(PicoWords, AWaitirqIsNotGuessedWhereTheHandlerHidesItsReturnAddress) {
  const Converted result = path_of(start_ + "800000028\n100000028\n" + rest_, {"irq-pc=0x18"});
  EXPECT_EQ(result.text, "0 20 18 1c 28 2c ");
  EXPECT_THAT(result.messages,
              ElementsAre(HasSubstr("trace:3: nothing shows whether the waitirq")));
}

TEST_F(PicoWords, ACaptureThatStartsLateYieldsOnlyWhatFollowsItsFirstBranch) {
  const Converted result = path_of(rest_ + "000000005\n");
  EXPECT_EQ(result.text, "20 ");
  EXPECT_EQ(result.faults, 1U);
  EXPECT_EQ(path_of(rest_, {"reset-pc=0x28"}).text, "28 2c ");
}

TEST_F(PicoWords, ABadWordIsAGapUntilTheNextBranch) {
  for (const auto& [word, message] :
       {std::pair("0000g0005", "trace:2: column 5"), std::pair("0000005", "trace:2: column 8"),
        std::pair("400000005", "trace:2: column 1: the flags"),
        std::pair("x00000005", "trace:2: column 1: the flags")}) {
    const Converted result = path_of(fmt::format("100000020\n{}\n{}000000005\n", word, rest_));
    EXPECT_EQ(result.text, "0 20 ");
    EXPECT_THAT(result.messages, ElementsAre(HasSubstr(message)));
  }
}

TEST_F(PicoWords, AMissingWordOrAnEndAfterAnAddressIsDamage) {
  EXPECT_THAT(path_of(start_ + "000000007\n").messages,
              ElementsAre(HasSubstr("no memory address")));
  EXPECT_THAT(path_of(start_ + "200000040\n").messages, ElementsAre(HasSubstr("ends between")));
}

TEST_F(PicoWords, TextAsPeopleSaveItGivesTheSamePath) {
  const Converted result = path_of(
      "\xef\xbb\xbfVCD info: dumpfile opened\r\n0x100000020\r\n\r\n 0XXXXXXXX "
      "\r\n200000040\r\n0000000AB");
  EXPECT_EQ(result.text, "0 20 24 28 ");
  EXPECT_EQ(result.faults, 0U);
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("trace:1: skipped 'VCD info")));
}

TEST(PicoTrace, CannotBeReadWithoutItsProgramOrWrittenForRv64OrTwoHarts) {
  EXPECT_TRUE(fails([] { converted("000000005\n100000020\n", "pcs"); }, ErrorCode::usage, "--elf"));
  const std::string nop = R"({"pc":0,"insn":19})"
                          "\n";
  EXPECT_TRUE(
      fails([&] { converted(nop, "picorv32", {.isa = "rv64i"}); }, ErrorCode::unsupported, "RV32"));
  EXPECT_TRUE(fails([&] { converted(nop + R"({"pc":0,"insn":19,"hart":1})", "picorv32"); },
                    ErrorCode::usage, "--hart"));
}

TEST(PicoTrace, IsWrittenWithXForWhatTheSourceDoesNotGive) {
  // sb a0,1(a1), then beqz a0,+8 that falls through, then lb x0,3(x0) from a whole bus word.
  const Converted result = converted(
      R"({"pc":0,"insn":"00a580a3","accesses":[{"type":"store","address":"41","size":1,"data":"7f"}]}
         {"pc":4,"insn":"00050463"}
         {"pc":8,"insn":"00300003","accesses":[{"type":"load","address":0,"size":4,"data":"80112233"}]})",
      "picorv32");
  EXPECT_EQ(result.text, "200000041\n0xxxxxx7f\n00000000c\n200000003\n0ffffff80\n");
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("written as x")));
}

TEST(PicoTrace, RandomStepsComeBackAsTheyWereWritten) {
  const Assembled program("top: add a0, a1, a2; lw a3, 0(a4); beq a0, a1, top; sh a5, 0(a4); j top",
                          "rv32i", 0);
  std::mt19937 random(1);
  std::vector<std::string> steps;
  const auto add = [&](unsigned pc, unsigned insn, unsigned next, const std::string& accesses,
                       const std::string& registers) {
    steps.push_back(fmt::format(
        "{{'event':'retire','pc':'{:#x}','insn':'{:#010x}','hart':0,{}'next_pc':'{:#x}'{}}}", pc,
        insn, accesses, next, registers));
  };
  const auto access = [&](std::string_view type, unsigned size, uint64_t data) {
    return fmt::format("'accesses':[{{'type':'{}','address':'{:#x}','size':{},'data':'{:#x}'}}],",
                       type, random() / size * size, size, data);
  };
  const auto one_register = [](std::string_view list, unsigned index, uint64_t value) {
    return fmt::format(",'{}':[{{'register':'x{}','value':'{:#x}'}}]", list, index, value);
  };
  for (unsigned turn = 0; turn < 200; ++turn) {
    const uint64_t loaded = random();
    const uint64_t stored = random();
    const bool taken = random() % 2 == 0;
    add(0, 0x00c58533, 4, "", one_register("writes", 10, random()));
    add(4, 0x00072683, 8, access("load", 4, loaded), one_register("writes", 13, loaded));
    add(8, 0xfeb50ce3, taken ? 0 : 12, "", "");
    if (taken) continue;
    add(12, 0x00f71023, 16, access("store", 2, stored & 0xffff), one_register("reads", 15, stored));
    add(16, 0xff1ff06f, 0, "", "");
  }
  std::string jsonl;
  for (const std::string& step : steps) jsonl += step + "\n";
  std::replace(jsonl.begin(), jsonl.end(), '\'', '"');
  EXPECT_EQ(events_in(converted(jsonl, "picorv32").text, with_elf(program.elf())), steps);
}

TEST(PcsList, RandomAddressesOfEveryWidthComeBackAsTheyWereWritten) {
  std::mt19937_64 random(1);
  std::string jsonl;
  for (unsigned count = 0; count < 640; ++count) {
    jsonl += fmt::format(R"({{"event":"retire","pc":"{:#x}","hart":0}})",
                         random() >> count % 64 & ~uint64_t{1}) +
             "\n";
  }
  EXPECT_EQ(events_in(converted(jsonl, "pcs").text, {.format = "pcs"}), event_lines(jsonl));
}

TEST(PcsList, IsReadPaddedOrNotAndWithOrWithoutAPrefix) {
  const Converted result =
      converted("80000000\n0x8000000A\r\n\n  0000000000000010 \nFFFFFFFF80000000", "pcs");
  EXPECT_EQ(result.text, "80000000\n8000000a\n10\nffffffff80000000\n");
  EXPECT_THAT(result.messages, IsEmpty());
  EXPECT_EQ(converted("ffffffff80000000\n", "pcs", {.isa = "rv32i"}).text, "80000000\n");
}

TEST(PcsList, OfNineDigitsIsNotTakenForPicorv32) {
  EXPECT_EQ(converted("100000000\n100000004\n", "pcs").text, "100000000\n100000004\n");
}

TEST(PcsList, TakesItsInstructionBitsFromTheProgram) {
  const Assembled program("nop; ret", "rv32i");
  EXPECT_THAT(events_in("80000004\n10\n", with_elf(program.elf())),
              ElementsAre("{'event':'retire','pc':'0x80000004','insn':'0x00008067','hart':0}",
                          "{'event':'retire','pc':'0x10','hart':0}"));
}

TEST(PcsList, ReportsABadAddressByLineAndColumnAndCountsOtherText) {
  const Converted result =
      converted("pc\n10\n8000g004\n15\nxxxxxxxx\n18\n", "pcs", {.format = "pcs"});
  EXPECT_EQ(result.text, "10\n18\n");
  EXPECT_THAT(result.messages,
              ElementsAre(HasSubstr("trace:3: column 5"), HasSubstr("'15' is odd"),
                          HasSubstr("trace:5: column 1"), HasSubstr("skipped 'pc'")));
}

}  // namespace
}  // namespace hartline::test
