#include "trace/value.h"

#include "isa/names.h"

namespace hartline::trace {

std::string register_name(RegisterFile file, unsigned index) {
  if (file == RegisterFile::csr) return isa::csr_name(index);
  return "xfv"[static_cast<size_t>(file)] + std::to_string(index);
}

std::string to_hex(const Value& value, std::span<const Value> upper) {
  std::string digits;
  for (size_t word = upper.size() + 1; word-- > 0;) {
    const Value& part = word > 0 ? upper[word - 1] : value;
    for (unsigned shift = 64; shift > 0;) {
      shift -= 4;
      digits +=
          (part.known >> shift & 15) == 15 ? "0123456789abcdef"[part.bits >> shift & 15] : 'x';
    }
  }
  return "0x" + digits.substr(std::min(digits.find_first_not_of('0'), digits.size() - 1));
}

}  // namespace hartline::trace
