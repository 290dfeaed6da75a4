// Text that stays text in XML and HTML.
#pragma once

#include <string>
#include <string_view>

namespace hartline {

/// For content, or an attribute in either kind of quotes. Newlines and tabs are kept; whatever else
/// XML cannot hold is written as `printable` writes it.
std::string xml_escaped(std::string_view text);

}  // namespace hartline
