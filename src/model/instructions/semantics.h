// From an instruction to the function that carries it out.
#pragma once

#include <vector>

#include "model/design.h"

namespace hartline::model {

class Hart;
struct Decoded;

/// Returns the next pc, or throws an Exception or a Halt.
using Handler = uint64_t (*)(Hart&, const Decoded&);

struct Handlers {
  Handler tracked = nullptr;  ///< Keeps a record if there is one, and follows unknown values.
  Handler plain = nullptr;    ///< May do neither.
};

/// An instruction at its address, ready to run.
struct Decoded {
  uint64_t pc = 0;
  uint64_t context = 0;
  uint64_t next = 0;
  Handlers handlers;
  isa::Instruction instruction;
};

class Semantics {
 public:
  explicit Semantics(const Design& design);

  [[nodiscard]] Handlers handlers_of(const isa::Instruction& instruction) const;

  /// For every row of the instruction table that has this name.
  void define(std::string_view name, const Handlers& handlers);

 private:
  std::vector<Handlers> by_opcode_;
  bool has_irq_instructions_;
};

// Each file of this folder defines some instructions.
void define_integer(Semantics& semantics, unsigned xlen);
void define_bit_manipulation(Semantics& semantics, unsigned xlen);
void define_atomic(Semantics& semantics, unsigned xlen);
void define_floating_point(Semantics& semantics, unsigned xlen);
void define_code_size(Semantics& semantics, unsigned xlen);
void define_system(Semantics& semantics, unsigned xlen);

/// One that the model or the core lacks; one whose bits are not known; and PicoRV32's own.
uint64_t run_lacking(Hart& hart, const Decoded& decoded);
uint64_t run_unseen(Hart& hart, const Decoded& decoded);
uint64_t run_irq_instruction(Hart& hart, const Decoded& decoded);

/// An interrupt may come when a pop has loaded some of its registers.
void doubt_interrupted_pop(Hart& hart);

}  // namespace hartline::model
