// Driving the library's encoder from a line of text, and reading its packets back as another.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "hartline/etrace.h"

namespace hartline::etrace {

class Stimulus {
 public:
  /// "KEY=VALUE KEY=VALUE".
  explicit Stimulus(std::string_view settings = {});

  /// A word a cycle: an address in hexadecimal, or `-` for none, and then with commas between:
  ///
  ///     t n j call icall jr ret swap mret      its itype
  ///     exc=CAUSE irq=CAUSE                    a trap that retires nothing, unless with `retires`
  ///     si notify on off halted reset          signals; these last for the cycle
  ///     priv=N ctx=N time=N                    and these until changed
  ///     ctype=N tval=N impdef=N short
  ///     load=ADDRESS store=ADDRESS data=N      an access of four bytes
  ///
  /// A word may end in `*N`, for N such cycles.
  Stimulus& run(std::string_view cycles);

  /// An access in a cycle of its own.
  Stimulus& access(const IngressAccess& signals);

  /// Ends the trace. A word for each instruction packet but the first and the last, such as
  /// `sync(1000)`, `addr(2000,tn,updiscon)` or `trap(2,3000)`; and `data` for each data packet.
  std::string packets();

  /// Ends the trace. The payload of each data packet, in hexadecimal.
  std::vector<std::string> data_payloads();

  /// Ends the trace. What the data packets decode to.
  std::vector<std::string> decoded_accesses();

  std::string bytes;
  std::vector<std::string> messages;
  Encoder encoder;

 private:
  void run_word(std::string_view word);

  std::string settings_;
  IngressCycle held_;
};

}  // namespace hartline::etrace
