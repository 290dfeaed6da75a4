// What a verification may expect of its trace.
#pragma once

#include "model/design.h"
#include "trace/description.h"

namespace hartline::tandem {

using model::Bits;
using model::Effects;
using model::Location;
using model::Transfer;
namespace location = model::location;

struct Rules {
  trace::Description trace;
  bool prints_x = true;        ///< A bit that is not known was `x` in a simulator.
  bool absent_is_x = false;    ///< And so was a register's value of which no bit is.
  bool has_every_csr = false;  ///< Else a CSR counts as traced only once the trace has shown it.
  bool lacks_harts = false;    ///< Some harts that share the memory are not in the trace.
  std::optional<uint32_t> hart = {};  ///< The only one whose steps are counted and reported.
  uint64_t first_index = 0;           ///< Of the first step.
  uint64_t max_errors = 0;            ///< 0 for no limit.
  bool without_shortcuts = false;     ///< Each step takes the plain way, which is slow.
  bool is_live = false;               ///< The steps come from a simulation that is running.
  std::string reference = {};         ///< The simulator that stands in for the model, if any does.

  [[nodiscard]] bool has(uint32_t fields) const { return (trace.fields & fields) == fields; }

  /// Data trace beside a bare path may be filtered, so there an access can be missing.
  [[nodiscard]] bool has_every_access() const {
    return has(trace::has_addresses | trace::has_x_writes);
  }

  /// Whether a step that looks as if it had retired may have trapped. A bare path does not say.
  [[nodiscard]] bool hides_traps() const {
    return !has(trace::has_exceptions) &&
           (has(trace::has_trapping_pcs) || !has(trace::has_x_writes));
  }

  /// Whether the trace shows what loads gave.
  [[nodiscard]] bool shows_loads() const {
    return (trace.fields & (trace::has_x_writes | trace::has_load_data)) != 0;
  }
};

}  // namespace hartline::tandem
