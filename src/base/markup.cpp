#include "base/markup.h"

#include <fmt/core.h>

#include "base/text.h"

namespace hartline {

std::string xml_escaped(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of("<>&\"'\n\t"), text.size());
    escaped += printable(text.substr(0, end));
    if (end == text.size()) break;
    switch (text[end]) {
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '&': escaped += "&amp;"; break;
      case '"': escaped += "&quot;"; break;
      case '\'': escaped += "&#39;"; break;
      default: escaped += text[end];
    }
    text.remove_prefix(end + 1);
  }
  // U+FFFE and U+FFFF are good UTF-8, and no XML.
  for (const uint8_t last : {uint8_t{0xbe}, uint8_t{0xbf}}) {
    const std::string bytes = std::string("\xef\xbf") + static_cast<char>(last);
    for (size_t at = 0; (at = escaped.find(bytes, at)) != std::string::npos;)
      escaped.replace(at, bytes.size(), fmt::format(R"(\xef\xbf\x{:02x})", last));
  }
  return escaped;
}

}  // namespace hartline
