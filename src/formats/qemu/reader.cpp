#include "formats/qemu/reader.h"

#include <fmt/core.h>

#include <unordered_map>

#include "base/bits.h"
#include "formats/qemu/line.h"
#include "hartline/error.h"

namespace hartline::qemu {
namespace {

struct Translated {
  uint64_t pc;
  isa::Instruction instruction;
};

struct Translation {
  std::vector<Translated> code;
  std::optional<isa::Privilege> privilege;
  bool is_damaged = false;

  /// The number of instructions before the one at `pc`, or all if there is none.
  [[nodiscard]] size_t count_before(uint64_t pc) const {
    size_t count = 0;
    while (count < code.size() && code[count].pc != pc) ++count;
    return count;
  }
};

bool is_wfi(const isa::Instruction& instruction) {
  return instruction.bits == 0x10500073;
}

bool may_lead_to(const Translated& from, uint64_t pc) {
  const bool follows = pc == isa::address_after(from.instruction, from.pc);
  switch (from.instruction.flow) {
    case isa::Flow::sequential: return follows || from.instruction.opcode == nullptr;
    case isa::Flow::branch: return follows || pc == isa::target_of(from.instruction, from.pc);
    case isa::Flow::jump: return pc == isa::target_of(from.instruction, from.pc);
    case isa::Flow::ecall:
    case isa::Flow::ebreak: return follows;  // a system call or semihosting that QEMU served
    default: return true;
  }
}

/// The log tells only that a block was entered. How far it ran shows in the hart's next line.
class BlockFollower {
 public:
  BlockFollower(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink)
      : lines_(lines),
        messages_(setup.messages),
        sink_(sink),
        decoder_(setup.isa),
        mask_(low_mask(setup.isa.xlen())),
        event_(trace::Step{.space = setup.space}) {}

  void read() {
    while (const std::optional<std::string_view> text = lines_.next()) {
      const LineKind kind = line_.parse(*text);
      line_.pc &= mask_;
      switch (kind) {
        case LineKind::entry: enter(); break;
        case LineKind::translation: newest_ = std::make_shared<Translation>(); break;
        case LineKind::privilege:
          if (newest_) newest_->privilege = line_.privilege;
          break;
        case LineKind::instruction: add_instruction(*text); break;
        case LineKind::withdrawn: withdraw(); break;
        // It is of the hart that entered a block last, since harts take turns under -icount.
        case LineKind::rewound: harts_[line_.hart].is_rewound = true; break;
        case LineKind::trap: trap(); break;
        case LineKind::malformed: damage(); break;
        case LineKind::foreign: lines_.skip(*text); break;
        case LineKind::nothing: break;
      }
    }
    for (auto& [id, hart] : harts_) run_what_is_sure(id, hart);
    if (blocks_.empty() && lines_.number() > 0) {
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: no block is both listed and entered; run QEMU with -d "
                              "in_asm,exec,nochain,int",
                              lines_.name()));
    }
  }

 private:
  using Block = std::shared_ptr<Translation>;

  struct Hart {
    Block block;  // entered, and not yet reported
    uint64_t host = 0;
    uint64_t line = 0;
    uint64_t offset = 0;
    bool is_rewound = false;  // it left the block early
    bool is_lost = false;
    trace::ScopeAnnouncer scopes;
  };

  void add_instruction(std::string_view text) {
    if (!newest_) return lines_.skip(text);
    std::vector<Translated>& code = newest_->code;
    if (code.empty()) {
      unentered_[line_.pc] = newest_;
    } else if (isa::address_after(code.back().instruction, code.back().pc) != line_.pc) {
      newest_->is_damaged = true;
    }
    code.push_back({line_.pc, decoder_.decode(static_cast<uint32_t>(line_.bits))});
  }

  void enter() {
    Hart& hart = harts_[line_.hart];
    leave_for(hart, line_.pc);
    newest_.reset();
    if (const auto fresh = unentered_.empty() ? unentered_.end() : unentered_.find(line_.pc);
        fresh != unentered_.end()) {
      blocks_[line_.host] = std::move(fresh->second);
      unentered_.erase(fresh);
    }
    const auto found = blocks_.find(line_.host);
    if (found == blocks_.end() || found->second->is_damaged ||
        found->second->code.front().pc != line_.pc) {
      if (hart.is_lost) return;
      return lose(hart,
                  fmt::format("column 1: the log does not list the block at {:#x}", line_.pc));
    }
    hart.block = found->second;
    hart.host = line_.host;
    hart.line = lines_.number();
    hart.offset = lines_.offset();
    hart.is_lost = hart.is_rewound = false;
  }

