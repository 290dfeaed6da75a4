#include "trace/pico_port.h"

#include <fmt/core.h>

#include <vector>

#include "program/block_finder.h"
#include "trace/pico_rules.h"
#include "trace/text_trace.h"

namespace hartline::trace {

class PicoPort::Walk {
 public:
  Walk(const program::AddressSpace& space, PicoAddresses addresses, Sink& sink,
       const Messages& messages)
      : blocks_(space),
        addresses_(addresses),
        sink_(sink),
        messages_(messages),
        event_(Step{.space = &space}),
        pc_(addresses.reset_pc) {}

  void take(const PicoWord& word) {
    if (wait_ == Wait::nothing) [[likely]] {
      if (!take_result(word)) follow(word);
      return;
    }
    held_.push_back(word);
    const bool enough = wait_ == Wait::first_branch ? has_flag(word, PicoWord::branch)
                                                    : !has_flag(word, PicoWord::in_handler);
    if (enough || held_.size() == most_held) release();
  }

  void lose(const Gap& gap) {
    drain();
    report(gap);
    // A word in the handler may now be its first or any other.
    in_handler_ = true;
    wait_ = Wait::nothing;
  }

  void reset() {
    drain();
    pc_ = addresses_.reset_pc;
    address_.reset();
    in_handler_ = false;
    wait_ = Wait::first_branch;
  }

  void finish() {
    drain();
    if (!address_ || !pc_) return;
    // A misaligned access that can raise no IRQ halts the core after its address.
    const Placed* instruction = at(*pc_);
    const PicoKind kind = instruction != nullptr ? pico_kind(*instruction) : PicoKind::other;
    if ((kind != PicoKind::load && kind != PicoKind::store) ||
        known_payload(*address_).value_or(0) % size_of(*instruction) == 0) {
      return fail(*address_, "the trace ends between an address and its value");
    }
    Step& step = begin(instruction, *address_);
    step.trap = Trap{};
    emit();
    address_.reset();
  }

 private:
  using Placed = program::PlacedInstruction;

  /// Words are held until they show that the trace starts at reset, or where an interrupt came.
  enum class Wait : uint8_t { nothing, first_branch, handler_return };
  static constexpr size_t most_held = size_t{1} << 16;

  static uint8_t size_of(const isa::Instruction& access) {
    return static_cast<uint8_t>(1U << field(access.base->encoding.match, 13, 12));
  }

  const Placed* at(uint64_t pc) {
    const program::Block* block = (pc & 1) == 0 ? blocks_.at(pc) : nullptr;
    return block != nullptr ? &block->front() : nullptr;
  }

  struct Known {
    uint64_t pc = 1;  // no instruction is at an odd address
    const Placed* instruction = nullptr;
    PicoKind kind = PicoKind::other;
  };

  /// `at` and `pico_kind`, in one load.
  const Known& known_at(uint64_t pc) {
    Known& known = known_[pc / 2 % known_.size()];
    if (known.pc != pc) [[unlikely]] {
      const Placed* instruction = at(pc);
      known = {pc, instruction, instruction != nullptr ? pico_kind(*instruction) : PicoKind::other};
    }
    return known;
  }

  [[gnu::noinline]] bool waits_at(uint64_t pc) {
    const Placed* instruction = at(pc);
    return instruction != nullptr && pico_kind(*instruction) == PicoKind::waitirq;
  }

  /// The instruction that gives the next word.
  const Placed* after_waits(uint64_t pc) {
    while (waits_at(pc)) pc += 4;
    return at(pc);
  }

  void drain() {
    while (!held_.empty()) release();
  }

