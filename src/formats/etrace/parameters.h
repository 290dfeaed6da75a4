// What must be known about an encoder to read its packets: the hardware's parameters (RVET.10.4)
// and its run-time settings.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/settings_file.h"

namespace hartline::etrace {

enum class Framing : uint8_t {
  reference,  ///< The reference flow's files: a header byte of length and type.
  encap,      ///< The standard encapsulation: a header byte of length, flow and extend.
};

Framing parse_framing(std::string_view name);
std::string_view framing_name(Framing framing);

/// The modes that a support packet announces.
struct Options {
  bool implicit_return = false;
  bool implicit_exception = false;
  bool full_address = false;
  bool jump_target_cache = false;
  bool branch_prediction = false;
  bool sijump = false;

  bool operator==(const Options&) const = default;
};

/// The defaults are those of RVET.10.14.
struct Parameters {
  unsigned bpred_size_p = 0;
  unsigned cache_size_p = 0;
  unsigned call_counter_size_p = 0;
  unsigned context_width_p = 1;
  unsigned time_width_p = 1;
  unsigned ecause_width_p = 4;
  unsigned f0s_width_p = 0;
  unsigned iaddress_lsb_p = 1;
  unsigned iaddress_width_p = 32;
  bool nocontext_p = true;
  bool notime_p = true;
  unsigned privilege_width_p = 2;
  unsigned return_stack_size_p = 0;
  bool sijump_p = false;

  Framing framing = Framing::reference;
  Options options;  ///< In force until the first support packet.

  // The widths of packet fields.
  [[nodiscard]] unsigned address_bits() const { return iaddress_width_p - iaddress_lsb_p; }
  [[nodiscard]] unsigned context_bits() const { return nocontext_p ? 0 : context_width_p; }
  [[nodiscard]] unsigned time_bits() const { return notime_p ? 0 : time_width_p; }
  [[nodiscard]] unsigned irdepth_bits() const {
    return return_stack_size_p + (return_stack_size_p > 0 ? 1 : 0) + call_counter_size_p;
  }
};

using Warn = std::function<void(const std::string&)>;

/// Keys are the specification's names and those of the reference flow's `.ucf`, in any section.
void apply(Parameters& parameters, const Setting& setting);

/// "KEY=VALUE", from a command line.
void apply_assignment(Parameters& parameters, std::string_view assignment);

/// A TOML, `.scf` or `.ucf` file. The last two come from other tools and may hold keys of theirs,
/// so a key that resembles none of ours is only worth a warning there.
void apply_file(Parameters& parameters, const std::string& path, const Warn& warn);

/// "KEY=VALUE" for each key whose value is another in `to`.
std::vector<std::string> differences(const Parameters& from, const Parameters& to);

}  // namespace hartline::etrace
