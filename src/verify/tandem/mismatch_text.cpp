#include "verify/tandem/mismatch_text.h"

#include <fmt/core.h>

#include "base/text.h"
#include "isa/disassembler.h"
#include "program/address_space.h"
#include "verify/tandem/values.h"

namespace hartline::tandem {
namespace {

std::string headline_of(const Finding& finding) {
  using Kind = Finding::Kind;
  const std::string& field = finding.field;
  switch (finding.kind) {
    case Kind::pc: return "the hart cannot have come to this pc";
    case Kind::instruction: return "the instruction is not the one in memory";
    case Kind::debug_mode:
      return finding.seen == "1" ? "the hart should not be in debug mode"
                                 : "the hart should be in debug mode";
    case Kind::trap: return finding.seen == "no trap" ? "this should have trapped" : "wrong trap";
    case Kind::read: return "wrong value read from " + field.substr(field.find(' ') + 1);
    case Kind::missing_read: return field.substr(field.find(' ') + 1) + " should have been read";
    case Kind::write: return "wrong value written to " + field;
    case Kind::missing_write: return field + " should have been written";
    case Kind::extra_write: return field + " should not have been written";
    case Kind::next_pc: return "wrong next pc";
    default: return "wrong " + field;
  }
}

std::string assembly_of(uint32_t bits, uint64_t pc, const model::Design& design) {
  const isa::Assembly assembly = isa::disassemble(design.decoder.decode(bits), pc);
  return std::string(trim(assembly.mnemonic + ' ' + assembly.operands));
}

std::string label_of(Location location) {
  if (is_csr(location)) return name_of(location);
  return fmt::format(
      "{} ({})", name_of(location),
      is_x(location) ? isa::x_register_name(location) : isa::f_register_name(location % 32U));
}

std::string site_of(const Mismatch& mismatch) {
  const StepPlace& place = mismatch.place;
  std::string text = fmt::format("  hart {}, step {}", place.hart, place.index);
  if (place.order) text += fmt::format(", order {}", *place.order);
  if (place.time) text += fmt::format(", time {}", *place.time);
  if (mismatch.space != nullptr && place.pc) {
    if (const auto symbol = mismatch.space->symbol_at(*place.pc)) {
      text += fmt::format(", in {}+{:#x}", printable(symbol->name), symbol->offset);
    }
    if (const auto source = mismatch.space->source_at(*place.pc)) {
      text += fmt::format(" at {}:{}", printable(source->file), source->line);
    }
  }
  return text + '\n';
}

std::string steps_of(const Mismatch& mismatch, const model::Design& design) {
  std::string text;
  const auto add = [&](char mark, uint64_t index, uint64_t pc, const std::string& what,
                       const std::string& result) {
    const std::string line =
        fmt::format("  {} {:>9}  {:08x}  {:<28} {}", mark, index, pc, what, result);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  };
  for (const PastStep& step : mismatch.before) {
    const std::string result = step.kind == Effects::Kind::interrupt ? "[interrupt]"
                               : step.trapped()                      ? "[exception]"
                               : step.written == PastStep::nothing
                                   ? ""
                                   : fmt::format("{} = {:#x}", name_of(step.written), step.value);
    add(' ', step.index, step.pc, step.bits != 0 ? assembly_of(step.bits, step.pc, design) : "",
        result);
  }
  const uint64_t pc = mismatch.place.pc.value_or(0);
  add('>', mismatch.place.index, pc,
      mismatch.instruction ? assembly_of(mismatch.instruction->bits, pc, design) : "",
      mismatch.trap ? fmt::format("[{}]", trap_name(*mismatch.trap)) : "");
  return text;
}

bool is_number(const std::string& text) {
  return text.starts_with("0x") && text.find(' ') == std::string::npos;
}

/// "bit 3", or "bits 31-16, 0".
std::string bit_list(uint64_t mask) {
  std::string text = std::has_single_bit(mask) ? "bit " : "bits ";
  while (mask != 0) {
    const int high = 63 - std::countl_zero(mask);
    const int low = high + 1 - std::countl_one(mask << (63 - high));
    text += high == low ? std::to_string(high) : fmt::format("{}-{}", high, low);
    mask &= low_mask(static_cast<unsigned>(low));
    if (mask != 0) text += ", ";
  }
  return text;
}

std::string values_of(const Finding& finding) {
  std::string expected = finding.expected;
  std::string seen = finding.seen;
  std::string marks;
  if (is_number(expected) && is_number(seen)) {
    const size_t width = std::max(expected.size(), seen.size());
    expected.insert(2, width - expected.size(), '0');
    seen.insert(2, width - seen.size(), '0');
    for (size_t digit = width - 2; digit-- > 0;)
      marks += (finding.wrong_bits >> 4 * digit & 15) != 0 ? '^' : ' ';
  }
  std::string text =
      fmt::format("  {}\n    expected  {}\n    seen      {}\n", finding.field, expected, seen);
  if (marks.empty() || finding.wrong_bits == 0) return text;
  return text + fmt::format("                {}  {}\n", marks, bit_list(finding.wrong_bits));
}

std::string operand_text(const Operand& operand, const model::Design& design) {
  const std::string text =
      fmt::format("  operand {} = {}", label_of(operand.location), text_of(operand.value));
  if (!operand.writer) return text + ", from before the trace\n";
  const PastStep& writer = *operand.writer;
  return text +
         fmt::format(", from step {} at {:08x}: {}\n", writer.index, writer.pc,
                     writer.bits != 0 ? assembly_of(writer.bits, writer.pc, design) : "a trap");
}

std::string advice_for(const std::string& setting) {
  if (setting == "memory") return "a [[memory]] table, for that address";
  if (setting.starts_with("csr."))
    return fmt::format("reset, writable or volatile, in [{}]", setting);
  return setting == "isa" ? "isa, or reserved-encodings" : setting;
}

std::string repeats_of(const Mismatch& mismatch) {
  constexpr size_t most_shown = 8;
  const uint64_t more = mismatch.count - 1;
  std::string text = fmt::format("  note: the same at {}:", counted(more, "more step"));
  for (size_t each = 0; each < std::min(most_shown, mismatch.repeats.size()); ++each) {
    text += fmt::format("{} {}", each == 0 ? "" : ",", mismatch.repeats[each].index);
  }
  return text + (more > most_shown ? ", ...\n" : "\n");
}

}  // namespace

std::optional<uint64_t> place_in_file(const StepPlace& step, const Finding& finding) {
  if (step.line == 0 && !step.offset) return std::nullopt;
  return finding.place != 0 ? finding.place : step.line != 0 ? step.line : step.offset;
}

std::string to_text(const Mismatch& mismatch, const model::Design& design,
                    const std::string& name) {
  const Finding& first = mismatch.findings.front();
  std::string text = name;
  if (const std::optional<uint64_t> place = place_in_file(mismatch.place, first)) {
    text += fmt::format("{}{}", mismatch.place.line != 0 ? ":" : ": byte ", *place);
  }
  text += fmt::format(": error: {}\n{}{}", headline_of(first), site_of(mismatch),
                      steps_of(mismatch, design));
  for (const Finding& finding : mismatch.findings) text += values_of(finding);
  for (const Operand& operand : mismatch.operands) text += operand_text(operand, design);
  if (!mismatch.setting.empty()) {
    text += fmt::format("  note: if the core is meant to do this, say so in its file with {}\n",
                        advice_for(mismatch.setting));
  }
  if (mismatch.count > 1) text += repeats_of(mismatch);
  return text + '\n';
}

}  // namespace hartline::tandem
