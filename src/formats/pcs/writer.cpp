#include "formats/pcs/writer.h"

#include <utility>

#include "hartline/error.h"
#include "trace/block_text.h"
#include "trace/text_writer.h"

namespace hartline::pcs {
namespace {

void write_line(uint64_t pc, TextBuffer& text) {
  char* end = write_hex(text.reserve(17), pc);
  *end++ = '\n';
  text.advance_to(end);
}

class Formatter final : public trace::Formatter {
 public:
  explicit Formatter(bool with_traps) : with_traps_(with_traps) {}

  void format(const trace::Event& event, TextBuffer& text) override {
    if (const auto* runs = std::get_if<trace::Runs>(&event)) {
      check_hart(runs->scope.hart);
      blocks_.append(runs->blocks, text);
    } else if (const auto* step = std::get_if<trace::Step>(&event); step != nullptr && step->pc) {
      check_hart(step->scope.hart);
      const bool raised = step->trap && !step->trap->interrupt;
      if (trace::is_executed(*step) || (with_traps_ && raised)) write_line(*step->pc, text);
    }
  }

 private:
  void check_hart(uint32_t hart) {
    if (std::exchange(hart_, hart).value_or(hart) == hart) return;
    throw Error(ErrorCode::usage,
                "pcs holds one hart, and the trace has several; choose one with --hart");
  }

  std::optional<uint32_t> hart_;
  bool with_traps_;
  trace::BlockText blocks_{[](const program::PlacedInstruction& instruction,
                              const program::AddressSpace&,
                              TextBuffer& text) { write_line(instruction.pc, text); }};
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, bool with_traps) {
  return trace::make_text_writer([=] { return std::make_unique<Formatter>(with_traps); }, output);
}

}  // namespace hartline::pcs
