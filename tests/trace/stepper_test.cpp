#include "trace/stepper.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "program/program.h"
#include "support/assembled.h"
#include "trace/text_writer.h"

namespace hartline::test {
namespace {

class StepFormatter final : public trace::Formatter {
 public:
  void format(const trace::Event& event, TextBuffer& text) override {
    const auto* step = std::get_if<trace::Step>(&event);
    text.append(step == nullptr
                    ? "other;"
                    : fmt::format("{} {:x} {:x} {};", step->scope.hart, step->pc.value_or(0),
                                  step->instruction.value_or(isa::Instruction{}).bits,
                                  step->length));
  }
};

TEST(Stepper, ExpandsRunsOnAnyThreadAndPassesOtherEventsOn) {
  const Assembled code("c.nop; .option norvc; j over; nop; over: ret", "rv32ic", 0x100);
  const program::Program program({program::elf_image(code.elf())});
  const program::Block* block = program.space().block_at(0x100);
  MemorySink text;
  trace::Stepper stepper(
      trace::make_text_writer([] { return std::make_unique<StepFormatter>(); }, text));

  const std::unique_ptr<trace::Fork> fork = stepper.fork();
  fork->sink().take(trace::Runs{{.hart = 2}, {&block, 1}});
  stepper.take(trace::Step{.pc = 8, .instruction = block->front()});
  stepper.take(trace::Gap{});
  fork->commit();
  stepper.finish();
  EXPECT_EQ(text.bytes(), "0 8 1 2;other;2 100 1 2;2 102 80006f 4;2 10a 8067 4;");
}

}  // namespace
}  // namespace hartline::test
