#include "formats/etrace/decode/scanner.h"

#include <utility>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

constexpr unsigned instruction_type = 2;
constexpr unsigned data_type = 3;

/// So many good packets in a row are taken for a boundary.
constexpr size_t convincing_chain = 4;

/// How far rival boundaries are followed.
constexpr uint64_t rival_horizon = 160;

}  // namespace

Scanner::Scanner(const Parameters& parameters) : parameters_(parameters), skimmer_(parameters) {}

Frame Scanner::frame_at(const Window& window, uint64_t offset, const Options& options) const {
  using Type = Frame::Type;
  const uint8_t header = *window.at(offset);
  const size_t length = field(header, 4, 0);
  bool is_data = false;
  if (parameters_.transport.framing == Framing::reference) {
    const unsigned type = field(header, 7, 5);
    is_data = type == data_type && state_.data_enabled;
    if (length == 0 || (type != instruction_type && !is_data)) {
      return {.offset = offset, .fault = "not a packet header"};
    }
  } else if (length == 0) {
    return {Type::filler, offset};
  }

  if (offset + 1 + length > window.end()) {
    return {Type::truncated,
            offset,
            window.end() - offset,
            {},
            "the trace ends in the middle of a packet"};
  }
  if (is_data) return {Type::data, offset, 1 + length};
  const auto packet = read_packet({window.at(offset + 1), length}, parameters_, options);
  if (!packet) return {.offset = offset, .fault = "not a valid packet"};
  return {Type::packet, offset, 1 + length, *packet};
}

/// The number of good frames in a row from `offset` that start before `horizon`, or 0 if the row
/// breaks too soon to be believed.
size_t Scanner::chain_length(const Window& window, uint64_t offset, uint64_t horizon,
                             const Options& options) const {
  size_t length = 0;
  for (; offset < std::min(horizon, window.end()); ++length) {
    const Frame frame = frame_at(window, offset, options);
    if (frame.type == Frame::Type::damage || frame.type == Frame::Type::truncated) {
      return length >= convincing_chain ? length : 0;
    }
    offset += frame.size;
  }
  return length;
}

/// A payload byte may pass for a header and lead back into the true chain, stepping over real
/// packets as it does. So a candidate gives way to any longer chain that starts inside it.
void Scanner::find_boundary(const Window& window, const Options& options) {
  for (; state_.offset < window.until(); ++state_.offset) {
    const uint64_t horizon = state_.offset + rival_horizon;
    const size_t length = chain_length(window, state_.offset, horizon, options);
    if (length == 0) continue;
    bool best = true;
    const uint64_t end = state_.offset + frame_at(window, state_.offset, options).size;
    for (uint64_t rival = state_.offset + 1; best && rival < end; ++rival) {
      best = chain_length(window, rival, horizon, options) <= length;
    }
    if (best) {
      state_.searching = false;
      return;
    }
  }
}

std::optional<Frame> Scanner::next(const Window& window, const Options& options) {
  if (state_.searching) find_boundary(window, options);
  if (state_.offset >= window.until()) return std::nullopt;

  const Frame frame = frame_at(window, state_.offset, options);
  state_.offset += frame.size;
  state_.searching = frame.type == Frame::Type::damage;
  if (frame.type == Frame::Type::packet) {
    ++counts_[static_cast<size_t>(frame.packet.kind())];
    if (frame.packet.kind() == Kind::support) state_.data_enabled |= frame.packet.denable != 0;
  }
  return frame;
}

Scanner::Batch Scanner::next_batch(const Window& window, const Options& options) {
  const uint64_t first = state_.offset;
  constexpr uint64_t widest_skim = 9;
  const uint64_t until =
      std::min(window.until(), window.end() - std::min(window.end(), widest_skim));
  if (state_.searching || first >= until) return {first, {}};

  const uint8_t* origin = window.at(first);
  const Skimmer::Cursor stop{window.at(until), briefs_.data() + briefs_.size()};
  Skimmer::Cursor at{origin, briefs_.data()};
  for (;;) {
    at = skimmer_.skim(at, stop, origin, counts_);
    if (at.byte >= stop.byte || at.brief == stop.brief) break;

    // An ordinary packet may also be too long to skim.
    const unsigned format = at.byte[1] & 3;
    if (format != 1 && format != 2) break;
    const auto offset = static_cast<uint16_t>(at.byte - origin);
    const Frame frame = frame_at(window, first + offset, options);
    if (frame.type != Frame::Type::packet || flags_of(frame.packet, parameters_).any()) break;
    ++counts_[static_cast<size_t>(frame.packet.kind())];
    *at.brief = brief_of(frame.packet, parameters_);
    at.brief++->offset = offset;
    at.byte += frame.size;
  }
  state_.offset += static_cast<uint64_t>(at.byte - origin);
  return {first, {briefs_.data(), at.brief}};
}

PacketCounts Scanner::take_counts() {
  return std::exchange(counts_, {});
}

}  // namespace hartline::etrace
