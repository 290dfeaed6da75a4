#include "formats/etrace/decode/recognition.h"

#include <algorithm>

#include "base/bits.h"
#include "formats/etrace/decode/scanner.h"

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
  const bool after_type_bit = field(header[1], 4, 0) == 0x1e;
  const bool after_siemens_source =
      head.end() - header > 2 && field(header[1], 7, 6) == 2 && field(header[2], 3, 0) == 0xf;
  return formats == 0xf || formats == 0x3 || after_type_bit || after_siemens_source;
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

/// The first few frames, up to any damage.
std::vector<Frame> first_frames(std::span<const uint8_t> head, const Parameters& parameters) {
  constexpr size_t most = 64;
  MemorySource source(head);
  Window window;
  window.fill(source, head.size());
  Scanner scanner(parameters, [&](uint32_t) -> const Options& { return parameters.options; });
  std::vector<Frame> frames;
  while (std::optional<Frame> frame = scanner.next(window)) {
    if (!frame->fault.empty() || frames.size() == most) break;
    frame->payload = {};
    if (frame->type != Frame::Type::filler) frames.push_back(*frame);
  }
  return frames;
}

bool is_support(const Frame& frame) {
  return frame.type == Frame::Type::packet && frame.packet.kind() == Kind::support;
}

}  // namespace

bool has_type_bit(std::span<const uint8_t> head, const Parameters& parameters) {
  const Transport& transport = parameters.transport;
  if (transport.type_bits || transport.framing == Framing::reference ||
      transport.framing == Framing::siemens) {
    return false;
  }
  Parameters typed = parameters;
  typed.transport.type_bits = 1;
  const std::vector<Frame> frames = first_frames(head, typed);
  return !frames.empty() && is_support(frames.front()) && frames.front().packet.denable != 0;
}

Opening opening_of(std::span<const uint8_t> head, const Parameters& parameters) {
  const std::vector<Frame> frames = first_frames(head, parameters);
  Opening opening{parameters.options, parameters.controls.data_tracing};
  // A capture that starts within a packet may only seem to start with one of these.
  if (!frames.empty() && is_support(frames[0]) && !parameters.transport.wrap &&
      (frames.size() == 1 || frames[1].type == Frame::Type::data || frames[1].packet.format == 3)) {
    opening.options = announced_options(frames[0].packet, parameters.support, parameters.options);
    opening.has_data |= frames[0].packet.denable != 0;
  }
  opening.has_data |= std::any_of(frames.begin(), frames.end(), [](const Frame& frame) {
    return frame.type == Frame::Type::data;
  });
  return opening;
}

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
