#include "views/calls/call_stack.h"

#include <algorithm>
#include <utility>

namespace hartline::views {
namespace {

// Calls and traps that never return would fill any memory. Past these, a stack starts afresh.
constexpr size_t most_frames = size_t{1} << 20;
constexpr size_t most_traps = 4096;
constexpr size_t most_late_callers = 4096;
constexpr size_t most_parked = 256;

/// How far down to look for the target of a jump that is seldom a return.
constexpr size_t short_reach = 64;

}  // namespace

void CallStack::settle() {
  if (thread_.frames.empty()) return;
  thread_.tree[thread_.frames.back().node].self.instructions +=
      now_.instructions - std::exchange(settled_, now_.instructions);
}

FunctionId CallStack::function_of(const Piece& piece) {
  return piece.function != Functions::unnamed ? piece.function
                                              : functions_.at_address(piece.space, piece.pc);
}

FunctionId CallStack::symbol_of(FunctionId function) const {
  return functions_[function].has_symbol ? function : Functions::unnamed;
}

void CallStack::push(FunctionId function, uint64_t link, bool is_call) {
  CallTree& tree = thread_.tree;
  const CallTree::NodeId node =
      tree.child(thread_.frames.empty() ? tree.root() : thread_.frames.back().node, function);
  tree[node].calls += is_call ? 1 : 0;
  thread_.frames.push_back({link, symbol_of(function), function, node});
  if (observer_ != nullptr) observer_->enter(function, now_);
}

void CallStack::pop() {
  thread_.frames.pop_back();
  if (observer_ != nullptr) observer_->leave(now_);
}

/// As by a tail call: the frame stays, and has another function.
void CallStack::move_to(const Piece& piece) {
  const Frame top = thread_.frames.back();
  if (piece.function == top.symbol) return;
  pop();
  push(function_of(piece), top.link, piece.is_entry);
}

void CallStack::arrive(Piece& piece) {
  settle();
  const Frames& frames = thread_.frames;
  if (turn_ == Turn::call && frames.size() < most_frames) {
    if (piece.callee == Functions::unnamed) piece.callee = function_of(piece);
    return push(piece.callee, link_, true);
  }
  if (frames.empty()) return take_rare_turn(turn_, piece);
  const bool returns = turn_ == Turn::function_return || turn_ == Turn::alternate_return;
  if (returns && frames.size() > 1 && frames.back().link == piece.pc) {
    pop();
  } else if (turn_ != Turn::onward &&
             (turn_ != Turn::indirect || piece.function != frames.back().function)) {
    return take_rare_turn(turn_, piece);
  }
  move_to(piece);
}

void CallStack::take(Piece& piece) {
  if (piece.function != plain_function_) arrive(piece);
  now_.instructions += piece.size;
  turn_ = piece.turn;
  link_ = piece.link;
  plain_function_ = piece.turn == Turn::onward ? piece.function : no_function;
}

void CallStack::run(Piece piece) {
  take(piece);
}

void CallStack::run(std::span<const BlockPieces::Stop> stops, BlockPieces& blocks) {
  const BlockPieces::Stop* const end = stops.data() + stops.size();
  Cursor cursor{stops.data(), {}, now_.instructions};
  for (;;) {
    if (observer_ == nullptr && thread_.frames.size() > 1) sprint(cursor, end, blocks);
    while (cursor.rest.empty()) {
      if (cursor.stop == end) return;
      const BlockPieces::Stop& stop = *cursor.stop++;
      now_.instructions = cursor.batch_start + stop.start;
      if (stop.block == nullptr) cursor.batch_start = now_.instructions;
      if (stop.block != nullptr) cursor.rest = blocks.of(stop);
    }
    take(cursor.rest.front());
    cursor.rest = cursor.rest.subspan(1);
  }
}

void CallStack::take_rare_turn(Turn turn, const Piece& piece) {
  while (turn == Turn::trap_return) turn = return_from_trap(piece);
  const Frames& frames = thread_.frames;
  if (frames.size() >= most_frames) end_thread();
  if (turn == Turn::call || turn == Turn::trap)
    return push(function_of(piece), turn == Turn::call ? link_ : no_link, true);
  if (frames.empty()) return push(function_of(piece), no_link, piece.is_entry);

  if (turn == Turn::function_return || turn == Turn::alternate_return || turn == Turn::swap) {
    if (!unwind_to_link(piece.pc, 1)) return return_elsewhere(turn, piece);
  } else if (turn == Turn::indirect && !piece.is_entry && piece.function != Functions::unnamed) {
    unwind_to_function(piece, short_reach);
  }
  move_to(piece);
}

/// A return that does not go where the innermost call would have it.
void CallStack::return_elsewhere(Turn turn, const Piece& piece) {
  Frames& frames = thread_.frames;
  const Frame top = frames.back();
  if (turn == Turn::swap) {
    if (piece.function != top.function) push(function_of(piece), link_, piece.is_entry);
    return;
  }
  if (turn == Turn::alternate_return) {
    unwind_to_link(piece.pc, short_reach);
    return move_to(piece);
  }

  const bool is_parked = parked_at(piece.pc, false) != parked_.end();
  const bool may_be_caller = !is_parked && !piece.is_entry;
  if (may_be_caller && frames.size() == 1 && thread_.traps.empty() &&
      thread_.late_callers++ < most_late_callers) {
    // The trace began within a call.
    const FunctionId caller = function_of(piece);
    pop();
    frames.push_back({no_link, symbol_of(caller), caller, thread_.tree.add_caller(caller)});
    if (observer_ != nullptr) observer_->enter(caller, now_);
    return;
  }
  // A `longjmp`, or an exception that is caught.
  if (may_be_caller && frames.size() > 1 &&
      (piece.function == top.function || unwind_to_link(piece.pc, SIZE_MAX) ||
       unwind_to_function(piece, SIZE_MAX))) {
    return move_to(piece);
  }
  pop();
  const std::optional<uint64_t> link = top.link != no_link ? std::optional(top.link) : std::nullopt;
  take_rare_turn(
      switch_thread({link, context_, frames.size(), Turn::onward, no_link}, false, piece.pc),
      piece);
}

/// A handler may skip the instruction, and one that is inferred may be the one before.
bool CallStack::resumes(const Break& place, uint64_t pc) const {
  const uint64_t reach = place.is_inferred ? 8 : 4;
  return place.context == context_ && (!place.pc || pc - *place.pc <= reach);
}

CallStack::Break CallStack::leave_handler() {
  const Break place = thread_.traps.back();
  thread_.traps.pop_back();
  while (thread_.frames.size() > place.depth) pop();
  link_ = place.link;
  return place;
}

/// Returns the turn that is still to be taken.
Turn CallStack::return_from_trap(const Piece& piece) {
  if (thread_.traps.empty())
    return switch_thread({std::nullopt, context_, 0, Turn::onward, no_link}, true, piece.pc);
  const Break place = leave_handler();
  if (place.turn == Turn::call && place.link == piece.pc) return Turn::onward;  // It never began.
  // A symbol that lies beyond the next instruction is more likely a new thread's start.
  if (resumes(place, piece.pc) && (!piece.is_entry || piece.pc - place.pc.value_or(piece.pc) <= 4))
    return place.turn;

  if (place.context == context_ && parked_at(piece.pc, true) == parked_.end() &&
      !thread_.frames.empty()) {
    if (piece.function == thread_.frames.back().function || unwind_to_link(piece.pc, short_reach))
      return Turn::onward;
    if (place.is_inferred && !piece.is_entry) {
      // No thread starts there. So there were two traps, and this is the first one's handler.
      thread_.traps.push_back(place);
      return Turn::trap;
    }
  }
  return switch_thread(place, true, piece.pc);
}

std::list<CallStack::Parked>::iterator CallStack::parked_at(uint64_t pc, bool by_trap) {
  return std::find_if(parked_.begin(), parked_.end(), [&](const Parked& parked) {
    return parked.by_trap == by_trap &&
           (by_trap ? resumes(parked.place, pc) : parked.place.pc == pc);
  });
}

/// Parks this thread, and resumes the one that waits at `pc` or else starts one. Returns its turn.
Turn CallStack::switch_thread(const Break& place, bool by_trap, uint64_t pc) {
  const auto next = parked_at(pc, by_trap);
  const bool is_new = next == parked_.end();
  if (place.pc && !thread_.frames.empty()) {
    for (size_t depth = thread_.frames.size(); observer_ != nullptr && depth > 0; --depth)
      observer_->leave(now_);
    parked_.push_back({std::exchange(thread_, {}), place, by_trap});
  } else {
    end_thread();
  }
  if (is_new) {
    if (parked_.size() > most_parked) {
      total_.absorb(parked_.front().thread.tree);
      parked_.pop_front();
    }
    return Turn::onward;
  }
  thread_ = std::move(next->thread);
  link_ = next->place.link;
  const Turn turn = next->place.turn;
  parked_.erase(next);
  for (size_t depth = 0; observer_ != nullptr && depth < thread_.frames.size(); ++depth)
    observer_->enter(thread_.frames[depth].function, now_);
  return turn;
}

bool CallStack::unwind_to_link(uint64_t pc, size_t reach) {
  const Frames& frames = thread_.frames;
  for (size_t depth = frames.size() - 1; depth > 0 && reach > 0; --depth, --reach) {
    if (frames[depth].link != pc) continue;
    unwind(depth);
    return true;
  }
  return false;
}

/// With no symbol, it is taken to be the function on the stack that starts nearest below.
bool CallStack::unwind_to_function(const Piece& piece, size_t reach) {
  const Frames& frames = thread_.frames;
  size_t found = 0;
  uint64_t least_distance = UINT64_MAX;
  for (size_t depth = frames.size(); depth > 0 && reach > 0 && least_distance > 0;
       --depth, --reach) {
    const Functions::Function& function = functions_[frames[depth - 1].function];
    const bool may_hold = piece.function == Functions::unnamed && !function.has_symbol &&
                          function.address <= piece.pc;
    const uint64_t distance = frames[depth - 1].function == piece.function ? 0
                              : may_hold ? piece.pc - function.address
                                         : UINT64_MAX;
    if (distance < least_distance) found = depth;
    least_distance = std::min(least_distance, distance);
  }
  if (found > 0) unwind(found);
  return found > 0;
}

/// A handler whose frame goes will never return.
void CallStack::unwind(size_t depth) {
  while (thread_.frames.size() > depth) pop();
  while (!thread_.traps.empty() && thread_.traps.back().depth >= depth) thread_.traps.pop_back();
}

void CallStack::trap(std::optional<uint64_t> epc, bool is_inferred) {
  if (thread_.traps.size() == most_traps) end_thread();
  if (turn_ == Turn::trap_return && !thread_.traps.empty()) {
    settle();
    turn_ = leave_handler().turn;
  }
  thread_.traps.push_back({epc, context_, thread_.frames.size(), turn_, link_, is_inferred});
  turn_ = Turn::trap;
  plain_function_ = no_function;
}

bool CallStack::may_return_from_trap(uint64_t pc) {
  if (thread_.traps.empty() || !resumes(thread_.traps.back(), pc)) return false;
  turn_ = Turn::trap_return;
  plain_function_ = no_function;
  return true;
}

void CallStack::set_time(uint64_t time) {
  const uint64_t before = std::exchange(now_.time, clock_.advance(time));
  if (std::exchange(has_time_, true)) unspent_time_ += now_.time - before;
}

void CallStack::spend_time() {
  if (thread_.frames.empty()) return;
  thread_.tree[thread_.frames.back().node].self.time += std::exchange(unspent_time_, 0);
}

void CallStack::end_thread() {
  settle();
  while (!thread_.frames.empty()) pop();
  total_.absorb(std::exchange(thread_, {}).tree);
}

void CallStack::end() {
  spend_time();
  end_thread();
  for (const Parked& parked : std::exchange(parked_, {})) total_.absorb(parked.thread.tree);
  turn_ = Turn::onward;
  plain_function_ = no_function;
  has_time_ = false;
}

}  // namespace hartline::views
