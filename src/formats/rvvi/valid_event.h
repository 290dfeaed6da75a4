// What one logical line says, which the specification calls a valid event. It is held until the
// line ends, since an element may come before or after the retirement that it belongs to.
#pragma once

#include "trace/log_reading.h"

namespace hartline::rvvi {

/// What holds for a hart until an element changes it.
struct Latched {
  std::optional<uint8_t> mode;
  bool is_virtual = false;
  std::optional<bool> debug_mode;
};

/// The elements of one hart and slot. Without a `RET` or `TRAP`, they are a change of state.
struct Slot {
  struct Wide {
    size_t write;
    size_t first;
    size_t size;
  };

  struct Named {
    std::string name;
    trace::Value value;
  };

  [[gnu::always_inline]] void clear() {
    is_valid = is_trap = is_reset = is_directed = false;
    next_pc.reset();
    stated_trap.reset();
    writes.clear();
    upper.clear();
    wide.clear();
    accesses.clear();
    if (!attributes.empty() || !nets.empty() || !notes.empty()) clear_texts();
  }

  void clear_texts();

  uint32_t hart = 0;
  bool is_valid = false;
  bool is_trap = false;
  bool is_reset = false;
  bool is_directed = false;  ///< The accesses say whether they are loads or stores.
  uint8_t index = 0;
  std::optional<uint64_t> pc;
  std::optional<uint64_t> next_pc;
  std::optional<uint64_t> bits;
  uint64_t order = 0;
  Latched latched;
  std::optional<trace::Trap> stated_trap;
  uint64_t line = 0;
  uint64_t offset = 0;  ///< It means nothing without a line.
  std::vector<trace::Register> writes;
  std::vector<trace::Value> upper;  ///< The words of `wide`.
  std::vector<Wide> wide;
  std::vector<trace::Access> accesses;
  std::vector<Named> attributes;
  std::vector<Named> nets;
  std::string notes;  ///< Annotations, each ended by "\n".
};

/// Turns slots into events.
class SlotSender {
 public:
  SlotSender(const trace::LogSetup& setup, trace::Sink& sink);

  /// Those of a hart go in the order in which they ran.
  void send(std::span<Slot> slots, const std::optional<uint64_t>& time);
  void send_one(Slot& slot, const std::optional<uint64_t>& time);
  void send(const trace::Gap& gap);

 private:
  /// The registers that tell of a trap into one mode, as last reported.
  struct TrapRegisters {
    std::optional<uint64_t> cause;
    std::optional<uint64_t> tval;
  };

  struct Hart {
    TrapRegisters machine;
    TrapRegisters supervisor;
    trace::ScopeAnnouncer scopes;
  };

  void send_changes(const Slot& slot);
  void send_notes(const Slot& slot);
  void send_step(Slot& slot, Hart& hart, const std::optional<uint64_t>& time);
  [[nodiscard]] trace::Trap trap_of(const Slot& slot, const Hart& hart) const;
  static void direct_accesses(Slot& slot, trace::AccessShape shape);

  trace::Sink& sink_;
  trace::RecentEncodings encodings_;
  unsigned xlen_;
  trace::HartStates<Hart> harts_;
  trace::Event event_;
  std::vector<trace::Attribute> attributes_;
  std::vector<size_t> sequence_;
};

}  // namespace hartline::rvvi
