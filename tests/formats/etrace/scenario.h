// Scenarios: a few lines of assembly, the packets that an encoder sent, and the path they mean.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/etrace/parameters.h"
#include "program/program.h"
#include "support/assembled.h"

namespace hartline::etrace {

/// From "KEY=VALUE KEY=VALUE".
Parameters parameters_of(std::string_view assignments);

class Scenario {
 public:
  explicit Scenario(std::string_view assembly, std::string_view assignments = {},
                    const std::string& isa = "rv32imac_zicsr", uint64_t origin = 0x80000000);

  /// The stream for a script, whose packets are parted by semicolons:
  ///
  ///     sync LABEL      trap LABEL      addr LABEL      map OUTCOMES
  ///     context         support [ended_rep | ended_ntr | trace_lost]
  ///     count           index LABEL     raw HEX...
  ///
  /// After those come FIELD=VALUE, the flags `notify` and `updiscon`, and for `addr` and `index`
  /// the branch outcomes, such as `tnt`. Unless stated, the privilege is M and `thaddr` is 1.
  [[nodiscard]] std::string stream(std::string_view script) const;

  /// What a stream decodes to, by both walkers: the label of each instruction, and among them
  /// `trap(CAUSE,EPC)`, `irq(CAUSE,EPC)`, `gap(REASON)`, `idle`, and changes such as `[U]`.
  [[nodiscard]] std::string decode(std::string_view stream) const;

  [[nodiscard]] std::string path(std::string_view script) const { return decode(stream(script)); }

  test::Assembled code;
  Parameters parameters;
  std::vector<program::Image> images;
};

}  // namespace hartline::etrace
