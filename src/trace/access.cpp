#include "trace/access.h"

#include <fmt/core.h>

#include <array>

#include "isa/names.h"

namespace hartline::trace {

std::string_view access_name(AccessType type) {
  constexpr std::array<std::string_view, 16> names = {
      "load",    "store",       "",        "",        "csr-write", "csr-set", "csr-clear",
      "",        "amo-swap",    "amo-add", "amo-and", "amo-or",    "amo-xor", "amo-max",
      "amo-min", "failed-store"};
  const auto index = static_cast<size_t>(type);
  return index < names.size() ? names.at(index) : "";
}

std::string describe(const Access& access) {
  const bool loads = access.type == AccessType::load;
  std::string words(access.part == Access::Part::response ? "response" : access_name(access.type));
  if (!access.data.is_absent()) words += " " + to_hex(access.data);
  if (access.address) {
    words += fmt::format(" {} {}", loads ? "from" : "to",
                         is_csr(access.type) ? isa::csr_name(static_cast<unsigned>(*access.address))
                                             : fmt::format("{:#x}", *access.address));
  }
  if (!access.operand.is_absent()) words += fmt::format(", operand {:#x}", access.operand.bits);
  if (access.size > 0 && !is_csr(access.type)) {
    words += fmt::format(", {} byte{}", access.size, access.size == 1 ? "" : "s");
  }
  if (access.part != Access::Part::whole) words += fmt::format(", id {}", access.tag);
  return access.error ? words + ", refused" : words;
}

}  // namespace hartline::trace
