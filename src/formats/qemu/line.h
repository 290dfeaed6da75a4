// One line of a QEMU log, taken apart.
#pragma once

#include "trace/event.h"

namespace hartline::qemu {

enum class LineKind : uint8_t {
  nothing,
  foreign,
  malformed,
  translation,  ///< "IN:", before the instructions of a block.
  privilege,
  instruction,
  entry,      ///< A hart is about to enter a block.
  withdrawn,  ///< It did not after all.
  rewound,    ///< It left the block before an access to a device, where it will go on.
  trap,
};

/// Parsing sets only the members that the kind of line has.
struct Line {
  LineKind parse(std::string_view text);

  uint32_t hart = 0;
  uint64_t host = 0;  ///< The address of a block's translation, which tells it from any other.
  uint64_t pc = 0;
  unsigned pc_digits = 0;
  uint64_t bits = 0;
  isa::Privilege privilege = {};
  trace::Trap trap;
  std::string fault;
};

}  // namespace hartline::qemu
