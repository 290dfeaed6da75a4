// The keys of RVVI-TEXT's elements, and those of the `META` elements that hartline writes.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

#include "trace/description.h"

namespace hartline::rvvi {

enum class Key : uint8_t {
  unknown,
  ret,
  x,
  c,
  f,
  v,
  mode,
  cycle,
  meta,
  mem,
  hart,
  trap,
  issue,
  order,
  dm,
  virt,
  time,
  net,
  state,
  version,
  vendor,
  params,
};

constexpr Key key_named(std::string_view word) {
  if (word.size() == 1) {
    switch (word[0]) {
      case 'X': return Key::x;
      case 'C': return Key::c;
      case 'F': return Key::f;
      case 'V': return Key::v;
      default: return Key::unknown;
    }
  }
  if (word == "RET") return Key::ret;
  constexpr auto others = std::to_array<std::string_view>(
      {"MODE", "CYCLE", "META", "MEM", "HART", "TRAP", "ISSUE", "ORDER", "DM", "VIRT", "TIME",
       "NET", "STATE", "VERSION", "VENDOR", "PARAMS"});
  for (size_t index = 0; index < others.size(); ++index) {
    if (word == others[index]) return static_cast<Key>(static_cast<size_t>(Key::mode) + index);
  }
  return Key::unknown;
}

/// These mean something only under `VENDOR hartline`. They say what no standard element can.
namespace own {

constexpr std::string_view vendor = "hartline";
constexpr std::string_view carries = "HL_CARRIES";      ///< Then `every_write` and `field_words`.
constexpr std::string_view exception = "HL_EXCEPTION";  ///< Then the cause and tval, if known.
constexpr std::string_view interrupt = "HL_INTERRUPT";  ///< Then the cause, if known.
constexpr std::string_view no_mode = "HL_NO_MODE";
constexpr std::string_view no_bits = "HL_NO_BITS";
constexpr std::string_view no_pc = "HL_NO_PC";
constexpr std::string_view reset = "HL_RESET";
constexpr std::string_view next_pc = "HL_NEXT_PC";  ///< Then the address.
constexpr std::string_view load = "HL_LOAD";        ///< Then the address, the size and the data.
constexpr std::string_view store = "HL_STORE";      ///< The same.
constexpr std::string_view every_write = "every_write";

constexpr auto field_words = std::to_array<std::pair<std::string_view, uint32_t>>({
    {"mode", trace::has_privilege},
    {"debug", trace::has_debug_mode},
    {"order", trace::has_order},
    {"cycles", trace::has_time},
    {"exceptions", trace::has_exceptions},
    {"trapping_pcs", trace::has_trapping_pcs},
    {"interrupts", trace::has_interrupts},
    {"causes", trace::has_causes},
    {"tval", trace::has_tval},
    {"gpr", trace::has_x_writes},
    {"fpr", trace::has_f_writes},
    {"vr", trace::has_v_writes},
    {"csr", trace::has_csr_writes},
    {"addresses", trace::has_addresses},
    {"changes", trace::has_state_changes},
    {"meta", trace::has_annotations},
});

/// For what only a tracer in the test bench writes.
constexpr auto tracer_words = std::to_array<std::pair<std::string_view, uint32_t>>({
    {"next_pc", trace::has_next_pc},
    {"data", trace::access_fields},
});

}  // namespace own
}  // namespace hartline::rvvi