  [[gnu::noinline]] void release() {
    const std::vector<PicoWord> words = std::exchange(held_, {});
    if (std::exchange(wait_, Wait::nothing) == Wait::handler_return) {
      enter_after_waits(words);
    } else if (at(addresses_.reset_pc) != nullptr && !starts_at_reset(words)) {
      fail(words.front(),
           fmt::format("the first words do not fit the program at {:#x}; if the core starts "
                       "elsewhere, give --set reset-pc=ADDRESS",
                       addresses_.reset_pc));
      in_handler_ = true;
    }
    for (const PicoWord& word : words) take(word);
  }

  bool starts_at_reset(std::span<const PicoWord> words) {
    uint64_t pc = addresses_.reset_pc;
    bool after_address = false;
    for (const PicoWord& word : words) {
      // Every IRQ is masked at reset, so none comes first.
      if (has_flag(word, PicoWord::in_handler)) return &word != words.data();
      if (!has_valid_flags(word)) return true;
      if (has_flag(word, PicoWord::address)) {
        after_address = true;
        continue;
      }
      const Placed* instruction = after_waits(pc);
      if (instruction == nullptr) return true;
      if (!misfit(pico_kind(*instruction), word, std::exchange(after_address, false)).empty() ||
          misses_its_target(*instruction, word)) {
        return false;
      }
      pc = isa::address_after(*instruction, instruction->pc);
    }
    return true;
  }

  /// The address that entry put in q0, if the handler reads it or returns through it unchanged.
  std::optional<uint64_t> interrupted_address(std::span<const PicoWord> handler) {
    uint64_t pc = addresses_.irq_pc;
    for (const PicoWord& word : handler) {
      if (has_flag(word, PicoWord::address)) continue;
      const Placed* instruction = after_waits(pc);
      if (instruction == nullptr || moves_q0(*instruction, 1)) break;
      const std::optional<uint64_t> value = known_payload(word);
      if (moves_q0(*instruction, 0) || pico_kind(*instruction) == PicoKind::retirq) {
        return value ? std::optional(*value & ~uint64_t{1}) : std::nullopt;
      }
      pc = has_flag(word, PicoWord::branch) ? value.value_or(1)
                                            : isa::address_after(*instruction, instruction->pc);
    }
    return std::nullopt;
  }

  void enter_after_waits(std::span<const PicoWord> handler) {
    const std::optional<uint64_t> resume = interrupted_address(handler);
    uint64_t pc = pc_.value_or(0);
    while (pc != resume && waits_at(pc)) pc += 4;
    if (pc == resume) {
      while (pc_ != resume) retire_wait(handler.front());
    } else {
      report({.reason = GapReason::lost,
              .offset = handler.front().offset,
              .message = fmt::format("nothing shows whether the waitirq at {:#x} ran before this "
                                     "interrupt",
                                     pc_.value_or(0)),
              .line = handler.front().line});
    }
    enter(handler.front());
  }

  /// The fast path, for a known word that is an ordinary instruction's result. `follow` takes these
  /// too, and all others.
  bool take_result(const PicoWord& word) {
    const uint64_t flags = in_handler_ ? PicoWord::in_handler : 0;
    if (word.data.known != UINT64_MAX || (word.data.bits & ~pico_payload) != flags || !pc_ ||
        address_) {
      return false;
    }
    const uint64_t pc = *pc_;
    const Known& known = known_at(pc);
    if (known.kind != PicoKind::result || known.instruction->base == nullptr ||
        known.instruction->rd == 0) {
      return false;
    }
    const uint64_t next = (pc + known.instruction->length) & pico_payload;
    Step& step = begin(known.instruction, word);
    register_.index = known.instruction->rd;
    register_.value = Value::of(word.data.bits & pico_payload);
    register_.place = 0;
    step.writes = {&register_, 1};
    step.next_pc = next;
    pc_ = next;
    scopes_.enter(step.scope, sink_);
    sink_.take(event_);
    return true;
  }

