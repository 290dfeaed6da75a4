#include "formats/cv32e40x/itb.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "base/line_reader.h"
#include "base/text.h"
#include "hartline/error.h"
#include "isa/disassembler.h"
#include "isa/names.h"

namespace hartline::cv32e40x {
namespace {

std::vector<std::string_view> words_in(std::string_view line) {
  std::vector<std::string_view> words;
  while (!(line = trim(line)).empty()) {
    words.push_back(line.substr(0, line.find_first_of(" \t")));
    line.remove_prefix(words.back().size());
  }
  return words;
}

std::optional<uint32_t> table_number(std::string_view word, int radix) {
  if (word.starts_with("0x") || word.starts_with("0X")) return table_number(word.substr(2), 16);
  uint32_t number = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, error] = std::from_chars(word.data(), end, number, radix);
  return error == std::errc() && stop == end ? std::optional(number) : std::nullopt;
}

/// A name from the program as one word, since the logger parts its fields at spaces.
std::string one_word(std::string_view name) {
  std::string word = name.empty() ? "?" : printable(name);
  std::replace(word.begin(), word.end(), ' ', '_');
  return word;
}

std::string numbered_register(std::string_view word) {
  for (unsigned index = 0; index < 32; ++index) {
    if (word == isa::x_register_name(index)) return fmt::format("x{}", index);
    if (word == isa::f_register_name(index)) return fmt::format("f{}", index);
  }
  return std::string(word);
}

/// With registers by number, as in the log's other columns.
std::string assembly_of(const program::PlacedInstruction& instruction) {
  const isa::Assembly assembly =
      isa::disassemble(instruction, instruction.pc, isa::Spelling::exact);
  const bool has_target =
      (instruction.flow == isa::Flow::branch || instruction.flow == isa::Flow::jump) &&
      instruction.opcode->encoding.layout != isa::Layout::i;
  std::string text = assembly.mnemonic + (assembly.operands.empty() ? "" : " ");
  for (std::string_view rest = assembly.operands; !rest.empty();) {
    const size_t end = std::min(rest.find_first_of(",(){}-"), rest.size());
    const std::string_view word = rest.substr(0, end);
    text += has_target && end == rest.size() ? std::string(word) : numbered_register(word);
    text += rest.substr(end, 1);
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  if (!has_target) return text;
  if (const auto symbol =
          instruction.space->symbol_at(isa::target_of(instruction, instruction.pc))) {
    text += fmt::format(" <{}{}>", one_word(symbol->name),
                        symbol->offset != 0 ? fmt::format("+{:#x}", symbol->offset) : "");
  }
  return text;
}

std::string entry_of(const program::PlacedInstruction& instruction, std::string_view function) {
  const program::SourceLine source =
      instruction.space->source_at(instruction.pc).value_or(program::SourceLine{});
  const std::string assembly = assembly_of(instruction);
  return fmt::format("{} {} {} {} {:0{}x} {} {}\n", instruction.pc, one_word(function),
                     one_word(source.file.substr(source.file.rfind('/') + 1)), source.line,
                     instruction.bits, instruction.length == 2 ? 4 : 8, words_in(assembly).size(),
                     assembly);
}

void write_segment(const program::Segment& segment, const program::AddressSpace& space,
                   ByteSink& output) {
  const uint64_t end = segment.address + segment.bytes.size();
  const uint64_t start = segment.address + segment.address % 2;
  // Only code has symbols, so they tell it from the data that shares its segment.
  bool named = false;
  for (uint64_t pc = start; pc < end && !named; pc += 2) named = space.symbol_at(pc).has_value();

  for (uint64_t pc = start; pc < end;) {
    const std::optional<program::SymbolOffset> symbol = space.symbol_at(pc);
    const program::Block* block = symbol || !named ? space.block_at(pc) : nullptr;
    if (block == nullptr) {
      pc += 2;
      continue;
    }
    const program::PlacedInstruction& instruction = block->front();
    output.write(entry_of(instruction, symbol ? symbol->name : ""));
    // Data among the code may seem to run into the next function, which must not be missed.
    const std::optional<program::SymbolOffset> next = space.symbol_at(pc + 2);
    pc += next && next->offset == 0 ? 2 : std::min<unsigned>(instruction.length, 4);
  }
}

}  // namespace

InstructionTable read_itb(ByteSource& source, const std::string& name, const Warn& warn) {
  constexpr size_t first_word = 6;
  constexpr size_t word_limit = 5;
  InstructionTable table;
  LineReader lines(source, name);
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::vector<std::string_view> words = words_in(*line);
    if (words.empty() || words[0].starts_with('#')) continue;
    const std::optional<uint32_t> address = table_number(words[0], 10);
    if (!address) {
      lines.skip(*line);
      continue;
    }
    const std::optional<uint32_t> bits =
        words.size() >= first_word ? table_number(words[4], 16) : std::nullopt;
    const std::optional<uint32_t> count = bits ? table_number(words[5], 10) : std::nullopt;
    if (!bits || !count) {
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: {} is not 'address function file line opcode count words'",
                              lines.place(), excerpt(*line)));
    }
    std::span<const std::string_view> text = std::span(words).subspan(first_word);
    text = text.first(std::min({text.size(), size_t{*count}, word_limit}));
    table[*address] = {*bits, join({text.begin(), std::ranges::find(text, "#")}, " ")};
  }
  if (table.empty()) {
    throw Error(ErrorCode::bad_file, fmt::format("{}: no line is an entry of an .itb file", name));
  }
  lines.report_skipped(warn);
  return table;
}

void write_itb(const program::Program& program, ByteSink& output) {
  output.write("# address function file line opcode count words\n");
  for (const program::Image& image : program.images()) {
    for (const program::Segment& segment : image.segments) {
      if (segment.executable) write_segment(segment, program.space(image.context), output);
    }
  }
}

}  // namespace hartline::cv32e40x
