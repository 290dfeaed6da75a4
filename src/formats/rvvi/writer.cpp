#include "formats/rvvi/writer.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "base/overloaded.h"
#include "base/text.h"
#include "formats/rvvi/keys.h"
#include "formats/rvvi/tokens.h"
#include "isa/disassembler.h"
#include "trace/instruction_finder.h"
#include "trace/log_reading.h"
#include "trace/stepper.h"
#include "trace/value_text.h"

namespace hartline::rvvi {
namespace {

/// Any text as one token, which can neither end its element nor start another.
std::string as_token(std::string_view text) {
  const bool plain = !text.empty() && std::all_of(text.begin(), text.end(), [](char letter) {
    return letter > ' ' && letter < 0x7f && letter != '"' && letter != '\'' && letter != '\\';
  });
  if (plain) return std::string(text);
  std::string safe = printable(text);
  std::replace(safe.begin(), safe.end(), '"', '`');
  return '"' + safe + '"';
}

/// A line stays open after its step, since the next slot or an annotation may join it.
class ElementWriter final : public trace::Sink {
 public:
  ElementWriter(ByteSink& output, const WriteOptions& options, const Warn& warn)
      : output_(output),
        options_(options),
        is_newer_(options.minor_version > 1),
        word_digits_(options.source.xlen.value_or(64) / 4),
        unmarked_gap_(warn),
        dropped_(warn),
        dropped_guest_(warn),
        invented_physical_(warn) {
    write_header();
    if (const uint32_t lost = is_newer_ ? 0 : options.source.fields & newer_fields; lost != 0) {
      warn(fmt::format("rvvi 0.1 has no place for: {}; --set rvvi-version=0.5 keeps them",
                       trace::field_names(lost)));
    }
  }

  void take(const trace::Event& event) override {
    std::visit(
        Overloaded{
            [&](const trace::Step& step) { write(step); },
            [&](const trace::StateChange& change) { write(change); },
            [&](const trace::Annotation& annotation) { write(annotation); },
            [&](const trace::Access&) { drop(); },
            [&](const trace::Gap&) {
              unmarked_gap_("rvvi cannot mark a gap, so the lines on each side are adjacent");
            },
            [](const auto&) {},
        },
        event);
    if (text_.size() >= flush_size) flush();
  }

  void finish() override {
    end_line();
    flush();
  }

 private:
  static constexpr size_t flush_size = size_t{128} << 10;

  struct Hart {
    uint64_t order = 0;
    std::optional<isa::Privilege> privilege;
    std::optional<bool> debug_mode;
  };

  void flush() {
    output_.write(text_.view());
    text_.clear();
  }

  void drop() {
    dropped_("rvvi has no place for a reset, or for an access without its instruction or address");
  }

  void write_header() {
    const trace::Description& source = options_.source;
    text_.append(fmt::format("VERSION 0 {}\nVENDOR {} 0 1\n", options_.minor_version, own::vendor));
    std::string pairs;
    unsigned count = 0;
    for (const auto& [name, value] : {std::pair{"ILEN", std::optional(32U)},
                                      {"XLEN", source.xlen},
                                      {"FLEN", source.flen},
                                      {"VLEN", source.vlen},
                                      {"NHART", source.harts},
                                      {"RETIRE", source.slots}}) {
      if (!value) continue;
      pairs += fmt::format(" {} {}", name, *value);
      ++count;
    }
    text_.append(fmt::format("PARAMS {}{}\n", count, pairs));
    std::vector<std::string_view> words{own::carries};
    if (!source.changed_only) words.push_back(own::every_write);
    for (const auto& [word, field] : own::field_words) {
      if ((source.fields & field & ~(is_newer_ ? 0 : newer_fields)) != 0) words.push_back(word);
    }
    text_.append(fmt::format("META {} {}\n", words.size(), join(words, " ")));
  }

  void key(std::string_view name) {
    if (std::exchange(is_open_, true)) text_.append(" ");
    text_.append(name);
  }

  void end_line() {
    if (std::exchange(is_open_, false)) text_.append("\n");
    last_slot_.reset();
  }

