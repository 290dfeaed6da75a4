#include "formats/spike/writer.h"

#include <fmt/core.h>

#include <unordered_map>

#include "formats/spike/assembly.h"
#include "formats/spike/causes.h"
#include "formats/spike/line.h"
#include "trace/instruction_finder.h"
#include "trace/log_reading.h"
#include "trace/stepper.h"
#include "trace/value_text.h"

namespace hartline::spike {
namespace {

class LogWriter final : public trace::Sink {
 public:
  LogWriter(ByteSink& output, const WriteOptions& options, const Warn& warn)
      : output_(output),
        options_(options),
        unmarked_gap_(warn),
        dropped_accesses_(warn),
        dropped_trap_(warn),
        dropped_trap_effects_(warn),
        unknown_address_(warn),
        unknown_privilege_(warn) {}

  void take(const trace::Event& event) override {
    if (const auto* step = std::get_if<trace::Step>(&event)) {
      write(*step);
      if (text_.size() >= flush_size) finish();
    } else if (std::holds_alternative<trace::Access>(event)) {
      dropped_accesses_("spike has no place for an access without its instruction or address");
    } else if (std::holds_alternative<trace::Gap>(event)) {
      unmarked_gap_("spike cannot mark a gap, so the lines on each side of one are adjacent");
    }
  }

  void finish() override {
    output_.write(text_.view());
    text_.clear();
  }

 private:
  static constexpr size_t flush_size = size_t{128} << 10;
  static constexpr size_t most_spellings = size_t{1} << 16;

  struct Hart {
    std::string prefix;
    std::optional<std::pair<uint64_t, uint64_t>> last;  // pc and bits
    uint64_t executions = 1;
    isa::Privilege privilege = isa::Privilege::machine;
  };

  void write(const trace::Step& step) {
    Hart& hart = harts_[step.scope.hart];
    if (hart.prefix.empty()) hart.prefix = fmt::format("core {:3}: ", step.scope.hart);
    if (!step.pc) unknown_address_("the trace lacks the address of some traps, so 0 is written");
    const uint64_t pc = step.pc.value_or(0);
    if (step.trap) return write_trap(hart, step, *step.trap, pc);
    const isa::Instruction& instruction = instructions_.of(step, pc);
    if (options_.instructions) write_fetch(hart, step, instruction);
    if (options_.commits) write_commit(hart, step, pc, instruction);
  }

  void hex(std::string_view before, uint64_t number, unsigned digits) {
    text_.append(before);
    text_.advance_to(write_hex(text_.reserve(16), number, digits));
  }

  void word(std::string_view before, uint64_t number) { hex(before, number, options_.xlen / 4); }

  void write_fetch(Hart& hart, const trace::Step& step, const isa::Instruction& instruction) {
    const uint64_t pc = step.pc.value_or(0);
    uint64_t bits = instruction.bits;
    for (const trace::Attribute& attribute : step.attributes) {
      if (attribute.name == upper_encoding) bits |= attribute.value.bits << 32;
    }
    if (hart.last == std::pair(pc, bits)) {
      ++hart.executions;
      return;
    }
    if (hart.executions != 1) {
      text_.append(fmt::format("{}Executed {} times\n", hart.prefix, hart.executions));
    }
    hart.last = {pc, bits};
    hart.executions = 1;

    if (spellings_.size() >= most_spellings) spellings_.clear();
    std::string& spelling = spellings_[bits];
    if (spelling.empty()) {
      spelling = fmt::format(" (0x{:08x}) {}\n", bits, assembly_of(instruction));
    }
    text_.append(hart.prefix);
    word("0x", pc);
    text_.append(spelling);
  }

  void write_trap(Hart& hart, const trace::Step& step, const trace::Trap& trap, uint64_t pc) {
    if (!options_.instructions) {
      return dropped_trap_("with spike-log=commits a trap has no line, and shows as a jump");
    }
    if (!step.writes.empty() || !step.accesses.empty()) {
      dropped_trap_effects_("spike has no place for the writes and accesses of a trap");
    }
    if (!trap.interrupt && !(trap.cause && isa::is_fetch_cause(*trap.cause))) {
      const isa::Instruction* instruction =
          step.instruction ? &*step.instruction : instructions_.at(step.space, pc);
      if (instruction != nullptr) write_fetch(hart, step, *instruction);
    }
    text_.append(fmt::format("{}exception {}", hart.prefix, name_of(trap)));
    word(", epc 0x", pc);
    if (trap.tval && !trap.interrupt && !isa::is_ecall_cause(trap.cause.value_or(0))) {
      text_.append("\n");
      text_.append(hart.prefix);
      word("          tval 0x", *trap.tval);
    }
    text_.append("\n");
  }

