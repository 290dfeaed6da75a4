#include "formats/picorv32/writer.h"

#include <fmt/core.h>

#include <utility>

#include "base/bits.h"
#include "base/text_buffer.h"
#include "hartline/error.h"
#include "trace/instruction_finder.h"
#include "trace/pico_port.h"
#include "trace/stepper.h"

namespace hartline::picorv32 {
namespace {

using trace::PicoKind;
using trace::PicoWord;
using trace::Value;

Value x_register(std::span<const trace::Register> list, unsigned index) {
  if (index == 0) return Value::of(0);
  for (const trace::Register& entry : list) {
    if (entry.file == trace::RegisterFile::x && entry.index == index) return entry.value;
  }
  return {};
}

bool is_word(const Value& value) {
  return (value.known & UINT32_MAX) == UINT32_MAX;
}

Value sum(const Value& value, int32_t offset) {
  return is_word(value) ? Value::of(value.bits + static_cast<uint64_t>(offset)) : Value{};
}

unsigned access_size(const isa::Instruction& instruction) {
  return 1U << field(instruction.base->encoding.match, 13, 12);
}

/// A bus may show only the word that holds what a load wanted.
Value exact_address(const trace::Step& step, const isa::Instruction& instruction) {
  const trace::Access* access = step.accesses.empty() ? nullptr : &step.accesses.front();
  const Value computed = sum(x_register(step.reads, instruction.rs1), instruction.imm);
  if (access == nullptr || !access->address) return computed;
  if (is_word(computed) && ((computed.bits ^ *access->address) & 0xfffffffc) == 0) return computed;
  const bool exact = access->size <= access_size(instruction);
  return {*access->address, exact ? UINT64_MAX : ~uint64_t{3}};
}

/// What a load gives, for one whose register write does not say.
Value loaded(const trace::Step& step, const isa::Instruction& instruction, const Value& address) {
  if (step.accesses.empty()) return {};
  const trace::Access& access = step.accesses.front();
  const unsigned width = 8 * access_size(instruction);
  const bool wider = 8U * access.size > width;
  if (wider && !is_word(address)) return {};
  const uint64_t shift = wider ? 8 * (address.bits & (access.size - 1U)) : 0;
  const Value data = {access.data.bits >> shift, access.data.known >> shift};
  if (bit(instruction.base->encoding.match, 14)) {
    return {data.bits & low_mask(width), data.known | ~low_mask(width)};
  }
  return {static_cast<uint64_t>(sign_extend(data.bits, width)),
          static_cast<uint64_t>(sign_extend(data.known, width))};
}

/// A store's word is the whole of rs2, of which its data is only a part.
Value stored(const trace::Step& step, const isa::Instruction& instruction) {
  const Value rs2 = x_register(step.reads, instruction.rs2);
  if (!rs2.is_absent() || step.accesses.empty()) return rs2;
  const Value& data = step.accesses.front().data;
  return {data.bits, data.known & low_mask(8 * access_size(instruction))};
}

class WordWriter final : public trace::Sink {
 public:
  WordWriter(ByteSink& output, const Warn& warn)
      : output_(output), warn_of_gap_(warn), warn_of_value_(warn), warn_of_core_(warn) {}

  void take(const trace::Event& event) override {
    if (const auto* step = std::get_if<trace::Step>(&event)) {
      take_step(*step);
    } else if (const auto* gap = std::get_if<trace::Gap>(&event);
               gap != nullptr && !gap->data_only) {
      warn_of_gap_("picorv32 cannot mark a gap, so a reader will lose its way there");
      settle_branch({});
    }
    if (text_.size() >= flush_size) flush();
  }

  void finish() override {
    settle_branch({});
    flush();
  }

 private:
  static constexpr size_t flush_size = size_t{128} << 10;

  /// One whose word waits to learn where it went.
  struct Branch {
    std::optional<uint64_t> target;
    std::optional<uint64_t> untaken;  // where a conditional one goes if it is not taken
    std::optional<bool> taken;
  };

  void flush() {
    output_.write(text_.view());
    text_.clear();
  }

  void take_step(const trace::Step& step) {
    if (std::exchange(hart_, step.scope.hart).value_or(step.scope.hart) != step.scope.hart) {
      throw Error(ErrorCode::usage,
                  "picorv32 holds one hart, and the trace has several; choose one with --hart");
    }
    settle_branch(step.pc);
    if (step.trap && (step.trap->interrupt || !step.pc)) {
      if (in_handler_) warn_of_other_core("a trap within a handler");
      in_handler_ = true;
      return;
    }
    if (!step.pc && !step.instruction) {
      throw Error(ErrorCode::usage,
                  "picorv32 needs instruction bits, and a step has no pc or bits");
    }
    const isa::Instruction* instruction = step.trap && !step.instruction
                                              ? instructions_.at(step.space, step.pc.value_or(0))
                                              : &instructions_.of(step, step.pc.value_or(0));
    if (instruction != nullptr && instruction->xlen != 32) {
      throw Error(ErrorCode::unsupported, "picorv32 holds only RV32, and the trace is of RV64");
    }
    if (!step.trap) return retire(step, *instruction);

    // The core marks a trap only when it halts, which leaves no word but a memory address.
    const PicoKind kind = instruction != nullptr ? trace::pico_kind(*instruction) : PicoKind::other;
    if (kind == PicoKind::load || kind == PicoKind::store) {
      put(PicoWord::address, exact_address(step, *instruction));
    }
    halted_ = true;
  }

