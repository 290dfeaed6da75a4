// Which of the port's signals an `etrace-ingress` file has a column for.
#pragma once

#include "formats/etrace/parameters.h"

namespace hartline::etrace {

struct IngressColumns {
  static constexpr unsigned most_groups = 64;

  unsigned blocks = 1;
  unsigned accesses = 0;  ///< Groups of data signals.
  bool context = false;   ///< And `ctype`.
  bool time = false;
  bool sijump = false;
  bool impdef = false;
  bool trigger = false;
  bool halted = false;
  bool reset = false;
  bool iaddr_lsbs = false;
  bool split = false;  ///< The signals of split loads.
};

/// Those that the parameters call for. `source` is the file that the signals come from, if any: its
/// groups and sideband signals are kept.
IngressColumns columns_for(const Parameters& parameters, const IngressColumns* source = nullptr);

}  // namespace hartline::etrace
