#include "views/listing.h"

#include <fmt/core.h>

#include <utility>

#include "base/overloaded.h"
#include "base/text.h"
#include "program/address_space.h"
#include "trace/block_text.h"
#include "trace/text_writer.h"

namespace hartline::views {
namespace {

using program::AddressSpace;

constexpr size_t symbol_width = 26;
constexpr size_t assembly_width = 42;

/// Select Graphic Rendition codes.
enum class Ink : uint8_t { faint = 2, red = 31, green = 32, yellow = 33, cyan = 36 };

/// "main+0x1c", or nothing.
std::string place_of(const AddressSpace* space, uint64_t address) {
  const auto symbol = space != nullptr ? space->symbol_at(address) : std::nullopt;
  if (!symbol) return {};
  if (symbol->offset == 0) return printable(symbol->name);
  return fmt::format("{}+{:#x}", printable(symbol->name), symbol->offset);
}

/// " <main+0x1c>", or nothing.
std::string label_of(const AddressSpace* space, uint64_t address) {
  const std::string place = place_of(space, address);
  return place.empty() ? place : fmt::format(" <{}>", place);
}

std::string describe(const trace::Status& status) {
  std::vector<std::string> parts;
  const trace::Scope& scope = status.scope;
  const trace::Scope before = status.before.value_or(trace::Scope{});
  if (!status.before && scope.hart != 0) parts.push_back(fmt::format("hart {}", scope.hart));
  if (scope.privilege && scope.privilege != before.privilege) {
    parts.push_back(fmt::format(
        "privilege {}{}", before.privilege ? isa::privilege_name(*before.privilege) + " -> " : "",
        isa::privilege_name(*scope.privilege)));
  }
  if (scope.context && scope.context != before.context) {
    parts.push_back(fmt::format("context {}{:#x}",
                                before.context ? fmt::format("{:#x} -> ", *before.context) : "",
                                *scope.context));
  }
  if (status.time) parts.push_back(fmt::format("time {}", *status.time));
  return join(std::vector<std::string_view>(parts.begin(), parts.end()), ", ");
}

std::string describe(const trace::IdleLoop& loop) {
  return fmt::format(
      "idle loop of {} instruction{} at {:#x}{}, repeated an unknown number of times",
      loop.instructions, loop.instructions == 1 ? "" : "s", loop.first,
      label_of(loop.space, loop.first));
}

/// "a0=0x5 mstatus=0x1800".
std::string describe(std::span<const trace::Register> writes) {
  std::string words;
  for (const trace::Register& write : writes) {
    const std::string name =
        write.file == trace::RegisterFile::x   ? std::string(isa::x_register_name(write.index))
        : write.file == trace::RegisterFile::f ? std::string(isa::f_register_name(write.index))
                                               : register_name(write.file, write.index);
    words +=
        fmt::format("{}{}={}", words.empty() ? "" : " ", name, to_hex(write.value, write.upper));
  }
  return words;
}

std::string describe(const trace::StateChange& change) {
  constexpr auto causes = std::to_array<std::string_view>({"reset", "set from outside:", "net"});
  std::string words(causes.at(static_cast<size_t>(change.cause)));
  if (change.pc) words += fmt::format(" pc={:#x}", *change.pc);
  if (change.privilege) words += " privilege " + isa::privilege_name(*change.privilege);
  if (!change.writes.empty()) words += ' ' + describe(change.writes);
  for (const trace::Access& access : change.accesses) words += ' ' + describe(access);
  for (const auto& [name, value] : change.attributes)
    words += fmt::format(" {}={}", printable(name), to_hex(value));
  return words;
}

class Listing final : public trace::Formatter {
 public:
  explicit Listing(const ListingOptions& options) : options_(options) {}

  void format(const trace::Event& event, TextBuffer& text) override {
    const uint32_t hart = trace::hart_of(event);
    if (std::exchange(hart_, hart).value_or(hart) != hart)
      note(Ink::cyan, fmt::format("hart {}", hart), text);
    std::visit(
        Overloaded{
            [&](const trace::Runs& runs) { blocks_.append(runs.blocks, text); },
            [&](const trace::Step& step) { write_step(step, text); },
            [&](const trace::Access& access) {
              note(Ink::yellow, describe(access) + ", of an unknown instruction", text);
            },
            [&](const trace::Status& status) { note(Ink::cyan, describe(status), text); },
            [&](const trace::Annotation& annotation) {
              note(Ink::faint, printable(annotation.text), text);
            },
            [&](const trace::StateChange& change) { note(Ink::cyan, describe(change), text); },
            [&](const trace::IdleLoop& loop) { note(Ink::cyan, describe(loop), text); },
            [&](const trace::Gap& gap) {
              note(trace::is_fault(gap.reason) ? Ink::red : Ink::yellow,
                   fmt::format("gap at {} {}: {}", gap.line > 0 ? "line" : "byte",
                               gap.line > 0 ? gap.line : gap.offset, gap.message),
                   text);
            },
        },
        event);
  }

