// One instruction or trap, as the encoder's algorithm sees it (chapter 9).
#pragma once

#include "formats/etrace/ingress.h"

namespace hartline::etrace {

struct Retired {
  uint64_t address = 0;
  uint64_t context = 0;
  uint64_t time = 0;
  uint64_t clock = 0;  ///< In the units that the resynchronisation timer counts.
  uint64_t cause = 0;
  uint64_t tval = 0;
  /// In bytes; 0 for a trap that retires nothing. For the first instruction of a block, whose own
  /// size is not known, the distance to the last.
  uint32_t size = 0;
  Itype itype = Itype::none;
  uint8_t priv = 0;
  Ctype ctype = Ctype::unreported;  ///< Unless there is something to report.
  bool qualified = false;
  bool sijump = false;
  bool notify = false;
  bool hides_others = false;  ///< Instructions may lie between this one and the next.

  /// Of a branch, as a branch map has it.
  [[nodiscard]] unsigned outcome() const { return itype == Itype::taken_branch ? 0 : 1; }
  [[nodiscard]] bool retires() const { return size != 0; }
};

}  // namespace hartline::etrace