  void decimal(uint64_t number) {
    char* end = text_.reserve(21);
    *end++ = ' ';
    text_.advance_to(std::to_chars(end, end + 20, number).ptr);
  }

  void value(const trace::Value& low, unsigned width, std::span<const trace::Value> upper = {}) {
    // With no prefix, "0x.." would be taken for one.
    const bool partial =
        low.known != UINT64_MAX || (!upper.empty() && upper.back().known != UINT64_MAX);
    text_.append(is_newer_ || partial ? " 0x" : " ");
    if (partial) width = std::max(width, static_cast<unsigned>(std::bit_width(~low.known) + 3) / 4);
    trace::append_digits(text_, low, width, upper);
  }

  void hex(uint64_t number, unsigned width = 1) { value(trace::Value::of(number), width); }

  void own_mark(std::string_view name) {
    key("META 1 ");
    text_.append(name);
  }

  void select(uint32_t hart) {
    if (hart == hart_) return;
    key("HART");
    decimal(hart_ = hart);
  }

  void write(const trace::Step& step) {
    Hart& hart = harts_[step.scope.hart];
    const bool joins = last_slot_ && step.scope.hart == hart_ && step.slot > *last_slot_ &&
                       (!is_newer_ || step.time == time_);
    if (!joins) end_line();
    select(step.scope.hart);
    if (step.slot != (last_slot_ ? *last_slot_ + 1 : 0)) {
      key("ISSUE");
      decimal(step.slot);
    }
    last_slot_ = step.slot;
    if (step.order && *step.order != hart.order) {
      key("ORDER");
      decimal(hart.order = *step.order);
    }
    ++hart.order;

    const isa::Instruction* instruction = step.instruction ? &*step.instruction : nullptr;
    if (!step.trap && (options_.source.fields & trace::has_instruction) == 0) {
      instruction = &instructions_.of(step, step.pc.value_or(0));
    }
    if (instruction == nullptr && !step.trap) {
      instruction = instructions_.at(step.space, step.pc.value_or(0));
    }
    key(step.trap ? "TRAP" : "RET");
    hex(step.pc.value_or(0), word_digits_);
    hex(instruction != nullptr ? instruction->bits : 0,
        instruction != nullptr && instruction->length == 2 ? 4 : 8);
    if (options_.comments && instruction != nullptr) {
      const isa::Assembly assembly = isa::disassemble(*instruction, step.pc.value_or(0));
      text_.append(fmt::format(" '{}{}{}'", assembly.mnemonic, assembly.operands.empty() ? "" : " ",
                               assembly.operands));
    }
    write_modes(step, hart);
    if (is_newer_ && step.time && (!time_ || *step.time > *time_)) {
      key("CYCLE");
      decimal(*step.time - time_.value_or(0));
      time_ = step.time;
    }
    write_registers(step.writes);
    if (is_newer_) write_extras(step);
    if (step.trap) write_cause(*step.trap);
    if (!step.pc) own_mark(own::no_pc);
    if (instruction == nullptr && !step.trap.value_or(trace::Trap{}).interrupt)
      own_mark(own::no_bits);
    if (!step.scope.privilege && hart.privilege) own_mark(own::no_mode);
  }

  void write_modes(const trace::Step& step, Hart& hart) {
    using isa::Privilege;
    const auto is_guest = [](std::optional<Privilege> privilege) {
      return privilege == Privilege::virtual_user || privilege == Privilege::virtual_supervisor;
    };
    const std::optional<Privilege> privilege = step.scope.privilege;
    if (privilege && privilege != hart.privilege) {
      const auto code = static_cast<unsigned>(*privilege);
      key("MODE");
      hex(is_guest(privilege) ? code - 5 : std::min(code, 3U));
      if (is_newer_ && is_guest(privilege) != is_guest(hart.privilege)) {
        key("VIRT");
        hex(is_guest(privilege) ? 1 : 0);
      } else if (!is_newer_ && is_guest(privilege)) {
        dropped_guest_("rvvi 0.1 writes VS and VU as S and U; --set rvvi-version=0.5 keeps them");
      }
    }
    std::optional<bool> debug_mode = step.debug_mode;
    if (!debug_mode && privilege && (privilege == Privilege::debug || hart.debug_mode)) {
      debug_mode = privilege == Privilege::debug;
    }
    if (privilege) hart.privilege = privilege;
    if (debug_mode && debug_mode != hart.debug_mode) {
      key("DM");
      hex(*debug_mode ? 1 : 0);
      hart.debug_mode = debug_mode;
    }
  }

