// Running tests/rtl/bench.sv, with ports that are driven from tables.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/process.h"

namespace hartline::test {

/// Hexadecimal, by the port's name.
using Ports = std::map<std::string, std::string>;

/// The rows of a CSV text that has a header and no quotes.
std::vector<Ports> rows_of(std::string_view csv);

/// A concatenation of parts of `width` bits, up to 64, with the first lowest.
std::string side_by_side(const Words& parts, unsigned width);

struct Simulation : Result {
  nlohmann::json verdict;  ///< Of a checker; else null.
};

/// Turns off all modules but those of that NAME, and gives it a "+NAME_" for each of `plusargs`
/// that has no "+". With no cycles, it runs until a player is done.
Simulation simulate(const std::string& name, const Words& plusargs,
                    const std::vector<Ports>& cycles = {});

}  // namespace hartline::test
