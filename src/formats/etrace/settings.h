// Parameters by name: from a command line, or a file of TOML, the reference flow's, or IP-XACT.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/settings_file.h"
#include "formats/etrace/parameters.h"

namespace hartline::etrace {

using Warn = std::function<void(const std::string&)>;

Framing parse_framing(std::string_view name);
std::string_view framing_name(Framing framing);

/// Keys are the specification's names and those of the reference flow's `.ucf`, in any section.
void apply(Parameters& parameters, const Setting& setting);

/// "KEY=VALUE", from a command line.
void apply_assignment(Parameters& parameters, std::string_view assignment);

/// `.scf` and `.ucf` files come from other tools and may hold keys of theirs, so a key that
/// resembles none of ours is only worth a warning there.
void apply_file(Parameters& parameters, const std::string& path, const Warn& warn);

/// The files and then the assignments. Warns of an IP-XACT file that in the end gave no values.
void apply_all(Parameters& parameters, const std::vector<std::string>& paths,
               const std::vector<std::string>& assignments, const Warn& warn);

/// "KEY=VALUE" for each number or flag whose value is another in `to`.
std::vector<std::string> differences(const Parameters& from, const Parameters& to);

/// What is wrong, if a mode is on and the hardware lacks what it needs.
std::optional<std::string> lacking(const Options& options);

}  // namespace hartline::etrace