  void write_registers(std::span<const trace::Register> writes) {
    for (const trace::Register& write : writes) {
      key(std::string_view("XFVC").substr(static_cast<size_t>(write.file), 1));
      unsigned width = word_digits_;
      if (write.file == trace::RegisterFile::csr) {
        hex(write.index, 3);
      } else {
        decimal(write.index);
        if (write.file != trace::RegisterFile::x) width = write.value.bits > UINT32_MAX ? 16 : 8;
      }
      value(write.value, width, write.upper);
    }
  }

  void write_extras(const trace::Step& step) {
    for (const trace::Access& access : step.accesses) {
      if (trace::is_csr(access.type) || access.type == trace::AccessType::failed_store) continue;
      if (!access.address) {
        drop();
        continue;
      }
      if (!access.physical_address) {
        invented_physical_("the trace lacks physical addresses, so MEM repeats the virtual ones");
      }
      key("MEM D");
      decimal(access.size);
      hex(*access.address, word_digits_);
      hex(access.physical_address.value_or(*access.address), word_digits_);
      decimal(0);
    }
    write_states(step.attributes);
  }

  void write_states(std::span<const trace::Attribute> attributes) {
    for (const trace::Attribute& attribute : attributes) {
      key("STATE ");
      text_.append(as_token(attribute.name));
      value(attribute.value, 1);
    }
  }

  /// Writing the cause as `mcause` would claim a CSR write that the trace may not have seen.
  void write_cause(const trace::Trap& trap) {
    key("META");
    decimal(trap.tval ? 3 : trap.cause ? 2 : 1);
    key(trap.interrupt ? own::interrupt : own::exception);
    if (trap.cause) {
      hex(*trap.cause);
    } else if (trap.tval) {
      key("unknown");
    }
    if (trap.tval) hex(*trap.tval);
  }

  void write(const trace::StateChange& change) {
    using Cause = trace::StateChange::Cause;
    if (change.cause == Cause::reset || change.pc || !change.accesses.empty()) drop();
    end_line();
    select(change.hart);
    write_registers(change.writes);
    if (change.cause == Cause::net) {
      for (const trace::Attribute& net : change.attributes) {
        key("NET ");
        text_.append(as_token(net.name));
        value(net.value, 1);
      }
    } else if (is_newer_) {
      write_states(change.attributes);
    }
    end_line();
  }

  void write(const trace::Annotation& annotation) {
    if (annotation.hart != hart_) end_line();
    select(annotation.hart);
    std::string words;
    size_t count = 0;
    for (Tokens tokens(annotation.text); tokens.more(); ++count) {
      const std::string_view word = tokens.word();
      if (word.empty()) break;
      words += count > 0 ? " " : "";
      words += word;
    }
    if (words != annotation.text || words != printable(words) || words.starts_with("HL_")) {
      words = '"' + std::string(unquoted(as_token(annotation.text))) + '"';
      count = 1;
    }
    key("META");
    decimal(count);
    if (count > 0) key(words);
  }

  ByteSink& output_;
  WriteOptions options_;
  bool is_newer_;
  unsigned word_digits_;
  TextBuffer text_;
  bool is_open_ = false;
  std::optional<uint8_t> last_slot_;  // of the open line
  uint32_t hart_ = 0;
  std::optional<uint64_t> time_;
  trace::HartStates<Hart> harts_;
  trace::InstructionFinder instructions_;
  WarnOnce unmarked_gap_;
  WarnOnce dropped_;
  WarnOnce dropped_guest_;
  WarnOnce invented_physical_;
};

}  // namespace

std::unique_ptr<trace::Sink> make_writer(ByteSink& output, const WriteOptions& options,
                                         const Warn& warn) {
  return std::make_unique<trace::Stepper>(std::make_unique<ElementWriter>(output, options, warn));
}

}  // namespace hartline::rvvi
