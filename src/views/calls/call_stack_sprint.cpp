// The hot loop of a profile. It does what `CallStack::take` does for a call, a matching return or a
// tail call whose stack has been seen before, with all its state in registers.

#include <utility>

#include "views/calls/call_stack.h"

namespace hartline::views {

/// Stops before the first piece that is anything else, or at the end of a batch.
void CallStack::sprint(Cursor& cursor, const BlockPieces::Stop* end, BlockPieces& blocks) {
  Frames& frames = thread_.frames;
  Frame* const lowest = frames.room.data() + 1;
  const Frame* const highest = &frames.room.back();
  Frame* top = lowest + frames.count - 2;
  const CallTree::Lookup tree = thread_.tree.lookup();
  const BlockPieces::Stop* stop = cursor.stop;
  Piece* piece = cursor.rest.data();
  Piece* last = piece + cursor.rest.size();
  uint64_t now = now_.instructions;
  uint64_t settled = settled_;
  Turn turn = turn_;
  uint64_t link = link_;

  for (;; ++piece) {
    if (piece == last) {
      if (stop == end || stop->block == nullptr) break;
      now = cursor.batch_start + stop->start;
      const std::span<Piece> pieces = blocks.of(*stop++);
      piece = pieces.data();
      last = piece + pieces.size();
    }
    Frame* next = top;
    if (turn == Turn::call) {
      const CallTree::NodeId node = tree.child(top->node, piece->callee);
      if (node == CallTree::Lookup::unknown || top == highest) [[unlikely]]
        break;
      *++next = {link, piece->function, piece->callee, node};
      ++tree.nodes[node].calls;
    } else if (turn == Turn::function_return || turn == Turn::alternate_return) {
      if (top->link != piece->pc || top == lowest || top[-1].symbol != piece->function) [[unlikely]]
        break;
      --next;
    } else if (turn > Turn::indirect) [[unlikely]] {
      break;
    } else if (top->symbol != piece->function) {
      const CallTree::NodeId node = tree.child(top[-1].node, piece->callee);
      if (node == CallTree::Lookup::unknown || (turn == Turn::indirect && !piece->is_entry))
          [[unlikely]]
        break;
      tree.nodes[top->node].self.instructions += now - std::exchange(settled, now);
      *top = {top->link, piece->function, piece->callee, node};
      tree.nodes[node].calls += piece->is_entry ? 1 : 0;
    }
    tree.nodes[top->node].self.instructions += now - std::exchange(settled, now);
    top = next;
    now += piece->size;
    turn = piece->turn;
    link = piece->link;
  }

  frames.count = static_cast<size_t>(top - lowest) + 2;
  cursor.stop = stop;
  cursor.rest = {piece, last};
  now_.instructions = now;
  settled_ = settled;
  turn_ = turn;
  link_ = link;
  plain_function_ = no_function;
}

}  // namespace hartline::views
