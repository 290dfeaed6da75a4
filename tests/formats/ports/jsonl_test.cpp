#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <random>

#include "formats/jsonl/reader.h"
#include "formats/jsonl/writer.h"
#include "formats/ports/port_samples.h"
#include "program/program.h"
#include "support/samples.h"
#include "trace/text_trace.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using trace::Value;

std::string double_quoted(std::string text) {
  std::replace(text.begin(), text.end(), '\'', '"');
  return text;
}

TEST(Jsonl, EveryKeyOfEveryEventIsReadAndWrittenAgain) {
  const std::string text = double_quoted(
      "{'event':'trace','xlen':64,'flen':32,'vlen':128,'harts':2,'slots':3,'changed_only':true,'"
      "fields':['insn','trapping_pcs']}\n"
      "{'event':'status','hart':1,'privilege':'VS','context':'0x7','time':5,'before':{'hart':1,'"
      "privilege':'2'}}\n"
      "{'event':'retire','pc':'0x10','length':2,'hart':1,'time':6,'order':7,'slot':2,'debug_mode':"
      "false,'next_pc':'0x12',"
      "'reads':[{'register':'x0','value':'0x0'}],'writes':[{'register':'x1'},{'register':'0x7c0','"
      "value':'0x1','known':'0xf'},"
      "{'register':'v2','value':'0x00000000000000010000000000000002'}],'attributes':[{'name':'"
      "a\\u0001b','value':'0x1'}]}\n"
      "{'event':'trap','pc':'0x12','insn':'0x00000073','epc':'0x12','cause':11,'interrupt':false,'"
      "name':'" +
      isa::cause_name(11, false) +
      "','tval':'0x0','hart':0}\n"
      "{'event':'trap','epc':null,'interrupt':true,'name':'interrupt','hart':0}\n"
      "{'event':'access','type':'amo-or','address':'0x4','size':8,'data':'0x1','data_known':'0x3','"
      "operand':'0x2','error':true,"
      "'part':'request','tag':9,'physical_address':'0x8','hart':3}\n"
      "{'event':'change','hart':0,'reason':'reset','next_pc':'0x0','privilege':'M','accesses':[{'"
      "type':'store'}]}\n"
      "{'event':'annotation','text':'<\xc3\xa9\\\\>','hart':0}\n"
      "{'event':'idle-loop','first':'0x20','instructions':2,'hart':0}\n"
      "{'event':'gap','reason':'no-image','offset':3,'message':'why','hart':1,'line':4,'data_only':"
      "true}\n");
  const Converted result = converted(text, "jsonl");
  EXPECT_TRUE(same_lines(result.text, text));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("trace:10: why")));
}

/// Holds each step that it is given to be the one that was written.
struct StepChecker : trace::Sink {
  void take(const trace::Event& event) override {
    const auto* seen = std::get_if<trace::Step>(&event);
    if (seen == nullptr) return;
    ++count;
    const auto scalars = [](const trace::Step& step) {
      return std::tie(step.scope, step.pc, step.next_pc, step.order, step.time, step.debug_mode,
                      step.slot);
    };
    EXPECT_TRUE(scalars(*seen) == scalars(*written));
    EXPECT_TRUE(std::ranges::equal(seen->accesses, written->accesses));
    ASSERT_EQ(seen->writes.size(), 1U);
    const trace::Register& got = seen->writes[0];
    const trace::Register& wanted = written->writes[0];
    EXPECT_TRUE(got.file == wanted.file && got.index == wanted.index && got.value == wanted.value);
    EXPECT_TRUE(std::ranges::equal(got.upper, wanted.upper));
  }

  const trace::Step* written = nullptr;
  int count = 0;
};

