#include "formats/cv32e40x/reader.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/text.h"
#include "formats/cv32e40x/log_line.h"
#include "hartline/error.h"
#include "trace/instruction_finder.h"
#include "trace/rvfi_memory.h"
#include "trace/rvfi_signal.h"

namespace hartline::cv32e40x {
namespace {

using trace::Value;

/// The instruction at each pc, remembered.
class InstructionSource {
 public:
  explicit InstructionSource(const ReadOptions& options)
      : options_(options), decoder_(options.isa), cache_(cache_size) {}

  const std::optional<isa::Instruction>& at(uint32_t pc) {
    Entry& entry = cache_[pc / 2 % cache_size];
    if (entry.pc != pc) entry = {pc, find(pc)};
    return entry.instruction;
  }

 private:
  static constexpr size_t cache_size = 8192;

  struct Entry {
    uint64_t pc = UINT64_MAX;
    std::optional<isa::Instruction> instruction;
  };

  std::optional<isa::Instruction> find(uint32_t pc) {
    if (options_.table != nullptr) {
      const auto entry = options_.table->find(pc);
      if (entry != options_.table->end()) return decoder_.decode(entry->second.bits);
    }
    const isa::Instruction* instruction = finder_.at(options_.space, pc);
    return instruction != nullptr ? std::optional(*instruction) : std::nullopt;
  }

  const ReadOptions& options_;
  isa::Decoder decoder_;
  trace::InstructionFinder finder_;
  std::vector<Entry> cache_;
};

/// Joins the lines of an instruction into a step.
class StepBuilder {
 public:
  StepBuilder(const ReadOptions& options, trace::Sink& sink)
      : instructions_(options), sink_(sink), event_(trace::Step{.space = options.space}) {}

  void add(const LogLine& line, const LineReader& lines) {
    const bool has_memory = (line.rmask | line.wmask) != 0;
    if (open_ && !(has_memory && continues(line))) flush();
    if (!open_) begin(line, lines);
    if (!has_memory) return flush();

    const trace::RvfiOperation operation{
        .address = trace::is_whole(line.address) ? std::optional(line.address.bits) : std::nullopt,
        .rmask = line.rmask,
        .wmask = line.wmask,
        .rdata = line.rdata,
        .wdata = line.wdata};
    const size_t before = accesses_.size();
    const std::optional<isa::Instruction>& instruction = step().instruction;
    trace::add_accesses_of(operation, 32, instruction ? &*instruction : nullptr, accesses_);
    for (size_t index = before; before != 0 && index < accesses_.size(); ++index) {
      accesses_[index].place = lines.number();
    }
    trace::keep_unmasked_bytes(operation, 32, attributes_);
    last_ = line;
  }

  void flush() {
    if (!std::exchange(open_, false)) return;
    trace::Step& whole = step();
    if (whole.instruction && whole.instruction->opcode != nullptr)
      add_hidden_writes(*whole.instruction);
    whole.reads = reads_;
    whole.writes = writes_;
    whole.accesses = accesses_;
    whole.attributes = attributes_;
    scopes_.enter(whole.scope, sink_);
    sink_.take(event_);
  }

  void take_gap(const trace::Gap& gap) {
    flush();
    sink_.take(gap);
    scopes_.forget();
  }

 private:
  static constexpr size_t longest_list = 13;

  trace::Step& step() { return std::get<trace::Step>(event_); }

  /// A push or a pop has a line for each word, going down, and repeats its registers in each.
  [[nodiscard]] bool continues(const LogLine& line) const {
    return line.pc == last_.pc && line.operands == last_.operands &&
           accesses_.size() < longest_list &&
           (!trace::is_whole(line.address) ||
            line.address.bits == ((last_.address.bits - 4) & UINT32_MAX));
  }

  void begin(const LogLine& line, const LineReader& lines) {
    open_ = true;
    reads_.clear();
    writes_.clear();
    accesses_.clear();
    attributes_.clear();
    trace::Step& next = step();
    next.pc = line.pc;
    next.instruction = instructions_.at(line.pc);
    next.length = next.instruction ? next.instruction->length : 0;
    next.line = lines.number();
    next.offset = lines.offset();

    const auto& [rs1, rs2, rd] = line.operands;
    const bool second = rs2 != LogLine::Operand{};
    if (second || rs1 != LogLine::Operand{})
      reads_.push_back({.index = rs1.index, .value = rs1.value});
    if (second) reads_.push_back({.index = rs2.index, .value = rs2.value});
    if (rd.index != 0) writes_.push_back({.index = rd.index, .value = rd.value});
  }