  void follow(const PicoWord& word) {
    if (!has_valid_flags(word)) {
      fail(word, "column 1: the flags are none of 0, 1, 2, 8, 9 and a");
      in_handler_ = true;
      return;
    }
    if (has_flag(word, PicoWord::in_handler) && !in_handler_) {
      if (address_) fail(word, "the handler starts between an address and its value");
      if (pc_ && waits_at(*pc_)) {
        wait_ = Wait::handler_return;
        return held_.push_back(word);
      }
      enter(word);
    }
    const bool leaves = in_handler_ && !has_flag(word, PicoWord::in_handler);
    in_handler_ = has_flag(word, PicoWord::in_handler);
    if (pc_) interpret(word, leaves);
    if (has_flag(word, PicoWord::branch)) pc_ = known_payload(word);
  }

  void interpret(const PicoWord& word, bool leaves_handler) {
    const Placed* instruction = nullptr;
    PicoKind kind = PicoKind::waitirq;
    while (pc_ && kind == PicoKind::waitirq) {
      const Known& known = known_at(*pc_);
      instruction = known.instruction;
      if (instruction == nullptr) {
        return fail(word,
                    fmt::format("no program holds an instruction at {:#x}; give it with --elf",
                                pc_.value_or(0)),
                    GapReason::no_image);
      }
      kind = known.kind;
      if (kind == PicoKind::waitirq) retire_wait(word);
    }
    if (instruction == nullptr) return;
    std::string_view why;
    if (leaves_handler && kind != PicoKind::retirq) {
      why = "the handler's end, but no retirq";
    } else if (!has_flag(word, PicoWord::address)) {
      why = misfit(kind, word, address_.has_value());
    } else if (address_) {
      why = "two addresses";
    } else {
      address_ = word;
      return;
    }
    if (!why.empty()) {
      return fail(word, fmt::format("the trace does not fit the program at {:#x}: there is {}",
                                    instruction->pc, why));
    }
    retire(*instruction, kind, word);
    if (has_flag(word, PicoWord::branch) && !known_payload(word)) {
      fail(word, "the branch target has unknown digits");
    } else if (misses_its_target(*instruction, word)) {
      fail(word, fmt::format("the branch at {:#x} goes to {:#x} in the program, and not here",
                             instruction->pc, isa::target_of(*instruction, instruction->pc)));
    }
  }

  void retire(const Placed& instruction, PicoKind kind, const PicoWord& word) {
    Step& step = begin(&instruction, word);
    if (!has_flag(word, PicoWord::branch)) {
      step.next_pc = (instruction.pc + instruction.length) & pico_payload;
    } else if (const std::optional<uint64_t> target = known_payload(word)) {
      step.next_pc = *target;
    }
    const bool custom = instruction.base == nullptr;
    const auto rd = static_cast<uint16_t>(custom ? field(instruction.bits, 11, 7) : instruction.rd);
    const auto place = [&](std::span<const Register>& list, uint32_t index, Value value) {
      register_ = {.index = static_cast<uint16_t>(index), .value = value};
      if (index != 0) list = {&register_, 1};
      return index != 0;
    };

    bool placed = false;
    switch (kind) {
      case PicoKind::load:
      case PicoKind::result: placed = place(step.writes, rd, payload_of(word)); break;
      case PicoKind::store:
        placed = place(step.reads, instruction.rs2, payload_of(word)) || known_payload(word) == 0;
        break;
      case PicoKind::setq:
        placed = place(step.reads, field(instruction.bits, 19, 15), payload_of(word));
        break;
      case PicoKind::branch:
        placed = known_payload(word) == isa::target_of(instruction, instruction.pc);
        if (instruction.imm == instruction.length) {
          attribute_ = {pico_taken_attribute, Value::of(has_flag(word, PicoWord::branch) ? 1 : 0)};
          step.attributes = {&attribute_, 1};
        }
        break;
      case PicoKind::jump: place(step.writes, rd, {}); break;
      default: break;
    }
    if (!placed && !has_flag(word, PicoWord::branch) && (word.data.known & pico_payload) != 0) {
      attribute_ = {pico_word_attribute, payload_of(word)};
      step.attributes = {&attribute_, 1};
    }
    if (address_) {
      access_.type = kind == PicoKind::load ? AccessType::load : AccessType::store;
      access_.size = size_of(instruction);
      access_.address = known_payload(*address_);
      access_.data = payload_of(word, access_.size);
      step.accesses = {&access_, 1};
      // The step is at its first word, and its value a word later.
      step.line = address_->line;
      step.offset = address_->offset;
      register_.place = word.line != 0 ? word.line : word.offset;
      address_.reset();
    }
    emit();
  }

