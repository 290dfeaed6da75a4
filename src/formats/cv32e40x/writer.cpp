#include "formats/cv32e40x/writer.h"

#include <fmt/core.h>

#include "base/text_buffer.h"
#include "formats/cv32e40x/log_line.h"
#include "hartline/error.h"
#include "trace/description.h"
#include "trace/instruction_finder.h"
#include "trace/rvfi_memory.h"
#include "trace/stepper.h"

namespace hartline::cv32e40x {
namespace {

class LogWriter final : public trace::Sink {
 public:
  LogWriter(ByteSink& output, uint32_t fields, InstructionTable table, const Warn& warn)
      : output_(output),
        table_(std::move(table)),
        unmarked_gap_(warn),
        loose_access_(warn),
        unsized_(warn),
        unplaced_(warn) {
    text_.append(log_header);
    if (const uint32_t lacking =
            (trace::has_x_reads | trace::has_x_writes | trace::has_addresses) & ~fields;
        lacking != 0) {
      warn(fmt::format("the trace lacks {}, so the log has x0 or an empty mask there",
                       trace::field_names(lacking)));
    }
  }

  void take(const trace::Event& event) override {
    if (const auto* step = std::get_if<trace::Step>(&event)) return write(*step);
    if (const auto* gap = std::get_if<trace::Gap>(&event); gap != nullptr && !gap->data_only) {
      unmarked_gap_("cv32e40x cannot mark a gap, so the lines on each side of one are adjacent");
    } else if (std::holds_alternative<trace::Access>(event)) {
      loose_access_("cv32e40x has no place for an access that belongs to no instruction");
    }
  }

  void finish() override {
    output_.write(text_.view());
    text_.clear();
  }

 private:
  static constexpr size_t flush_size = size_t{128} << 10;

  void write(const trace::Step& step) {
    if (std::exchange(hart_, step.scope.hart).value_or(step.scope.hart) != step.scope.hart) {
      throw Error(ErrorCode::usage,
                  "cv32e40x holds one hart, and the trace has several; choose one with --hart");
    }
    if (step.trap && step.trap->interrupt) return;
    if (!step.pc) return unplaced_("cv32e40x has no place for a trap whose address is not known");
    const isa::Instruction* instruction =
        step.instruction ? &*step.instruction : instructions_.at(step.space, *step.pc);
    if (*step.pc > UINT32_MAX || (instruction != nullptr && instruction->xlen != 32)) refuse_rv64();

    LogLine line{.pc = static_cast<uint32_t>(*step.pc)};
    size_t ports = 0;
    for (const trace::Register& read : step.reads) {
      if (read.file == trace::RegisterFile::x && ports < 2) line.operands[ports++] = operand(read);
    }
    if (const trace::Register* rd = trace::rvfi_destination(step, instruction)) {
      line.operands[2] = operand(*rd);
    }
    if (!trace::operations_of(step, 32, operations_)) {
      unsized_("the trace lacks the size of some accesses, so four bytes are written");
    }
    if (operations_.empty()) append(line);
    for (const trace::RvfiOperation& operation : operations_) {
      line.address = operation.address ? trace::Value::of(*operation.address) : trace::Value{};
      line.rmask = operation.rmask;
      line.rdata = operation.rmask != 0 ? operation.rdata : trace::Value::of(0);
      line.wmask = operation.wmask;
      line.wdata = operation.wmask != 0 ? operation.wdata : trace::Value::of(0);
      append(line);
    }
    if (text_.size() >= flush_size) LogWriter::finish();
  }

  [[noreturn]] static void refuse_rv64() {
    throw Error(ErrorCode::unsupported, "cv32e40x holds RV32 alone, and the trace is RV64");
  }

  static LogLine::Operand operand(const trace::Register& which) {
    if (which.value.bits > UINT32_MAX) refuse_rv64();
    return {which.index, which.value};
  }

  void append(const LogLine& line) {
    char* const out = text_.reserve(log_line_width);
    write_log_line(line, out);
    text_.advance_to(out + log_line_width);
    const auto entry = table_.find(line.pc);
    if (entry == table_.end()) return text_.append(" NA\n");
    text_.append("  ");
    text_.append(entry->second.assembly);
    text_.append("\n");
  }

  ByteSink& output_;
  InstructionTable table_;
  TextBuffer text_;
  trace::InstructionFinder instructions_;
  std::vector<trace::RvfiOperation> operations_;
  std::optional<uint32_t> hart_;
  WarnOnce unmarked_gap_;
  WarnOnce loose_access_;
  WarnOnce unsized_;
  WarnOnce unplaced_;
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, uint32_t fields, InstructionTable table,
                                         const Warn& warn) {
  return std::make_unique<trace::Stepper>(
      std::make_unique<LogWriter>(output, fields, std::move(table), warn));
}

}  // namespace hartline::cv32e40x
