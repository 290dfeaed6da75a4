#include "formats/etrace/ingress/deriver.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <array>

#include "formats/etrace/ingress/classify.h"
#include "formats/etrace/settings.h"
#include "program/program.h"
#include "support/assembled.h"
#include "support/errors.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using trace::AccessType;
using trace::Value;

// As the GNU assembler encodes them.
constexpr uint32_t nop = 0x00000013;
constexpr uint32_t c_nop = 0x0001;
constexpr uint32_t beq_16 = 0x00b50863;
constexpr uint32_t jal_16 = 0x010000ef;
constexpr uint32_t ret = 0x00008067;
constexpr uint32_t mret = 0x30200073;
constexpr uint32_t ecall = 0x00000073;
constexpr uint32_t c_ebreak = 0x9002;
constexpr uint32_t lui_t1 = 0x00001337;
constexpr uint32_t jr_t1 = 0x00030067;
constexpr uint32_t lw = 0x00052503;
// From the manual's tables of Zcmp and Zcmt.
constexpr uint32_t cm_push = 0xb872;
constexpr uint32_t cm_popret = 0xbe72;
constexpr uint32_t cm_popretz = 0xbc72;
constexpr uint32_t cm_jt = 0xa006;
constexpr uint32_t cm_jalt = 0xa082;

isa::Instruction rv32_instruction(uint32_t bits) {
  static const isa::Decoder decoder(isa::Isa::parse("rv32imac_zcmp_zcmt"));
  return decoder.decode(bits);
}

trace::Step step_at(uint64_t pc, uint32_t bits, std::span<const trace::Access> accesses = {}) {
  return {.scope = {.privilege = isa::Privilege::machine},
          .pc = pc,
          .instruction = rv32_instruction(bits),
          .accesses = accesses};
}

trace::Step trap_at(uint64_t pc, uint32_t bits, trace::Trap trap) {
  trace::Step step = step_at(pc, bits);
  step.trap = trap;
  return step;
}

/// A cycle is "iaddr:itype", and then each signal that is not as most often.
class Derived final : public etrace::IngressSink {
 public:
  Derived(const std::vector<std::string>& settings, const std::vector<trace::Event>& events) {
    etrace::Parameters parameters;
    apply_all(parameters, {}, settings, {});
    const auto deriver = make_ingress_deriver(
        parameters, *this, [&](const std::string& message) { warnings.push_back(message); });
    for (const trace::Event& event : events) deriver->take(event);
    deriver->finish();
  }

  void take(uint32_t hart, const etrace::IngressCycle& cycle) override {
    std::string text = cycle.halted ? "halted" : "";
    const auto show = [&](const char* name, uint64_t value, uint64_t usual = 0) {
      if (value != usual) text += fmt::format(" {}={:x}", name, value);
    };
    for (const etrace::IngressBlock& block : cycle.blocks) {
      text += fmt::format("{:x}:{}", block.iaddr, static_cast<int>(block.itype));
      show("iretire", block.iretire, 1);
      show("ilastsize", block.ilastsize, 1);
      show("sijump", block.sijump ? 1 : 0);
    }
    show("hart", hart);
    show("cause", cycle.cause);
    show("tval", cycle.tval);
    show("priv", cycle.priv, 3);
    show("context", cycle.context);
    show("ctype", static_cast<uint64_t>(cycle.ctype));
    show("time", cycle.time);
    for (const etrace::IngressAccess& access : cycle.accesses) {
      if (access.dretire)
        text += fmt::format(" [{} {:x} {}]", access.dtype, access.daddr, access.dsize);
      show("data", access.data);
      show("high", access.data_high);
      show("lsbs", access.iaddr_lsbs);
      show("lrid", access.lrid);
      show("lresp", access.lresp);
      show("lid", access.lid);
      show("ldata", access.ldata);
    }
    cycles.push_back(text);
  }

  std::vector<std::string> cycles;
  std::vector<std::string> warnings;
};