  void warn_of_other_core(std::string_view what) {
    if (!warn_of_core_.is_due()) return;
    warn_of_core_(fmt::format(
        "the trace has {}, which PicoRV32 has not, so a reader will lose its way there", what));
  }

  void retire(const trace::Step& step, const isa::Instruction& instruction) {
    if (std::exchange(halted_, false)) warn_of_other_core("an exception with a handler");
    if (instruction.flow == isa::Flow::trap_return) warn_of_other_core("a standard trap return");
    const PicoKind kind = trace::pico_kind(instruction);
    const bool custom = instruction.base == nullptr;
    const unsigned rd = custom ? field(instruction.bits, 11, 7) : instruction.rd;
    Value value = rd != 0 ? x_register(step.writes, rd) : Value{};
    switch (kind) {
      case PicoKind::waitirq: return;
      case PicoKind::retirq: in_handler_ = false; [[fallthrough]];
      case PicoKind::jump:
      case PicoKind::branch: return start_branch(step, instruction);
      case PicoKind::load:
      case PicoKind::store: {
        const Value address = exact_address(step, instruction);
        put(PicoWord::address, address);
        if (kind == PicoKind::store) {
          value = stored(step, instruction);
        } else if (value.is_absent()) {
          value = loaded(step, instruction, address);
        }
        break;
      }
      case PicoKind::setq: value = x_register(step.reads, field(instruction.bits, 19, 15)); break;
      case PicoKind::result:
        if (rd == 0 && !custom && instruction.base->name == "addi") {
          value = sum(x_register(step.reads, instruction.rs1), instruction.imm);
        }
        break;
      case PicoKind::other: value = {}; break;
    }
    put(0, word_attribute(step).value_or(value));
  }

  static std::optional<Value> word_attribute(const trace::Step& step) {
    for (const trace::Attribute& attribute : step.attributes) {
      if (attribute.name == trace::pico_word_attribute) return attribute.value;
    }
    return std::nullopt;
  }

  void start_branch(const trace::Step& step, const isa::Instruction& instruction) {
    Branch& branch = branch_.emplace();
    const bool conditional = instruction.flow == isa::Flow::branch;
    if (step.pc && (conditional || instruction.flow == isa::Flow::jump)) {
      branch.target = isa::target_of(instruction, *step.pc);
    }
    if (conditional && step.pc) {
      branch.untaken = isa::address_after(instruction, *step.pc);
      if (branch.untaken == branch.target) branch.taken = compares_true(step, instruction);
    }
    if (step.next_pc) settle_branch(step.next_pc);
  }

  /// For a branch to the next instruction, whose path does not tell.
  static std::optional<bool> compares_true(const trace::Step& step,
                                           const isa::Instruction& branch) {
    for (const trace::Attribute& attribute : step.attributes) {
      if (attribute.name == trace::pico_taken_attribute) return attribute.value.bits != 0;
    }
    const Value left = x_register(step.reads, branch.rs1);
    const Value right = x_register(step.reads, branch.rs2);
    if (!is_word(left) || !is_word(right)) return std::nullopt;
    const uint32_t match = branch.base->encoding.match;
    const bool less = bit(match, 13) ? left.bits < right.bits
                                     : sign_extend(left.bits, 32) < sign_extend(right.bits, 32);
    return (bit(match, 14) ? less : left.bits == right.bits) != bit(match, 12);
  }

  void settle_branch(std::optional<uint64_t> next) {
    if (!branch_) return;
    const Branch branch = *std::exchange(branch_, std::nullopt);
    if (branch.untaken && !next) return;  // the trace ends before it shows the outcome
    const bool taken = !branch.untaken || next != branch.untaken || branch.taken.value_or(false);
    const std::optional<uint64_t> target = taken && next ? next : branch.target;
    put(taken ? PicoWord::branch : 0, target ? Value::of(*target) : Value{});
  }

  void put(uint64_t flags, const Value& value) {
    if (in_handler_) flags |= PicoWord::in_handler;
    char* const start = text_.reserve(10);
    char* end = write_hex(start, flags | (value.bits & UINT32_MAX), 9);
    if (!is_word(value)) {
      warn_of_value_(
          "picorv32 has a word for every instruction; digits that the trace does not give are "
          "written as x");
      for (unsigned digit = 0; digit < 8; ++digit) {
        if ((value.known >> (4 * digit) & 15) != 15) start[8 - digit] = 'x';
      }
    }
    *end++ = '\n';
    text_.advance_to(end);
  }

  ByteSink& output_;
  WarnOnce warn_of_gap_;
  WarnOnce warn_of_value_;
  WarnOnce warn_of_core_;
  trace::InstructionFinder instructions_;
  TextBuffer text_;
  std::optional<uint32_t> hart_;
  std::optional<Branch> branch_;
  bool in_handler_ = false;
  bool halted_ = false;
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const Warn& warn) {
  return std::make_unique<trace::Stepper>(std::make_unique<WordWriter>(output, warn));
}

}  // namespace hartline::picorv32
