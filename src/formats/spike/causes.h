// The names that Spike and CVA6's tracer give to the causes of traps.
#pragma once

#include <string>
#include <string_view>

#include "trace/event.h"

namespace hartline::spike {

/// From "trap_breakpoint", "interrupt #7" or "LD_ACCESS_FAULT". An unknown name gives no cause.
trace::Trap trap_named(std::string_view name);

std::string name_of(const trace::Trap& trap);

}  // namespace hartline::spike
