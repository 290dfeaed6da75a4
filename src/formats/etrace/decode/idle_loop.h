// Loops with no branch in them, whose turns E-Trace cannot count.
#pragma once

#include <optional>

#include "program/block_finder.h"
#include "trace/event.h"

namespace hartline::etrace {

/// The loop that the instruction at `pc` is part of, if nothing in it would cause a packet. The
/// scope is left for the caller.
std::optional<trace::IdleLoop> idle_loop_at(program::BlockFinder& finder, uint64_t pc);

}  // namespace hartline::etrace
