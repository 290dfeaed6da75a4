// Runs a program: the harts take turns, and the board gives them interrupts.
#pragma once

#include "model/board.h"
#include "model/narrator.h"
#include "trace/event_store.h"
#include "trace/sink.h"
#include "trace/text_trace.h"

namespace hartline::model {

struct MachineOptions {
  unsigned harts = 1;
  uint64_t max_steps = UINT64_MAX;  ///< Of all harts.
  uint64_t start = 0;               ///< The first pc.
  const program::AddressSpace* space = nullptr;
};

struct Ending {
  enum class Kind : uint8_t {
    exit,   ///< Through `tohost`.
    limit,  ///< Of steps.
    idle,   ///< Each hart is halted, or waits or loops in place for an interrupt that cannot come.
    trap_loop,  ///< A handler's first instruction traps.
  };

  Kind kind = Kind::idle;
  uint64_t code = 0;  ///< Of an exit.
  uint64_t steps = 0;
  uint64_t pc = 0;  ///< Of the hart that ran last.
};

class Machine {
 public:
  /// The system must not track unknowns. It and the console must outlast the machine.
  Machine(System& system, const MachineOptions& options, ByteSink& console);

  /// The run is the same with a sink and without one, which is much faster.
  Ending run(trace::Sink* sink);

 private:
  struct Seat {
    Hart& hart;
    uint32_t id;
    Narrator narrator;
    trace::ScopeAnnouncer scopes = {};
    unsigned traps_in_place = 0;  // in a row
  };

  /// Whether the hart may have got anywhere.
  bool take_turn(Seat& seat);
  bool take_interrupt(Seat& seat);
  bool loops_in_place(Seat& seat);
  void run_until(Seat& seat, uint64_t limit);
  void await_upper_half(Seat& seat);
  void tell(Seat& seat, const Effects& effects);
  bool wait_for_a_timer();

  System& system_;
  MachineOptions options_;
  Board board_;
  std::vector<Seat> seats_;
  trace::Sink* sink_ = nullptr;
  Ending ending_;
};

}  // namespace hartline::model