TEST(Deriver, ClassifiesJumpsByTheCallingConvention) {  // RVET.4.5, RVET.4.7, RVET.4.10, RVET.4.11,
                                                        // RVET.4.16, RVET.4.31
  const std::vector<std::pair<std::string, int>> cases = {
      {"jal x1,.", 9},    {"jal x5,.", 9},      {"jalr x1,x6", 8},     {"jalr x1,x1", 8},
      {"jalr x5,x6", 8},  {"jalr x5,x5", 8},    {"c.jalr x1", 8},      {"c.jal .", 9},
      {"jal x0,.", 11},   {"c.j .", 11},        {"jalr x0,x6", 10},    {"c.jr x6", 10},
      {"jalr x0,x1", 13}, {"jalr x7,x5", 13},   {"c.jr x1", 13},       {"c.jr x5", 13},
      {"jalr x1,x5", 12}, {"jalr x5,x1", 12},   {"c.jalr x5", 12},     {"jal x7,.", 15},
      {"jalr x7,x6", 14}, {"jalr x1,8(x0)", 9}, {"jalr x0,8(x0)", 11}, {"jalr x7,8(x0)", 15},
      {"mret", 3},        {"sret", 3},          {"beq x1,x2,.", 4},    {"add x1,x1,x5", 0},
      {"ecall", 0}};
  std::string source;
  for (const auto& [text, itype] : cases) source += text + ";";
  const Assembled code(source);
  const program::Program program({program::elf_image(code.elf())});
  uint64_t pc = 0x80000000;
  for (const auto& [text, itype] : cases) {
    const isa::Instruction& instruction = program.space().block_at(pc)->front();
    EXPECT_EQ(static_cast<int>(etrace::classify(instruction)), itype) << text;
    pc += instruction.length;
  }
  EXPECT_EQ(etrace::classify(rv32_instruction(cm_popret)), etrace::Itype::function_return);
  EXPECT_EQ(etrace::classify(rv32_instruction(cm_popretz)), etrace::Itype::function_return);
  EXPECT_EQ(etrace::classify(rv32_instruction(cm_jalt)), etrace::Itype::uninferable_call);
  EXPECT_EQ(etrace::classify(rv32_instruction(cm_jt)), etrace::Itype::uninferable_jump);
}

TEST(Deriver, GivesOneCodeForAllUninferableJumpsInThreeBits) {  // RVET.4.39, RVET.4.40
  const std::vector<trace::Event> path = {step_at(0x10, jal_16), step_at(0x20, ret),
                                          step_at(0x14, jr_t1), step_at(0x40, mret)};
  EXPECT_THAT(Derived({}, path).cycles, ElementsAre("10:9", "20:13", "14:10", "40:3"));
  EXPECT_THAT(Derived({"itype_width_p=3"}, path).cycles,
              ElementsAre("10:0", "20:6", "14:6", "40:3"));
  EXPECT_EQ(Derived({"trap-return-is-jump=1"}, path).cycles.back(), "40:14");
  EXPECT_EQ(Derived({"trap-return-is-jump=1", "itype_width_p=3"}, path).cycles.back(), "40:6");
}

TEST(Deriver, TellsABranchsDirectionByWhatComesNext) {  // RVET.4.4, RVET.4.6
  EXPECT_THAT(Derived({}, {step_at(0x10, beq_16), step_at(0x14, beq_16), step_at(0x24, beq_16),
                           trap_at(0x34, nop, {7, true}), step_at(0x80, beq_16)})
                  .cycles,
              ElementsAre("10:4", "14:5", "24:5", "34:2 iretire=0 cause=7", "80:4"));
}

TEST(Deriver, WorksOutTheTargetOfAJumpAfterAnUpperImmediate) {  // RVET.4.12
  const Assembled code(
      "a: auipc t1,0x80001; b: jalr -3(t1); c: c.lui t1,0xfffff; d: c.jr t1;"
      "e: lui t2,1; f: addi t1,x0,8; g: lui ra,1");
  const program::Program program({program::elf_image(code.elf())});
  const auto at = [&](const char* label) -> const isa::Instruction& {
    return program.space().block_at(code.address(label))->front();
  };
  EXPECT_EQ(isa::sequential_target(at("a"), 0x80000000, at("b")), 0xffc);
  EXPECT_EQ(isa::sequential_target(at("c"), 0x80000008, at("d")), 0xfffff000);
  EXPECT_EQ(isa::sequential_target(at("e"), 0, at("d")), std::nullopt);
  EXPECT_EQ(isa::sequential_target(at("f"), 0, at("d")), std::nullopt);
  EXPECT_EQ(isa::sequential_target(at("g"), 0, rv32_instruction(cm_popret)), std::nullopt);
}

