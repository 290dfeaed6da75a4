// The header of a VCD file: its scopes, and the variables in them that a trace can use.
#pragma once

#include <vector>

#include "formats/vcd/words.h"

namespace hartline::vcd {

/// A port, or a piece of one that was dumped by bits or by elements.
struct Variable {
  std::string scope;  ///< As in "testbench.core".
  std::string name;   ///< In lower case, and with no index.
  std::string code;   ///< What its value changes call it.
  unsigned width = 0;
  unsigned offset = 0;  ///< Of its lowest bit in the port.
};

constexpr unsigned port_width_limit = 1U << 20;

bool recognise(std::span<const uint8_t> head);

/// Reads through "$enddefinitions". Keeps the ports of RVFI and of PicoRV32's trace, and whatever
/// may be a clock or is named `clock_name`.
std::vector<Variable> read_declarations(Words& words, std::string_view clock_name);

}  // namespace hartline::vcd
