// What all the harts of one core share: its description, with the ISA's rules filled in around it.
#pragma once

#include <vector>

#include "cores/core.h"
#include "model/model.h"

namespace hartline::model {

/// What a core may or may not have, as bits of a set.
enum Feature : uint32_t {
  has_multiply = 1U << 0,
  has_divide = 1U << 1,
  has_amos = 1U << 2,
  has_reservations = 1U << 3,
  has_f = 1U << 4,
  has_d = 1U << 5,
  has_zca = 1U << 6,
  has_zcb = 1U << 7,
  has_zcmp = 1U << 8,
  has_zcmt = 1U << 9,
  has_zicsr = 1U << 10,
  has_zifencei = 1U << 11,
  has_zba = 1U << 12,
  has_zbb = 1U << 13,
  has_zbc = 1U << 14,
  has_zbs = 1U << 15,
  has_zicond = 1U << 16,
  has_upper_registers = 1U << 17,  ///< x16 to x31.
  has_user = 1U << 18,
  has_supervisor = 1U << 19,
};

struct CsrRule {
  enum class Presence : uint8_t { absent, present, optional };

  Presence presence = Presence::absent;
  bool modelled = false;
  uint32_t needs = 0;     ///< Features without which it is absent.
  uint64_t writable = 0;  ///< Bits that hold what is written.
  uint64_t optional = 0;  ///< Bits that do that, or are always 0.
  uint64_t open = 0;      ///< Bits that may become anything when the CSR is written.
  uint64_t changing = 0;  ///< Bits that change by themselves.
  Bits always = Bits::of(0);
  Bits at_reset = Bits::of(0);
};

struct DesignOptions {
  cores::Core core;
  isa::Isa isa;
  /// Whether the core has these extensions and no others. If not, it may have any.
  bool isa_is_stated = true;
  /// Whether state that nothing has set is unknown, and open choices stay open. If not, such state
  /// is 0 and each choice is the usual one.
  bool tracks_unknowns = false;
  std::optional<unsigned> flen = {};  ///< If the trace says.
  bool has_vectors = false;           ///< The same.
};

struct Design {
  explicit Design(DesignOptions options);

  /// The features that an instruction needs.
  [[nodiscard]] static uint32_t needs(const isa::Instruction& instruction);

  /// Whether the core may have an instruction that the model lacks.
  [[nodiscard]] bool may_have(const isa::Instruction& instruction) const;

  [[nodiscard]] bool may_have(Feature feature) const { return (features.zeros() & feature) == 0; }
  [[nodiscard]] bool surely_has(Feature feature) const { return (features.ones() & feature) != 0; }

  cores::Core core;
  isa::Isa isa;
  isa::Decoder decoder;
  bool tracks_unknowns;
  unsigned xlen;
  uint64_t xlen_mask;
  unsigned flen = 64;
  bool isa_is_closed;
  bool has_vectors;
  bool has_zfinx = false;  ///< Floating point in the X registers, which the model lacks.
  bool has_custom = false;
  bool has_unmodelled = false;  ///< Some other extension with instructions of its own.
  Bits features;
  std::vector<CsrRule> csrs;  ///< By number.
};

/// Whether an encoding belongs to the vector extensions.
bool is_vector(uint32_t bits);

std::vector<CsrRule> make_csr_rules(const Design& design);

}  // namespace hartline::model