TEST(Deriver, SignalsSijumpOnlyIfThePairRetiresConsecutively) {  // RVET.4.13, RVET.4.14, RVET.4.15
  const trace::Step upper = step_at(0x10, lui_t1);
  EXPECT_EQ(Derived({}, {upper, step_at(0x14, jr_t1)}).cycles.back(), "14:10 sijump=1");
  EXPECT_EQ(Derived({}, {upper, step_at(0x14, nop), step_at(0x18, jr_t1)}).cycles.back(), "18:10");
  EXPECT_EQ(Derived({}, {upper, trap_at(0x14, nop, {3, true}), step_at(0x14, jr_t1)}).cycles.back(),
            "14:10");
  EXPECT_EQ(Derived({}, {upper, trace::Gap{}, step_at(0x14, jr_t1)}).cycles.back(), "14:10");
}

TEST(Deriver, CountsInstructionsOrHalfWordsByRetiresP) {  // RVET.4.26, RVET.4.30, RVET.4.37,
                                                          // RVET.4.61, RVET.4.62, RVET.4.64
  const std::vector<trace::Event> path = {step_at(0x10, nop), step_at(0x14, c_nop)};
  EXPECT_THAT(Derived({}, path).cycles, ElementsAre("10:0", "14:0 ilastsize=0"));
  EXPECT_THAT(Derived({"retires_p=2"}, path).cycles,
              ElementsAre("10:0 iretire=2", "14:0 ilastsize=0"));
}

TEST(Deriver, RetiresAnEcallOnlyByTheSettingOrStraightAfterATrap) {  // RVET.4.33, RVET.4.34
  const std::vector<trace::Event> path = {
      trap_at(0x10, ecall, {11}), trap_at(0x80, c_ebreak, {3, false, 0x80}),
      trap_at(0x90, ecall, {1, false, 0x90}), step_at(0xa0, nop)};
  EXPECT_THAT(Derived({}, path).cycles,
              ElementsAre("10:1 iretire=0 cause=b", "80:1 ilastsize=0 cause=3 tval=80",
                          "90:1 iretire=0 cause=1 tval=90", "a0:0"));
  EXPECT_EQ(Derived({"ecall-retires=1"}, path).cycles.front(), "10:1 cause=b");
}

TEST(Deriver, PutsATrapWithNoEpcAfterTheLastInstructionOrAtZero) {
  const trace::Step trap{.trap = trace::Trap{7, true}};
  const Derived derived({}, {step_at(0x10, jal_16), trap, trap, step_at(0x80, ret), trap});
  EXPECT_THAT(derived.cycles, ElementsAre("10:9", "20:2 iretire=0 cause=7", "0:2 iretire=0 cause=7",
                                          "80:13", "0:2 iretire=0 cause=7"));
  EXPECT_THAT(derived.warnings, ElementsAre(HasSubstr("where some traps were taken")));
}

TEST(Deriver, HoldsPrivilegeContextAndTimeAndReportsANewContextPrecisely) {  // RVET.4.5, RVET.4.36,
                                                                             // RVET.4.54, RVET.4.56
  trace::Step first = step_at(0x10, beq_16);
  first.scope = {0, isa::Privilege::virtual_supervisor, 5};
  first.time = 1;
  trace::Step second = step_at(0x20, nop);
  second.scope = {0, isa::Privilege::user, 6};
  trace::Step third = step_at(0x24, nop);
  third.scope = {};
  const Derived derived({"nocontext_p=0"}, {first, trace::Status{.time = 9}, second, third});
  EXPECT_THAT(derived.cycles,
              ElementsAre("10:5 priv=6 context=5 time=1", "20:0 priv=0 context=6 ctype=2 time=9",
                          "24:0 priv=0 context=6 time=9"));
  EXPECT_THAT(derived.warnings, ElementsAre(HasSubstr("lacks the privilege")));
}

TEST(Deriver, HaltsForOneCycleWhereThePathBreaks) {
  const Derived derived(
      {}, {step_at(0x10, nop), trace::Gap{.message = "", .data_only = true}, step_at(0x14, beq_16),
           trace::Gap{}, step_at(0x50, nop), step_at(0x60, beq_16), trap_at(0x68, nop, {2})});
  EXPECT_THAT(derived.cycles, ElementsAre("10:0", "14:4", "halted", "50:0", "halted", "60:4",
                                          "halted", "68:1 iretire=0 cause=2"));
  EXPECT_THAT(derived.warnings, ElementsAre(HasSubstr("0x50 cannot lead to 0x60")));
}

TEST(Deriver, KeepsAPortForEachHart) {  // RVET.4.18, RVET.4.19
  trace::Step other = step_at(0x70, nop);
  other.scope.hart = 1;
  EXPECT_THAT(Derived({}, {step_at(0x10, beq_16), other, step_at(0x20, nop)}).cycles,
              ElementsAre("70:0 hart=1", "10:5", "20:0"));
}

