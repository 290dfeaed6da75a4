#include "formats/etrace/decode/packet_splitter.h"

#include <algorithm>
#include <array>
#include <utility>

namespace hartline::etrace {

void PacketSplitter::push(std::span<const uint8_t> bytes) {
  if (is_lost_) return;
  bytes_.erase(bytes_.begin(), bytes_.begin() + static_cast<ptrdiff_t>(std::exchange(used_, 0)));
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
}

std::optional<SplitPacket> PacketSplitter::next() {
  while (!is_lost_ && used_ < bytes_.size()) {
    const size_t left = bytes_.size() - used_;
    std::array<uint8_t, 2 * Envelope::longest> padded{};
    std::copy_n(&bytes_[used_], std::min(left, Envelope::longest), padded.begin());
    const Envelope::Opened opened = envelope_.open(padded.data());
    if (opened.size > left) break;
    used_ += opened.size;
    const uint64_t offset = std::exchange(offset_, offset_ + opened.size);
    if (opened.label.cargo == Cargo::null || opened.label.cargo == Cargo::foreign) continue;

    SplitPacket packet{
        offset, opened.label.source, "damage", {padded.data(), padded.data() + opened.size}};
    read_fields(opened, packet);
    is_lost_ = !packet.fault.empty();
    return packet;
  }
  return std::nullopt;
}

void PacketSplitter::read_fields(const Envelope::Opened& opened, SplitPacket& packet) {
  if (opened.label.cargo == Cargo::invalid) {
    packet.fault = "not a packet header";
    return;
  }
  if (!sources_.contains(packet.source))
    sources_.emplace(packet.source, Source{parameters_.options, DataDecoder(parameters_)});
  Source& source = sources_.at(packet.source);
  const FieldVisitor keep = [&](std::string_view name, uint64_t value, unsigned) {
    packet.fields.push_back({name, value});
  };
  if (opened.label.cargo == Cargo::data) {
    if (const auto decoded = source.data.take(opened.payload, source.options)) {
      packet.kind = "data";
      return for_each_field(decoded->packet, {parameters_, source.options}, keep);
    }
  } else if (const std::optional<Packet> read =
                 read_packet(opened.payload, parameters_, source.options)) {
    packet.kind = kind_name(read->kind());
    for_each_field(*read, parameters_, source.options, keep);
    if (read->format == 3) source.data.take(*read);
    if (read->kind() == Kind::support)
      source.options = announced_options(*read, parameters_.support, source.options);
    return;
  }
  packet.fault = "not a valid packet";
}

std::optional<SplitPacket> PacketSplitter::rest() const {
  if (is_lost_ || used_ == bytes_.size()) return std::nullopt;
  return SplitPacket{.offset = offset_,
                     .kind = "damage",
                     .bytes = {bytes_.begin() + static_cast<ptrdiff_t>(used_), bytes_.end()},
                     .fault = "the stream ends in the middle of a packet"};
}

}  // namespace hartline::etrace
