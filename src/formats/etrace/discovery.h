// An encoder's discoverable attributes (RVET.10.14 to RVET.10.19), from its IP-XACT description.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/settings_file.h"

namespace hartline::etrace {

/// A register that holds attributes, and only the fields that do.
struct DiscoveryRegister {
  struct Field {
    std::string attribute;
    unsigned offset = 0;
    unsigned width = 0;
  };

  std::string name;
  std::vector<Field> fields;
  std::string file;  ///< Safe to print.
  /// The register has been given a value, or its file gave some.
  bool has_values = false;
};

struct Discovery {
  std::vector<Setting> settings;  ///< Of parameters, from the values in the file.
  std::vector<DiscoveryRegister> registers;
};

bool looks_like_xml(std::string_view text);

/// Reads IEEE 1685 of 2009, 2014 or 2022.
Discovery parse_discovery(std::string_view text, std::string_view name);

/// The parameters in a register's value, which is `setting`'s.
std::vector<Setting> split_register(const DiscoveryRegister& layout, const Setting& setting);

}  // namespace hartline::etrace
