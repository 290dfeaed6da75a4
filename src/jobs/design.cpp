#include "jobs/design.h"

#include <fmt/core.h>

#include "jobs/programs.h"

namespace hartline::jobs {

model::DesignOptions design_of(const TraceOptions& options, const program::Program& program,
                               const trace::Description& trace) {
  model::DesignOptions design{.core = core_of(options),
                              .isa = {},
                              .flen = trace.flen,
                              .has_vectors = trace.vlen.value_or(0) > 0};
  if (const std::optional<isa::Isa> isa = stated_isa(options, program)) {
    design.isa = *isa;
    design.isa_is_stated = !options.isa.empty() || design.core.isa;
    return design;
  }
  // The guess only decides whether some encodings are c.fsdsp or Zcmp.
  const bool floats =
      (trace.fields & trace::has_f_writes) != 0 || (trace.fields & trace::has_x_writes) == 0;
  design.isa =
      isa::Isa::parse(fmt::format("rv{}{}", trace.xlen.value_or(program.xlen()),
                                  floats && trace.flen.value_or(64) == 64 ? "gc" : "imac"));
  design.isa_is_stated = false;
  return design;
}

}  // namespace hartline::jobs