  void write_commit(Hart& hart, const trace::Step& step, uint64_t pc,
                    const isa::Instruction& instruction) {
    if (!step.scope.privilege) {
      unknown_privilege_(
          "the trace lacks the privilege of some steps, so the last known is written, or M");
    }
    hart.privilege = step.scope.privilege.value_or(hart.privilege);
    text_.append(hart.prefix);
    hex("", hart.privilege == isa::Privilege::debug ? 3 : base_level(hart.privilege), 1);
    word(" 0x", pc);
    hex(" (0x", instruction.bits, instruction.length == 2 ? 4 : 8);
    text_.append(")");
    bool vector_shown = false;
    for (const trace::Register& write : step.writes) {
      if (write.file == trace::RegisterFile::v && !std::exchange(vector_shown, true)) {
        write_vector_settings(step);
      }
      write_register(write);
    }
    write_accesses(step, instruction);
    text_.append("\n");
  }

  static unsigned base_level(isa::Privilege privilege) {
    if (privilege == isa::Privilege::virtual_user) return 0;
    return privilege == isa::Privilege::virtual_supervisor ? 1
                                                           : static_cast<unsigned>(privilege) & 3;
  }

  void write_vector_settings(const trace::Step& step) {
    for (const auto& [name, value] : step.attributes) {
      for (const auto& [known, letters] : {std::pair{element_width, "e"},
                                           {group_size, "m"},
                                           {group_fraction, "mf"},
                                           {vector_length, "l"}}) {
        if (name == known) text_.append(fmt::format(" {}{}", letters, value.bits));
      }
    }
  }

  void write_register(const trace::Register& write) {
    std::string& label = labels_[static_cast<unsigned>(write.file) << 16 | write.index];
    if (label.empty() && write.file == trace::RegisterFile::csr) {
      const std::string name = isa::csr_name(write.index);
      label = fmt::format(" c{}_{} 0x", write.index, name.starts_with("0x") ? "unknown-csr" : name);
    } else if (label.empty()) {
      label = fmt::format(" {:<3} 0x", trace::register_name(write.file, write.index));
    }
    text_.append(label);
    const unsigned width = write.file == trace::RegisterFile::f ? options_.flen : options_.xlen;
    trace::append_digits(text_, write.value, std::min(width, 64U) / 4, write.upper);
  }

  /// Spike lists the loads, and then the stores.
  void write_accesses(const trace::Step& step, const isa::Instruction& instruction) {
    for (const trace::AccessType type : {trace::AccessType::load, trace::AccessType::store}) {
      for (const trace::Access& access : step.accesses) {
        if (access.type != type && !trace::is_atomic(access.type)) continue;
        if (!access.address) {
          dropped_accesses_("spike has no place for an access without its instruction or address");
          continue;
        }
        word(" mem 0x", *access.address);
        if (type == trace::AccessType::load) continue;
        const unsigned size =
            access.size != 0 ? access.size : trace::access_shape(instruction).size;
        const unsigned digits = size == 0 || size > 8 ? options_.xlen / 4 : 2 * size;
        // An atomic access holds what went into the operation, and not what came out.
        trace::Value data = access.type == type ? access.data : trace::Value{};
        data.bits &= low_mask(4 * digits);
        text_.append(" 0x");
        trace::append_digits(text_, data, digits);
      }
    }
  }

  ByteSink& output_;
  WriteOptions options_;
  TextBuffer text_;
  trace::InstructionFinder instructions_;
  trace::HartStates<Hart> harts_;
  std::unordered_map<uint64_t, std::string> spellings_;  // by instruction bits
  std::unordered_map<unsigned, std::string> labels_;     // by register file and index
  WarnOnce unmarked_gap_;
  WarnOnce dropped_accesses_;
  WarnOnce dropped_trap_;
  WarnOnce dropped_trap_effects_;
  WarnOnce unknown_address_;
  WarnOnce unknown_privilege_;
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn) {
  return std::make_unique<trace::Stepper>(std::make_unique<LogWriter>(output, options, warn));
}

}  // namespace hartline::spike
