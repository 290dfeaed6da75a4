// What a word of PicoRV32's trace port holds, and which instructions can have given it.
#pragma once

#include "base/bits.h"
#include "trace/pico_port.h"

namespace hartline::trace {

constexpr uint32_t pico_custom_opcode = 0x0b;
constexpr uint64_t pico_payload = UINT32_MAX;

inline bool has_flag(const PicoWord& word, uint64_t flag) {
  return (word.data.bits & flag) != 0;
}

inline bool has_valid_flags(const PicoWord& word) {
  return (word.data.known >> 32 & 15) == 15 && (word.data.bits >> 32 & 7) <= 2;
}

inline Value payload_of(const PicoWord& word, unsigned bytes = 4) {
  const uint64_t mask = low_mask(8 * bytes);
  return {word.data.bits & word.data.known & mask, word.data.known | ~mask};
}

inline std::optional<uint64_t> known_payload(const PicoWord& word) {
  if ((word.data.known & pico_payload) != pico_payload) return std::nullopt;
  return word.data.bits & pico_payload;
}

/// Whether it is `getq` from q0, or with `funct7` 1, `setq` to q0.
inline bool moves_q0(const isa::Instruction& instruction, uint32_t funct7) {
  const uint32_t bits = instruction.bits;
  return field(bits, 6, 0) == pico_custom_opcode && field(bits, 31, 25) == funct7 &&
         (funct7 == 0 ? field(bits, 16, 15) : field(bits, 8, 7)) == 0;
}

/// Why an instruction cannot have given this word, its last; or empty.
inline std::string_view misfit(PicoKind kind, const PicoWord& word, bool after_address) {
  if (after_address != (kind == PicoKind::load || kind == PicoKind::store)) {
    return after_address ? "a memory address, but no load or store" : "no memory address";
  }
  const bool jumps = kind == PicoKind::jump || kind == PicoKind::retirq;
  if (kind == PicoKind::branch || has_flag(word, PicoWord::branch) == jumps) return {};
  return jumps ? "no branch target" : "a branch target, but no branch";
}

inline bool misses_its_target(const program::PlacedInstruction& instruction, const PicoWord& word) {
  return has_flag(word, PicoWord::branch) &&
         (instruction.flow == isa::Flow::branch || instruction.flow == isa::Flow::jump) &&
         known_payload(word) != isa::target_of(instruction, instruction.pc);
}

}  // namespace hartline::trace
