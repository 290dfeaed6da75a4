// Finds the core's ports, and their clock, among the variables of a waveform.
#pragma once

#include "formats/vcd/declarations.h"

namespace hartline::vcd {

enum class Port : uint8_t { rvfi, picorv32 };

/// What the user has said. A scope or a clock may be given by the end of its path.
struct Choices {
  std::optional<Port> port = {};
  std::string scope = {};
  std::string clock = {};
};

struct Selection {
  Port port = Port::rvfi;
  std::vector<Variable> variables;  ///< Named without any "_o" or "_i".
  Variable clock;
};

/// Throws if there is no such port or clock, or there are several. `name` is for messages.
Selection select(std::span<const Variable> variables, const Choices& choices,
                 const std::string& name);

}  // namespace hartline::vcd
