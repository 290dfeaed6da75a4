// One hart's call stack, rebuilt from its path. docs/views.md has the rules.
#pragma once

#include <list>

#include "views/calls/call_tree.h"
#include "views/calls/clock.h"
#include "views/calls/pieces.h"

namespace hartline::views {

/// Is told of each change of a stack. `now` counts the hart's instructions, and has its last time.
class StackObserver {
 public:
  virtual ~StackObserver() = default;

  virtual void enter(FunctionId function, const Cost& now) = 0;
  virtual void leave(const Cost& now) = 0;
};

class CallStack {
 public:
  /// A stack's costs go to `total` when it ends. `observer` may be null.
  CallStack(Functions& functions, CallTree& total, StackObserver* observer, const Clock& clock)
      : functions_(functions), total_(total), observer_(observer), clock_(clock) {}

  void run(Piece piece);

  /// Whole batches.
  void run(std::span<const BlockPieces::Stop> stops, BlockPieces& blocks);

  /// The next piece is a handler's.
  void trap(std::optional<uint64_t> epc, bool is_inferred);

  /// The last instruction is of an unknown kind, and went to `pc`. False if that is no trap's
  /// return.
  bool may_return_from_trap(uint64_t pc);

  void set_context(std::optional<uint64_t> context) { context_ = context; }
  void set_time(uint64_t time);

  /// Gives the time since the last call to the function that runs now.
  void spend_time();

  /// At a gap, a reset, or the end: nothing is known of what comes next.
  void end();

  [[nodiscard]] const Cost& now() const { return now_; }
  [[nodiscard]] const Clock& clock() const { return clock_; }

 private:
  static constexpr FunctionId no_function = UINT32_MAX;
  static constexpr uint64_t no_link = 1;  // no instruction is at an odd address

  struct Frame {
    uint64_t link;
    FunctionId symbol;  ///< `function` if that has a symbol, and else `unnamed`.
    FunctionId function;
    CallTree::NodeId node;  ///< Last, so that no vector store delays it: each call waits for it.
  };

  /// A vector whose room above the top may be written to.
  struct Frames {
    [[nodiscard]] size_t size() const { return count; }
    [[nodiscard]] bool empty() const { return count == 0; }
    [[nodiscard]] const Frame& back() const { return room[count - 1]; }
    const Frame& operator[](size_t depth) const { return room[depth]; }
    void pop_back() { --count; }

    void push_back(const Frame& frame) {
      if (count == room.size()) room.resize(std::max<size_t>(16, 2 * count));
      room[count++] = frame;
    }

    std::vector<Frame> room;
    size_t count = 0;
  };

  /// The next piece to be taken.
  struct Cursor {
    const BlockPieces::Stop* stop;
    std::span<Piece> rest;  ///< Of the stop before.
    uint64_t batch_start;
  };

  /// Where a trap or a switch broke in, and the turn that was still to be taken there.
  struct Break {
    std::optional<uint64_t> pc;
    std::optional<uint64_t> context;
    size_t depth;
    Turn turn;
    uint64_t link;
    bool is_inferred = false;
  };

  /// A thread of control. It has a tree of its own, so that callers can be added when they show.
  struct Thread {
    CallTree tree;
    Frames frames;
    std::vector<Break> traps;
    size_t late_callers = 0;
  };

  struct Parked {
    Thread thread;
    Break place;
    bool by_trap;
  };

  void sprint(Cursor& cursor, const BlockPieces::Stop* end, BlockPieces& blocks);
  void take(Piece& piece);
  void arrive(Piece& piece);
  void take_rare_turn(Turn turn, const Piece& piece);
  void return_elsewhere(Turn turn, const Piece& piece);
  Break leave_handler();
  Turn return_from_trap(const Piece& piece);
  [[nodiscard]] bool resumes(const Break& place, uint64_t pc) const;
  [[nodiscard]] std::list<Parked>::iterator parked_at(uint64_t pc, bool by_trap);
  Turn switch_thread(const Break& place, bool by_trap, uint64_t pc);
  bool unwind_to_link(uint64_t pc, size_t reach);
  bool unwind_to_function(const Piece& piece, size_t reach);
  void unwind(size_t depth);
  void end_thread();

  void settle();
  FunctionId function_of(const Piece& piece);
  [[nodiscard]] FunctionId symbol_of(FunctionId function) const;
  void push(FunctionId function, uint64_t link, bool is_call);
  void pop();
  void move_to(const Piece& piece);

  Functions& functions_;
  CallTree& total_;
  StackObserver* observer_;
  Clock clock_;

  Thread thread_;
  std::list<Parked> parked_;  // oldest first
  Turn turn_ = Turn::onward;  // of the last piece, as is `link_`
  uint64_t link_ = no_link;
  FunctionId plain_function_ = no_function;  // in which the next piece changes nothing
  std::optional<uint64_t> context_;

  Cost now_;
  uint64_t settled_ = 0;  // instructions that some node has
  uint64_t unspent_time_ = 0;
  bool has_time_ = false;
};

}  // namespace hartline::views
