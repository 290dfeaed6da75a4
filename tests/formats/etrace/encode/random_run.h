// Random programs, and random runs of them. Nothing here uses the code under test: instructions are
// put together bit by bit, and each knows its own `itype`.
#pragma once

#include <random>
#include <vector>

#include "hartline/etrace.h"

namespace hartline::etrace {

class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  uint64_t below(uint64_t bound) { return engine_() % bound; }
  uint64_t bits() { return engine_(); }
  bool one_in(uint64_t odds) { return odds != 0 && below(odds) == 0; }

  template <class T>
  T pick(std::initializer_list<T> choices) {
    return *(choices.begin() + below(choices.size()));
  }

 private:
  std::mt19937_64 engine_;
};

struct RandomProgram {
  enum class Op : uint8_t {
    nop,
    short_nop,
    load,
    store,
    branch,
    jump,
    call,
    auipc,
    paired_call,
    indirect_call,
    indirect_jump,
    swap,
    ret,
    ecall,
    mret,
  };

  struct Instruction {
    Op op;
    uint64_t pc;
    size_t target = 0;  ///< Of a direct jump or a branch, as an index.
  };

  static constexpr uint64_t origin = 0x40000000;

  /// It starts with 16 trap vectors.
  explicit RandomProgram(Dice& dice);

  [[nodiscard]] std::vector<uint8_t> bytes() const;

  std::vector<Instruction> code;
  std::vector<size_t> functions;
};

/// One cycle, in which one instruction retires, or traps, or both.
struct Record {
  IngressBlock block;
  IngressCycle cycle;  ///< With no spans.
  std::vector<IngressAccess> accesses = {};
  bool executed = false;  ///< It counts as an instruction.
  bool reported = false;  ///< It is a branch or an indirect jump, which no idle loop has.
};

/// The odds are one in so many cycles, or never if 0.
struct Habits {
  uint64_t traps = 0;
  uint64_t stray_returns = 0;
  uint64_t contexts = 0;
  uint64_t notifications = 0;
  uint64_t triggers = 0;
  uint64_t halts = 0;
  uint64_t branch_changes = 2;
  bool idles = false;
  bool retires_ecalls = false;
  bool vectored = false;
  bool sijump = false;
};

std::vector<Record> random_run(const RandomProgram& program, const Habits& habits, size_t length,
                               Dice& dice);

}  // namespace hartline::etrace
