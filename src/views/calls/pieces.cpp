#include "views/calls/pieces.h"

#include "isa/linkage.h"

namespace hartline::views {

Turn turn_after(const isa::Instruction& instruction) {
  if (instruction.flow == isa::Flow::trap_return) return Turn::trap_return;
  switch (isa::linkage_of(instruction)) {
    case isa::Linkage::call: return Turn::call;
    case isa::Linkage::coroutine_swap: return Turn::swap;
    case isa::Linkage::function_return:
      return instruction.rs1 == 1 ? Turn::function_return : Turn::alternate_return;
    case isa::Linkage::none: break;
  }
  return instruction.flow == isa::Flow::indirect_jump ? Turn::indirect : Turn::onward;
}

[[gnu::noinline]] void BlockPieces::add(const program::Block& block) {
  if (block.id >= outlines_.size()) {
    outlines_.resize(block.id + 1);
    pieces_.resize(block.id + 1);
  }
  std::vector<Piece>& pieces = store_.emplace_back();
  for (const program::PlacedInstruction* instruction : block.instructions()) {
    const Functions::Place place = functions_.locate(instruction->space, instruction->pc);
    if (pieces.empty() || pieces.back().turn != Turn::onward ||
        pieces.back().function != place.function) {
      pieces.push_back({.pc = instruction->pc,
                        .space = instruction->space,
                        .function = place.function,
                        .is_entry = place.is_entry});
    }
    Piece& piece = pieces.back();
    ++piece.size;
    piece.turn = turn_after(*instruction);
    piece.link = isa::address_after(*instruction, instruction->pc);
  }
  pieces_[block.id] = pieces;
  const FunctionId out = pieces.back().turn == Turn::onward ? pieces.back().function : no_way_out;
  outlines_[block.id] = {pieces.size() == 1 && out != no_way_out ? out : no_way_in, out};
}

/// No branch here depends on the path, which no processor could predict.
std::span<const BlockPieces::Stop> BlockPieces::stops_in(
    std::span<const program::Block* const> blocks) {
  Stop* next = stops_.data();
  std::span<const Outline> outlines = outlines_;
  FunctionId function = no_way_out;
  uint32_t start = 0;
  for (const program::Block* block : blocks) {
    const uint32_t id = block->id;
    if (id >= outlines.size() || outlines[id].out == unseen) [[unlikely]] {
      add(*block);
      outlines = outlines_;
    }
    const Outline outline = outlines[id];
    *next = {block, id, start};
    next += outline.in != function ? 1 : 0;
    function = outline.out;
    start += block->size;
  }
  *next++ = {nullptr, 0, start};
  return {stops_.data(), next};
}

}  // namespace hartline::views
