#include "formats/etrace/decode/recognition.h"

#include <algorithm>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

bool is_text(std::span<const uint8_t> head) {
  return std::all_of(head.begin(), head.end(),
                     [](uint8_t byte) { return byte >= ' ' || (byte >= '\t' && byte <= '\r'); });
}

/// A support or sync packet comes first, after any null packets.
bool opens_a_trace(std::span<const uint8_t> head) {
  const auto header =
      std::find_if(head.begin(), head.end(), [](uint8_t byte) { return field(byte, 4, 0) != 0; });
  if (head.end() - header < 2) return false;
  const uint32_t formats = field(header[1], 3, 0);
  return formats == 0xf || formats == 0x3;
}

/// Too many headers of the reference flow in a row to be chance.
bool has_reference_chain(std::span<const uint8_t> head, size_t offset) {
  constexpr size_t enough = 12;
  for (size_t count = 0; count < enough; ++count) {
    if (offset >= head.size() || field(head[offset], 7, 6) != 1 || field(head[offset], 4, 0) == 0) {
      return false;
    }
    offset += 1 + field(head[offset], 4, 0);
  }
  return true;
}

}  // namespace

bool looks_like_etrace(std::span<const uint8_t> head) {
  if (is_text(head)) return false;
  if (opens_a_trace(head)) return true;
  constexpr size_t longest_packet = 32;
  for (size_t offset = 0; offset < longest_packet; ++offset) {
    if (has_reference_chain(head, offset)) return true;
  }
  return false;
}

}  // namespace hartline::etrace