  /// The log names one write, and a Zcmp instruction has more. Their values are in other columns.
  void add_hidden_writes(const isa::Instruction& instruction) {
    constexpr uint16_t a0 = 10;
    const isa::Layout layout = instruction.opcode->encoding.layout;
    if (layout == isa::Layout::c_pop) return add_popped(instruction);
    if (layout != isa::Layout::c_move_pair || writes_.empty() || reads_.empty()) return;
    const uint16_t first = instruction.opcode->name == "cm.mva01s" ? a0 : instruction.rs1;
    writes_.insert(writes_.begin(), {.index = first, .value = reads_[0].value});
  }

  void add_popped(const isa::Instruction& instruction) {
    constexpr uint16_t sp = 2;
    constexpr uint16_t a0 = 10;
    constexpr std::array<uint16_t, longest_list> saved = {1,  8,  9,  18, 19, 20, 21,
                                                          22, 23, 24, 25, 26, 27};
    const uint32_t list = field(instruction.bits, 7, 4);
    size_t left = list == 15 ? longest_list : list - 3;
    for (const trace::Access& access : accesses_) {
      if (left == 0 || access.size != 4) break;
      writes_.insert(writes_.begin(),
                     {.index = saved[--left], .value = access.data, .place = access.place});
    }
    // One that trapped has fewer loads, and leaves the stack pointer alone.
    if (left != 0 || instruction.flow == isa::Flow::sequential || reads_.empty()) return;
    if (instruction.opcode->name == "cm.popretz")
      writes_.push_back({.index = a0, .value = Value::of(0)});
    const Value top = reads_[0].value;
    const uint64_t raised = (top.bits + static_cast<uint64_t>(instruction.imm)) & UINT32_MAX;
    writes_.push_back({.index = sp, .value = trace::is_whole(top) ? Value::of(raised) : Value{}});
  }

  InstructionSource instructions_;
  trace::Sink& sink_;
  trace::ScopeAnnouncer scopes_;
  trace::Event event_;
  bool open_ = false;
  LogLine last_;
  std::vector<trace::Register> reads_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Access> accesses_;
  std::vector<trace::Attribute> attributes_;
};

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  MemorySource source(head);
  LineReader lines(source, {});
  LogLine line;
  while (const std::optional<std::string_view> text = lines.next()) {
    if (text->find('|') == std::string_view::npos) continue;
    if (is_log_header(*text) || parse_log_line(*text, line).empty()) return true;
  }
  return false;
}

uint64_t read(ByteSource& source, const std::string& name, const ReadOptions& options,
              trace::Sink& sink, const trace::Messages& messages) {
  LineReader lines(source, name);
  StepBuilder steps(options, sink);
  bool is_log = false;
  bool empty = true;
  LogLine line;
  while (const std::optional<std::string_view> text = lines.next()) {
    const std::string fault =
        parse_exact_line(*text, line) ? std::string() : parse_log_line(*text, line);
    if (fault.empty()) [[likely]] {
      steps.add(line, lines);
    } else if (trim(*text).find_first_not_of('=') == std::string_view::npos) {
      continue;
    } else if (is_log_header(*text)) {
      steps.flush();
    } else if (opens_like_record(*text, lines.is_unterminated())) {
      const trace::Gap gap = trace::gap_at(lines, trace::GapReason::damaged, fault);
      messages.on_gap(gap);
      steps.take_gap(gap);
    } else {
      lines.skip(*text);
      empty = false;
      continue;
    }
    is_log = true;
  }
  steps.flush();
  if (!is_log && !empty) {
    throw Error(ErrorCode::bad_file, fmt::format("{}: no line is one of CV32E40X's log", name));
  }
  if (!is_log) messages.warn(fmt::format("{}: the trace is empty", name));
  lines.report_skipped(messages.warn);
  return lines.bytes_read();
}

}  // namespace hartline::cv32e40x
