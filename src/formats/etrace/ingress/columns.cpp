#include "formats/etrace/ingress/columns.h"

#include <algorithm>

namespace hartline::etrace {
namespace {

/// Whether an encoder with these controls leaves gaps in its trace.
bool leaves_gaps(const Controls& controls) {
  const auto& filters = controls.filters.filters;
  return (controls.buffer_size > 0 && !controls.inst_stall) ||
         std::any_of(filters.begin(), filters.end(),
                     [](const std::optional<Filter>& filter) { return filter.has_value(); });
}

}  // namespace

IngressColumns columns_for(const Parameters& parameters, const IngressColumns* source) {
  IngressColumns columns = source != nullptr ? *source : IngressColumns{};
  columns.blocks = std::max(columns.blocks, parameters.port.blocks_p);
  columns.accesses = parameters.controls.data_tracing ? std::max(columns.accesses, 1U) : 0;
  columns.context = !parameters.nocontext_p;
  columns.time = !parameters.options.notime_p;
  columns.sijump = parameters.options.sijump;
  if (source == nullptr) {
    columns.halted = leaves_gaps(parameters.controls);
    columns.iaddr_lsbs = parameters.port.retires_p > 1;  // RVET.4.111
    columns.split = parameters.data.split_loads;
  }
  return columns;
}

}  // namespace hartline::etrace