TEST(Jsonl, RandomStepsAreValidJsonAndAreReadBackFieldForField) {
  std::mt19937_64 random(1);
  const auto maybe = [&] {
    return random() % 2 == 0 ? std::optional(random() >> random() % 64) : std::nullopt;
  };
  const auto value = [&] {
    const uint64_t known = std::array{0UL, random(), ~0UL}.at(random() % 3);
    return Value{random() & known, known};
  };
  const program::Program nothing({});
  StepChecker checker;
  for (int count = 0; count < 200; ++count) {
    const std::vector<Value> upper(random() % 3, value());
    const auto file = static_cast<trace::RegisterFile>(random() % 4);
    const trace::Register write{
        file, static_cast<uint16_t>(1 + random() % (file == trace::RegisterFile::csr ? 4095 : 31)),
        value(), upper};
    const trace::Access access{.hart = static_cast<uint32_t>(random()),
                               .type = trace::AccessType::atomic_xor,
                               .address = maybe(),
                               .data = value(),
                               .operand = value(),
                               .physical_address = maybe()};
    const trace::Step step{
        .scope = {access.hart, static_cast<isa::Privilege>(random() % 9), maybe()},
        .pc = maybe(),
        .time = maybe(),
        .accesses = {&access, 1},
        .writes = {&write, 1},
        .next_pc = maybe(),
        .order = maybe(),
        .slot = static_cast<uint8_t>(random())};
    MemorySink text;
    const auto writer = jsonl::make_writer(text);
    writer->take(step);
    writer->finish();
    EXPECT_TRUE(nlohmann::json::accept(text.bytes()));
    MemorySource source(bytes_of(text.bytes()));
    checker.written = &step;
    jsonl::read(source, "", nothing, isa::Isa::general(64), checker,
                {[](const std::string& message) { ADD_FAILURE() << message; },
                 [](const trace::Gap& gap) { ADD_FAILURE() << gap.message; }});
  }
  EXPECT_EQ(checker.count, 200);
}

TEST(Jsonl, AScriptMayGiveOnlyTheKeysThatItHasAndInShorterForms) {
  const Converted result =
      converted(double_quoted("{ 'pc': 16.0, 'writes': {'a0': 5, 'zero': 1, 'mepc': '0X1x'}, "
                              "'privilege': 3, 'time': null, 'note': 1 }\n"
                              "{'pc':'14','cause':2}\n"),
                "jsonl");
  EXPECT_THAT(
      result.text,
      HasSubstr(double_quoted(
          "'fields':['privilege','exceptions','causes','x_writes','csr_writes','trapping_pcs']")));
  EXPECT_THAT(event_lines(result.text),
              ElementsAre("{'event':'retire','pc':'0x10','hart':0,'privilege':'M','writes':[{'"
                          "register':'x10','value':'0x5'},"
                          "{'register':'mepc','value':'0x10','known':'0xfffffffffffffff0'}]}",
                          HasSubstr("'event':'trap','epc':'0x14','cause':2")));
  EXPECT_THAT(result.messages, ElementsAre(HasSubstr("trace:1: the key 'note'")));
}

TEST(Jsonl, AMalformedLineIsAGapWithItsColumnAndReadingGoesOn) {
  for (const auto& [line, words] :
       {std::pair("{'hart':0,'pc':'zap'}", "trace:2: column 11: 'pc' takes"),
        std::pair("{'pc':4.5}", "column 2: 'pc' takes"),
        std::pair("{'pc':-4}", "column 2: 'pc' takes"),
        std::pair("{'pc':4,'order':'10'}", "column 9: 'order' takes"),
        std::pair("{'pc':4,'writes':{'x32':1}}", "a register's name"),
        std::pair("{'event':'retired'}", "'event' takes one of retire, trap"),
        std::pair("{'pc':4 'insn':19}", "column 9: not a JSON object"),
        std::pair("{'pc':'0x", "column 10: not a JSON object"),
        std::pair("c':4}", "column 1: the start")}) {
    const Converted result =
        converted(double_quoted(fmt::format("{{'pc':0}}\n{}\n{{'pc':8}}", line)), "pcs");
    EXPECT_EQ(result.text, "0\n8\n");
    EXPECT_EQ(result.faults, 1U);
    EXPECT_THAT(result.messages, ElementsAre(HasSubstr(words)));
  }
}

TEST(Jsonl, TheColumnOfASyntaxErrorDoesNotDependOnTheLineBefore) {
  const std::string broken = R"({""vent":"retire","writes":[{register":"x7"}]})";
  for (const char filler : {'a', '}', ':'}) {
    const std::string before = R"({"pc":4,"name":")" + std::string(100, filler) + "\"}\n";
    EXPECT_THAT(converted(before + broken, "pcs").messages,
                ElementsAre(HasSubstr("trace:2: column 4: not a JSON object")));
  }
}

TEST(Jsonl, GivesPlacesInTheSourceOnRequest) {
  EXPECT_THAT(events_in("10\n\n14\n", {.settings = {"places=true"}}).back(),
              HasSubstr("'line':3,'offset':4"));
}

TEST(Jsonl, CarriesAnETraceToSpikesPathWithNoProgram) {
  const Result events = run_hartline(Words{"decode", "--to", "jsonl"} + sample("jumps32"));
  EXPECT_TRUE(same_lines(converted(events.out, "pcs").text, sample_truth("jumps32")));
}

}  // namespace
}  // namespace hartline::test
