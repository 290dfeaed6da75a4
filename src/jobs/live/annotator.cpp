#include "jobs/live/annotator.h"

#include "base/text.h"
#include "isa/disassembler.h"

namespace hartline::jobs {
namespace {

/// Cut or filled with spaces at the end, since viewers show a zero byte in many ways.
Annotator::Text vector_of(std::string text) {
  Annotator::Text words{};
  text.resize(sizeof words, ' ');
  for (size_t byte = 0; byte < text.size(); ++byte) {
    words.at(byte / 4) |= uint32_t{static_cast<uint8_t>(text[text.size() - 1 - byte])}
                          << 8 * (byte % 4);
  }
  return words;
}

}  // namespace

Annotator::Note Annotator::make(uint64_t pc, uint32_t bits) const {
  const isa::Assembly assembly =
      isa::disassemble(decoder_.decode((bits & 3) == 3 ? bits : bits & 0xffff), pc);
  const std::optional<program::SymbolOffset> symbol =
      space_ != nullptr ? space_->symbol_at(pc) : std::nullopt;
  return {pc, bits, vector_of(assembly.mnemonic + ' ' + assembly.operands),
          vector_of(symbol ? printable(symbol->name) : "")};
}

}  // namespace hartline::jobs
