// The options in a support packet, by the vendor's layout or the draft's.

#include <fmt/core.h>

#include "formats/etrace/packet.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

struct SizeField {
  std::string_view name;
  unsigned Options::*size;
  unsigned bits;
  unsigned unit = 1;
};

constexpr auto size_fields = std::to_array<SizeField>({
    {"time_width_p", &Options::time_width_p, 3, 16},
    {"f0s_width_p", &Options::f0s_width_p, 2},
    {"return_stack_size_p", &Options::return_stack_size_p, 3},
    {"call_counter_size_p", &Options::call_counter_size_p, 4},
    {"bpred_size_p", &Options::bpred_size_p, 3},
    {"cache_size_p", &Options::cache_size_p, 3},
});

void read_options(uint64_t bits, std::span<const OptionBit> layout, Options& options) {
  for (const OptionBit& place : layout) {
    if (place.option != nullptr) options.*place.option = bit(bits, 0) != place.inverted;
    bits >>= 1;
  }
}

uint64_t options_field(std::span<const OptionBit> layout, const Options& options) {
  uint64_t bits = 0;
  for (size_t index = 0; index < layout.size(); ++index) {
    const OptionBit& place = layout[index];
    if (place.option != nullptr && options.*place.option != place.inverted) {
      bits |= uint64_t{1} << index;
    }
  }
  return bits;
}

}  // namespace

Options announced_options(const Packet& support, const SupportLayout& layout,
                          const Options& before) {
  Options options = before;
  read_options(support.ioptions, layout.ioptions, options);
  if (support.denable != 0) read_options(support.doptions, layout.doptions, options);
  if (!layout.standard) return options;

  uint64_t sizes = support.sizes;
  for (const SizeField& size : size_fields) {
    options.*size.size = static_cast<unsigned>(sizes & low_mask(size.bits)) * size.unit;
    sizes >>= size.bits;
  }
  options.time_width_p = std::min(options.time_width_p, 64U);
  options.notime_p = options.time_width_p == 0;
  return options;
}

Packet support_packet(const Options& options, const SupportLayout& layout) {
  Packet packet{.format = 3,
                .subformat = 3,
                .ioptions = options_field(layout.ioptions, options),
                .doptions = options_field(layout.doptions, options)};
  if (!layout.standard) return packet;

  Options sent = options;
  sent.time_width_p = options.time_bits();
  unsigned shift = 0;
  for (const SizeField& size : size_fields) {
    const unsigned value = sent.*size.size;
    if (value % size.unit != 0 || value / size.unit > low_mask(size.bits)) {
      throw Error(ErrorCode::bad_parameter,
                  fmt::format("the standard support packet cannot state {}={}", size.name, value));
    }
    packet.sizes |= uint64_t{value / size.unit} << shift;
    shift += size.bits;
  }
  return packet;
}

}  // namespace hartline::etrace
