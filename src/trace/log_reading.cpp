#include "trace/log_reading.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::trace {

void for_each_line(std::span<const uint8_t> head,
                   const std::function<void(std::string_view)>& see) {
  MemorySource source(head);
  LineReader lines(source, {});
  while (const std::optional<std::string_view> line = lines.next()) see(*line);
}

AccessShape access_shape(const isa::Instruction& instruction) {
  const auto bytes = [](uint32_t power) { return static_cast<uint8_t>(1U << power); };
  if (instruction.length == 2 && instruction.base == nullptr) return {};
  if (instruction.length == 2 && instruction.base == instruction.opcode) {
    const bool stores = instruction.opcode->group == isa::Group::store;
    switch (instruction.opcode->encoding.layout) {
      case isa::Layout::c_byte: return {!stores, stores, 1};
      case isa::Layout::c_half: return {!stores, stores, 2};
      case isa::Layout::c_push:
      case isa::Layout::c_pop:
      case isa::Layout::c_table:
        return {!stores, stores, static_cast<uint8_t>(instruction.xlen / 8)};
      default: return {};
    }
  }
  const uint32_t bits =
      instruction.length == 2 ? instruction.base->encoding.match : instruction.bits;
  const uint32_t width = field(bits, 14, 12);
  // The vector loads and stores take the widths that the floating-point ones leave.
  const uint8_t float_size = bytes(width > 4 ? width - 4 : width);
  switch (field(bits, 6, 0)) {
    case 0x03: return {true, false, bytes(width & 3)};
    case 0x23: return {false, true, bytes(width & 3)};
    case 0x07: return {true, false, float_size};
    case 0x27: return {false, true, float_size};
    case 0x2f: return {field(bits, 31, 27) != 3, field(bits, 31, 27) != 2, bytes(width)};  // sc, lr
    case 0x73:  // the hypervisor's loads and stores
      if (width != 4 || field(bits, 31, 28) != 6) return {};
      return {!bit(bits, 25), bit(bits, 25), bytes(field(bits, 27, 26))};
    default: return {};
  }
}

void check_room_for_hart(size_t count) {
  constexpr size_t most = 4096;
  if (count < most) return;
  throw Error(ErrorCode::limit,
              fmt::format("the trace has more than {} harts, the limit", with_commas(most)));
}

}  // namespace hartline::trace
