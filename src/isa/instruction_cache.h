// A decoder that remembers the encodings last seen, since a trace has few and repeats them.
#pragma once

#include <vector>

#include "isa/instruction.h"

namespace hartline::isa {

class InstructionCache {
 public:
  explicit InstructionCache(const Isa& isa)
      : decoder_(isa), entries_(size_t{1} << index_bits, decoder_.decode(0)) {}

  /// The result lasts until the next call.
  const Instruction& decode(uint32_t bits) {
    Instruction& entry = entries_[(bits * 0x9e3779b1U) >> (32 - index_bits)];
    if (entry.bits != bits) entry = decoder_.decode(bits);
    return entry;
  }

 private:
  static constexpr unsigned index_bits = 13;

  Decoder decoder_;
  std::vector<Instruction> entries_;
};

}  // namespace hartline::isa
