// Between the values and registers of a trace and those of the model.
#pragma once

#include <string>

#include "trace/event.h"
#include "verify/tandem/rules.h"

namespace hartline::tandem {

constexpr Bits bits_of(const trace::Value& value) {
  return {value.bits, value.known};
}

/// Absent for a register that the model lacks.
inline std::optional<Location> location_of(const trace::Register& entry) {
  switch (entry.file) {
    case trace::RegisterFile::x:
      return entry.index < 32 ? std::optional(location::x(entry.index)) : std::nullopt;
    case trace::RegisterFile::f:
      return entry.index < 32 ? std::optional(location::f(entry.index)) : std::nullopt;
    case trace::RegisterFile::csr:
      return entry.index < isa::csr::count ? std::optional(location::csr(entry.index))
                                           : std::nullopt;
    case trace::RegisterFile::v: break;
  }
  return std::nullopt;
}

constexpr bool is_x(Location location) {
  return location < location::f0;
}

constexpr bool is_x_or_f(Location location) {
  return location < location::pc;
}

constexpr bool is_csr(Location location) {
  return location >= location::csr0;
}

/// Of an X or F register or a CSR.
inline std::string name_of(Location location) {
  if (is_csr(location)) return isa::csr_name(location - location::csr0);
  return register_name(is_x(location) ? trace::RegisterFile::x : trace::RegisterFile::f,
                       location % 32U);
}

/// Of an X or F register or a CSR. Null if the list lacks it.
inline const trace::Register* find_register(std::span<const trace::Register> list,
                                            Location location) {
  const auto file = is_x(location)     ? trace::RegisterFile::x
                    : is_csr(location) ? trace::RegisterFile::csr
                                       : trace::RegisterFile::f;
  const unsigned index = is_csr(location) ? location - location::csr0 : location % 32U;
  for (const trace::Register& each : list) {
    if (each.index == index && each.file == file) return &each;
  }
  return nullptr;
}

/// With `x` for each digit that has an unknown bit.
inline std::string text_of(const Bits& bits) {
  return to_hex(trace::Value{bits.ones(), bits.known});
}

inline bool is_in_group(const isa::Instruction* instruction, isa::Group group) {
  return instruction != nullptr && instruction->base != nullptr &&
         instruction->base->group == group;
}

/// Zcmp's instructions, which have more operands and results than most formats have room for.
inline bool is_sequence(const isa::Instruction* instruction) {
  return instruction != nullptr && instruction->opcode != nullptr &&
         instruction->opcode->extension == "zcmp";
}

}  // namespace hartline::tandem