 private:
  [[nodiscard]] std::string paint(Ink ink, const std::string& text) const {
    return options_.colour ? fmt::format("\x1b[{}m{}\x1b[0m", static_cast<int>(ink), text) : text;
  }

  void note(Ink ink, const std::string& words, TextBuffer& text) const {
    if (!words.empty()) text.append(paint(ink, "--- " + words) + '\n');
  }

  [[nodiscard]] std::string assembly_of(const isa::Instruction& instruction, uint64_t pc,
                                        const AddressSpace* space, size_t mnemonic_width) const {
    const isa::Assembly assembly = isa::disassemble(instruction, pc, options_.spelling);
    if (assembly.operands.empty()) return assembly.mnemonic;
    const bool has_target =
        instruction.flow == isa::Flow::branch || instruction.flow == isa::Flow::jump;
    return fmt::format("{:<{}} {}{}", assembly.mnemonic, mnemonic_width, assembly.operands,
                       has_target ? label_of(space, isa::target_of(instruction, pc)) : "");
  }

  void write_instruction(const isa::Instruction& instruction, uint64_t pc,
                         const AddressSpace* space, TextBuffer& text,
                         const std::string& results = {}) const {
    std::string rest = assembly_of(instruction, pc, space, 7);
    if (!results.empty()) rest = fmt::format("{:<{}}  {}", rest, assembly_width, results);
    if (const auto source =
            options_.source && space != nullptr ? space->source_at(pc) : std::nullopt) {
      rest = fmt::format(
          "{:<{}}  {}", rest, assembly_width,
          paint(Ink::faint, fmt::format("{}:{}", printable(source->file), source->line)));
    }
    text.append(fmt::format(
        "{}  {}  {}\n", paint(Ink::faint, fmt::format("{:08x}", pc)),
        paint(Ink::green, fmt::format("{:<{}}", place_of(space, pc), symbol_width)), rest));
  }

  void write_step(const trace::Step& step, TextBuffer& text) const {
    const bool executed = trace::is_executed(step);
    if (executed && step.pc && step.instruction) {
      write_instruction(*step.instruction, *step.pc, step.space, text,
                        step.trap ? "" : describe(step.writes));
    } else if (executed && step.pc) {
      const std::string line =
          fmt::format("{}  {:<{}}  {}", paint(Ink::faint, fmt::format("{:08x}", *step.pc)),
                      place_of(step.space, *step.pc), symbol_width, describe(step.writes));
      text.append(std::string(trim(line)) + '\n');
    }
    for (const trace::Access& access : step.accesses) {
      text.append(fmt::format("{:{}}{}\n", "", 8 + 2 + symbol_width + 4,
                              paint(Ink::faint, describe(access))));
    }
    if (!step.trap) return;

    const trace::Trap& trap = *step.trap;
    std::string words = fmt::format("trap: {}, epc ", trap_name(trap));
    words += step.pc ? fmt::format("{:#x}{}", *step.pc, label_of(step.space, *step.pc)) : "unknown";
    if (!executed && !trap.interrupt && step.pc && step.instruction) {
      words += fmt::format(" ({})", assembly_of(*step.instruction, *step.pc, step.space, 1));
    }
    if (trap.tval) words += fmt::format(", tval {:#x}", *trap.tval);
    if (step.time) words += fmt::format(", time {}", *step.time);
    if (!step.writes.empty()) words += ", " + describe(step.writes);
    note(Ink::yellow, words, text);
  }

  ListingOptions options_;
  std::optional<uint32_t> hart_;  // of the last event
  trace::BlockText blocks_{
      [this](const program::PlacedInstruction& instruction, const AddressSpace& space,
             TextBuffer& text) { write_instruction(instruction, instruction.pc, &space, text); }};
};

}  // namespace

std::unique_ptr<trace::Sink> make_listing(ByteSink& output, const ListingOptions& options) {
  return trace::make_text_writer([=] { return std::make_unique<Listing>(options); }, output);
}

}  // namespace hartline::views
