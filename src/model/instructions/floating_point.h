// What the CSR instructions share with F and D.
#pragma once

#include "model/state.h"

namespace hartline::model {

/// Keeps `mstatus.FS` true after a floating-point instruction. Only a change must make it Dirty,
/// but any such instruction may. `wrote` is whether it wrote a register, changed or not.
void mark_float_state(State& state, bool changed, bool wrote);

}  // namespace hartline::model
