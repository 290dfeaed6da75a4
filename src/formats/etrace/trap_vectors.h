// Where a trap goes, for implicit exception mode (RVET.3.65).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "formats/etrace/parameters.h"

namespace hartline::etrace {

/// Which of `Parameters::trap_vectors` serves a handler of this privilege.
constexpr size_t vector_index(uint64_t privilege) {
  return privilege == 1 ? 1 : privilege == 6 ? 2 : 0;
}

constexpr std::string_view vector_name(uint64_t privilege) {
  constexpr auto names = std::to_array<std::string_view>({"mtvec", "stvec", "vstvec"});
  return names.at(vector_index(privilege));
}

constexpr uint64_t handler_of(uint64_t tvec, uint64_t cause, bool interrupt) {
  const bool vectored = (tvec & 3) == 1 && interrupt;
  return (tvec & ~uint64_t{3}) + (vectored ? 4 * cause : 0);
}

}  // namespace hartline::etrace