  [[gnu::noinline]] void retire_wait(const PicoWord& next_word) {
    const Placed* instruction = at(pc_.value_or(0));
    Step& step = begin(instruction, next_word);
    step.time.reset();
    step.next_pc = isa::address_after(*instruction, instruction->pc);
    register_ = {.index = static_cast<uint16_t>(field(instruction->bits, 11, 7))};
    if (register_.index != 0) step.writes = {&register_, 1};
    emit();
  }

  [[gnu::noinline]] void enter(const PicoWord& word) {
    Step& step = begin(nullptr, word);
    step.trap = Trap{.interrupt = true};
    step.next_pc = addresses_.irq_pc;
    in_handler_ = true;
    emit();
  }

  Step& begin(const Placed* instruction, const PicoWord& word) {
    Step& step = step_;
    // By parts: a wide copy of what was just stored in narrow ones stalls the processor.
    step.pc.reset();
    if (pc_) step.pc = *pc_;
    if (instruction != nullptr) {
      set_instruction(step, *instruction);
    } else {
      step.instruction.reset();
      step.length = 0;
    }
    step.trap.reset();
    step.next_pc.reset();
    step.reads = {};
    step.writes = {};
    step.accesses = {};
    step.attributes = {};
    step.line = word.line;
    step.offset = word.offset;
    step.time.reset();
    if (word.time) step.time = *word.time;
    return step;
  }

  void emit() {
    scopes_.enter(step_.scope, sink_);
    sink_.take(event_);
    pc_.reset();
    if (step_.next_pc) pc_ = *step_.next_pc;
  }

  [[gnu::noinline]] void fail(const PicoWord& word, std::string message,
                              GapReason reason = GapReason::damaged) {
    report({.reason = reason,
            .offset = word.offset,
            .message = std::move(message),
            .line = word.line});
  }

  [[gnu::noinline]] void report(const Gap& gap) {
    if (messages_.on_gap) messages_.on_gap(gap);
    sink_.take(gap);
    scopes_.forget();
    pc_.reset();
    address_.reset();
  }

  program::BlockFinder blocks_;
  std::array<Known, 4096> known_{};
  PicoAddresses addresses_;
  Sink& sink_;
  const Messages& messages_;
  ScopeAnnouncer scopes_;

  Event event_;
  Step& step_ = std::get<Step>(event_);
  Register register_;
  Access access_;
  Attribute attribute_;

  std::optional<uint64_t> pc_;       // absent from a gap until the next branch
  std::optional<PicoWord> address_;  // of the load or store at `pc_`
  bool in_handler_ = false;
  Wait wait_ = Wait::first_branch;
  std::vector<PicoWord> held_;
};

PicoPort::PicoPort(const program::AddressSpace& space, PicoAddresses addresses, Sink& sink,
                   const Messages& messages)
    : walk_(std::make_unique<Walk>(space, addresses, sink, messages)) {}

PicoPort::~PicoPort() = default;

[[gnu::flatten]] void PicoPort::take(const PicoWord& word) {
  walk_->take(word);
}

void PicoPort::lose(const Gap& gap) {
  walk_->lose(gap);
}

void PicoPort::reset() {
  walk_->reset();
}

void PicoPort::finish() {
  walk_->finish();
}

}  // namespace hartline::trace