  /// Returns the privilege at `pc`, if the block tells it.
  std::optional<isa::Privilege> leave_for(Hart& hart, uint64_t pc) {
    if (!hart.block) return std::nullopt;
    const Translation& block = *hart.block;
    // QEMU translates past a `wfi`, but leaves the block there.
    size_t count = 1;
    while (count < block.code.size() && !is_wfi(block.code[count - 1].instruction)) ++count;
    if (hart.is_rewound || !may_lead_to(block.code[count - 1], pc)) {
      // It starts an instruction again to run it alone: an atomic one, or a store to its own page.
      count = block.count_before(pc);
      if (count == block.code.size()) {
        lose(hart, fmt::format("column 1: the block at {:#x} cannot lead to {:#x}; QEMU needs -d "
                               "in_asm,exec,nochain,int",
                               block.code.front().pc, pc));
        return std::nullopt;
      }
    }
    const bool returns =
        count > 0 && block.code[count - 1].instruction.flow == isa::Flow::trap_return;
    const std::optional<isa::Privilege> privilege = returns ? std::nullopt : block.privilege;
    run(line_.hart, hart, count);
    return privilege;
  }

  void run(uint32_t id, Hart& hart, size_t count) {
    const Block block = std::move(hart.block);
    step_.scope = {id, block->privilege};
    step_.trap.reset();
    step_.line = hart.line;
    step_.offset = hart.offset;
    if (count > 0) hart.scopes.enter(step_.scope, sink_);
    for (const Translated& one : std::span(block->code).first(count)) {
      step_.pc = one.pc;
      trace::set_instruction(step_, one.instruction);
      sink_.take(event_);
    }
  }

  /// With no next line, a block ran as far as its first access, which may have ended the run.
  void run_what_is_sure(uint32_t id, Hart& hart) {
    if (!hart.block || hart.is_rewound) return;
    size_t count = 0;
    for (const Translated& one : hart.block->code) {
      ++count;
      const trace::AccessShape shape = trace::access_shape(one.instruction);
      if (shape.loads || shape.stores || is_wfi(one.instruction)) break;
    }
    run(id, hart, count);
  }

  void withdraw() {
    Hart* latest = nullptr;
    for (auto& [id, hart] : harts_) {
      if (hart.block && hart.host == line_.host &&
          (latest == nullptr || hart.line > latest->line)) {
        latest = &hart;
      }
    }
    if (latest != nullptr) latest->block.reset();
  }

  void trap() {
    Hart& hart = harts_[line_.hart];
    std::optional<isa::Instruction> instruction;
    std::optional<isa::Privilege> privilege;
    const size_t count = hart.block ? hart.block->count_before(line_.pc) : 0;
    if (hart.block && count < hart.block->code.size() && !line_.trap.interrupt &&
        !isa::is_fetch_cause(line_.trap.cause.value_or(0))) {
      instruction = hart.block->code[count].instruction;
      privilege = hart.block->privilege;
      run(line_.hart, hart, count);
    } else {
      privilege = leave_for(hart, line_.pc);
    }
    step_.scope = {line_.hart, privilege};
    step_.pc = line_.pc;
    step_.instruction = instruction;
    step_.length = instruction ? instruction->length : 0;
    step_.trap = line_.trap;
    step_.line = lines_.number();
    step_.offset = lines_.offset();
    if (privilege) hart.scopes.enter(step_.scope, sink_);
    sink_.take(event_);
  }

  void damage() {
    if (newest_) newest_->is_damaged = true;
    lose(harts_[line_.hart], line_.fault);
  }

  void lose(Hart& hart, const std::string& message) {
    hart = {};
    hart.is_lost = true;
    trace::Gap gap = trace::gap_at(lines_, trace::GapReason::damaged, message);
    gap.hart = line_.hart;
    messages_.on_gap(gap);
    sink_.take(gap);
  }

  LineReader& lines_;
  const trace::Messages& messages_;
  trace::Sink& sink_;
  isa::Decoder decoder_;
  uint64_t mask_;
  Line line_;
  Block newest_;                                   // whose listing is being read
  std::unordered_map<uint64_t, Block> unentered_;  // by pc
  std::unordered_map<uint64_t, Block> blocks_;     // by host address
  trace::HartStates<Hart> harts_;
  trace::Event event_;
  trace::Step& step_ = std::get<trace::Step>(event_);
};

}  // namespace

bool recognise(std::span<const uint8_t> head) {
  Line line;
  bool listing = false;
  bool found = false;
  trace::for_each_line(head, [&](std::string_view text) {
    const LineKind kind = line.parse(text);
    listing |= kind == LineKind::translation;
    found |= kind == LineKind::entry || (listing && kind == LineKind::instruction);
  });
  return found;
}

trace::Description survey(std::span<const uint8_t> head) {
  trace::Description description{trace::has_instruction | trace::trap_fields};
  Line line;
  trace::for_each_line(head, [&](std::string_view text) {
    const LineKind kind = line.parse(text);
    if (kind == LineKind::privilege) description.fields |= trace::has_privilege;
    if (kind == LineKind::entry) description.xlen = line.pc_digits > 8 ? 64 : 32;
  });
  return description;
}

void read(LineReader& lines, const trace::LogSetup& setup, trace::Sink& sink) {
  BlockFollower(lines, setup, sink).read();
  lines.report_if_empty(setup.messages.warn);
}

}  // namespace hartline::qemu
