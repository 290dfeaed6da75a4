#include "formats/etrace/decode/scanner.h"

#include <utility>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

/// So many good packets in a row are taken for a boundary.
constexpr size_t convincing_chain = 4;

/// How far rival boundaries are followed.
constexpr uint64_t rival_horizon = 160;

}  // namespace

Scanner::Scanner(const Parameters& parameters, OptionsOf options_of, std::optional<uint32_t> only)
    : parameters_(parameters),
      envelope_(parameters),
      options_of_(std::move(options_of)),
      only_(only),
      skimmer_(parameters) {
  // The reference flow's header has few enough valid forms to tell damage by, so data is not
  // expected there until something announces it.
  state_.data_enabled =
      parameters.controls.data_tracing || parameters.transport.framing != Framing::reference;
}

Frame Scanner::frame_at(const Window& window, uint64_t offset) const {
  using Type = Frame::Type;
  const auto [label, size, payload] = envelope_.open(window.at(offset));
  const uint64_t block = parameters_.transport.block_size;
  const uint64_t place = offset + parameters_.transport.wrap.value_or(0);
  if (label.cargo == Cargo::null) return {Type::filler, offset};
  if (label.cargo == Cargo::invalid || (label.cargo == Cargo::data && !state_.data_enabled) ||
      (block > 0 && place % block + size > block)) {
    return {.offset = offset, .fault = "not a packet header"};
  }
  if (offset + size > window.end()) {
    return {.type = Type::truncated,
            .offset = offset,
            .size = window.end() - offset,
            .fault = "the trace ends in the middle of a packet"};
  }

  if (label.cargo == Cargo::foreign || label.source != only_.value_or(label.source)) {
    return {Type::foreign, offset, size, label, payload};
  }
  if (label.cargo == Cargo::data) return {Type::data, offset, size, label, payload};
  const auto packet = read_packet(payload, parameters_, options_of_(label.source));
  if (!packet) return {.offset = offset, .fault = "not a valid packet"};
  return {Type::packet, offset, size, label, payload, *packet};
}

/// The number of good frames in a row from `offset` that start before `horizon`, or 0 if the row
/// breaks too soon to be believed.
size_t Scanner::chain_length(const Window& window, uint64_t offset, uint64_t horizon) const {
  size_t length = 0;
  for (; offset < std::min(horizon, window.end()); ++length) {
    const Frame frame = frame_at(window, offset);
    if (frame.type == Frame::Type::damage || frame.type == Frame::Type::truncated) {
      return length >= convincing_chain ? length : 0;
    }
    offset += frame.size;
  }
  return length;
}

/// A payload byte may pass for a header and lead back into the true chain, stepping over real
/// packets as it does. So a candidate gives way to any longer chain that starts inside it.
void Scanner::find_boundary(const Window& window) {
  for (; state_.offset < window.until(); ++state_.offset) {
    const uint64_t horizon = state_.offset + rival_horizon;
    const size_t length = chain_length(window, state_.offset, horizon);
    if (length == 0) continue;
    bool best = true;
    const uint64_t end = state_.offset + frame_at(window, state_.offset).size;
    for (uint64_t rival = state_.offset + 1; best && rival < end; ++rival) {
      best = chain_length(window, rival, horizon) <= length;
    }
    if (best) {
      state_.searching = false;
      return;
    }
  }
}

std::optional<Frame> Scanner::next(const Window& window) {
  if (state_.searching) find_boundary(window);
  if (state_.offset >= window.until()) return std::nullopt;

  const Frame frame = frame_at(window, state_.offset);
  state_.offset += frame.size;
  state_.searching = frame.type == Frame::Type::damage;
  if (frame.type == Frame::Type::packet) {
    ++counts_[static_cast<size_t>(frame.packet.kind())];
    if (frame.packet.kind() == Kind::support) state_.data_enabled |= frame.packet.denable != 0;
  }
  if (frame.type == Frame::Type::data) ++counts_.back();
  return frame;
}

void Scanner::put_back(const Frame& frame) {
  state_.offset = frame.offset;
  --counts_[static_cast<size_t>(frame.packet.kind())];
}

Scanner::Batch Scanner::next_batch(const Window& window, uint32_t source, const Options& options) {
  const uint64_t first = state_.offset;
  constexpr uint64_t widest_skim = 9;
  uint64_t until = std::min(window.until(), window.end() - std::min(window.end(), widest_skim));
  if (state_.searching || first >= until) return {first, {}};

  // A block's padding is left to `next`, which checks that no packet crosses its end.
  if (const uint64_t block = parameters_.transport.block_size; block > 0) {
    const uint64_t rest = block - (first + parameters_.transport.wrap.value_or(0)) % block;
    until = std::min(until, first + rest - std::min(rest, widest_skim));
  }
  const uint8_t* origin = window.at(first);
  const Envelope::Pattern pattern = envelope_.pattern(source);
  const Skimmer::Cursor stop{window.at(until), briefs_.data() + briefs_.size()};
  Skimmer::Cursor at{origin, briefs_.data()};
  for (;;) {
    at = skimmer_.skim(at, stop, origin, pattern, options, counts_);
    if (at.byte >= stop.byte || at.brief == stop.brief) break;

    // An ordinary packet may also be too long to skim, or a count.
    const auto start = load<uint64_t>(at.byte + 1);
    if ((*at.byte & pattern.header_mask) != pattern.header ||
        (start & low_mask(pattern.prefix_bits)) != pattern.prefix ||
        (start >> pattern.prefix_bits & 3) == 3) {
      break;
    }
    const auto offset = static_cast<uint16_t>(at.byte - origin);
    const Frame frame = frame_at(window, first + offset);
    const Packet& packet = frame.packet;
    const Brief brief = brief_of(packet, parameters_);
    if (frame.type != Frame::Type::packet || packet.branch_count > longest_brief_count ||
        (brief.has_target() && flags_of(packet, parameters_).any()) ||
        (packet.format == 0 &&
         !(brief.is(Brief::counted) ? options.branch_prediction : options.jump_target_cache))) {
      break;
    }
    ++counts_[static_cast<size_t>(packet.kind())];
    *at.brief = brief;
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