TEST(Deriver, TakesMissingBitsFromTheProgramOrAsksForIt) {
  const program::Program program({program::raw_image("code", {0x82, 0x80}, 0x10)});
  EXPECT_THAT(Derived({}, {trace::Step{.pc = 0x10, .space = &program.space()}}).cycles,
              ElementsAre("10:13 ilastsize=0"));
  EXPECT_TRUE(fails([] { Derived({}, {trace::Step{.pc = 0x10}}); }, ErrorCode::usage, "--elf"));
}

trace::Access word_access(AccessType type, uint64_t address, uint64_t data, uint64_t operand = 0) {
  return {.type = type,
          .size = 4,
          .address = address,
          .data = Value::of(data),
          .operand = Value::of(operand)};
}

TEST(Deriver,
     SignalsAnAccessInTheCycleOfItsInstructionOnlyIfDataIsTraced) {  // RVET.4.87, RVET.4.89,
                                                                     // RVET.4.91, RVET.4.122
  const std::array load = {word_access(AccessType::load, 0x100, 0xaa)};
  const std::vector<trace::Event> path = {step_at(0x16, lw, load),
                                          word_access(AccessType::store, 0x104, 1)};
  EXPECT_THAT(Derived({"data-tracing=1", "iaddr_lsbs_width_p=3"}, path).cycles,
              ElementsAre("16:0 [0 100 2] data=aa lsbs=6", " [1 104 2] data=1"));
  const Derived without({}, path);
  EXPECT_THAT(without.cycles, ElementsAre("16:0"));
  EXPECT_THAT(without.warnings, ElementsAre(HasSubstr("data-tracing=1")));
}

TEST(Deriver, PutsTheSecondValueOfAnAtomicOrCsrAccessAboveTheFirst) {  // RVET.4.88, RVET.4.115,
                                                                       // RVET.4.119, RVET.4.120
  trace::Access wide = word_access(AccessType::csr_set, 0x300, 1, 2);
  wide.size = 8;
  EXPECT_THAT(
      Derived({"data-tracing=1"}, {word_access(AccessType::atomic_add, 8, 1, 2), wide}).cycles,
      ElementsAre(" [9 8 3] data=200000001", " [5 300 4] data=1 high=2"));
}

TEST(
    Deriver,
    SplitsLoadsUnderIdsThatAreNotInUse) {  // RVET.4.89, RVET.4.92, RVET.4.93, RVET.4.94, RVET.4.121
  const std::vector<trace::Event> path = {
      trace::Access{.size = 4, .address = 4, .part = trace::Access::Part::request},
      word_access(AccessType::load, 8, 0xaa), word_access(AccessType::atomic_swap, 12, 1, 2),
      trace::Access{.data = Value::of(0xbb), .part = trace::Access::Part::response},
      word_access(AccessType::load, 16, 0xcc)};
  EXPECT_THAT(Derived({"data-tracing=1", "split-loads=1"}, path).cycles,
              ElementsAre(" [0 4 2]", " [0 8 2] lrid=1 lresp=2 lid=1 ldata=aa",
                          " [8 c 2] data=1 lrid=1 lresp=2 lid=1 ldata=2", " lresp=2 ldata=bb",
                          " [0 10 2] lresp=2 ldata=cc"));
  EXPECT_TRUE(fails([&] { Derived({"data-tracing=1"}, path); }, ErrorCode::wrong_parameters,
                    "split-loads=1"));
}

TEST(Deriver, RepeatsAPushOrPopOnceForEachAccess) {  // RVET.4.95, RVET.4.96, RVET.4.97, RVET.4.101,
                                                     // RVET.4.102, RVET.4.103, RVET.4.104
  const std::array stores = {word_access(AccessType::store, 12, 0),
                             word_access(AccessType::store, 8, 0)};
  const std::array loads = {word_access(AccessType::load, 12, 0),
                            word_access(AccessType::load, 8, 0)};
  const std::vector<trace::Event> path = {step_at(0x10, cm_push, stores),
                                          step_at(0x12, cm_popret, loads)};
  EXPECT_THAT(Derived({"data-tracing=1"}, path).cycles,
              ElementsAre("10:0 ilastsize=0 [1 c 2]", "10:0 ilastsize=0 [1 8 2]",
                          "12:0 ilastsize=0 [0 c 2]", "12:13 ilastsize=0 [0 8 2]"));
  EXPECT_THAT(Derived({}, path).cycles, ElementsAre("10:0 ilastsize=0", "12:13 ilastsize=0"));
}

}  // namespace
}  // namespace hartline::test
