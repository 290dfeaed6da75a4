#include "formats/etrace/decode/packet_comparer.h"

namespace hartline::etrace {

PacketComparer::PacketComparer(const Parameters& of_expected, const Parameters& of_seen)
    : parameters_{of_expected, of_seen},
      splitters_{PacketSplitter(parameters_[expected]), PacketSplitter(parameters_[seen])} {}

void PacketComparer::push(Side side, std::span<const uint8_t> bytes) {
  if (difference_) return;
  PacketSplitter& splitter = splitters_.at(side);
  splitter.push(bytes);
  while (std::optional<SplitPacket> packet = difference_ ? std::nullopt : splitter.next())
    take(side, std::move(*packet));
}

void PacketComparer::take(Side side, SplitPacket packet) {
  constexpr size_t context = 4;
  const auto other = static_cast<Side>(1 - side);
  std::array<std::deque<SplitPacket>, 2>& queues = waiting_[packet.source];
  if (queues.at(other).empty()) {
    queues.at(side).push_back(std::move(packet));
    if (++leads_.at(side) > longest_lead) part(side, std::move(queues.at(side).front()));
    return;
  }
  SplitPacket& partner = queues.at(other).front();
  if (packet.fields != partner.fields || packet.kind != partner.kind || !packet.fault.empty()) {
    part(side, std::move(packet));
    difference_->packets.at(other) = std::move(partner);
    return;
  }
  ++equal_;
  if (packet.bytes.size() != partner.bytes.size()) ++unlike_in_size_;
  before_.push_back(std::move(side == seen ? packet : partner));
  if (before_.size() > context) before_.pop_front();
  queues.at(other).pop_front();
  --leads_.at(other);
}

void PacketComparer::part(Side side, SplitPacket packet) {
  difference_ = {equal_, packet.source, {}, before_};
  difference_->packets.at(side) = std::move(packet);
}

void PacketComparer::finish(const std::array<uint64_t, 2>& spare) {
  for (const Side side : {seen, expected}) {
    // A stream that may stop short may do so within any packet that it owes.
    std::optional<SplitPacket> rest = splitters_.at(side).rest();
    const bool may_be_cut =
        spare.at(1 - side) > 0 && (leads_.at(1 - side) > 0 || spare.at(side) > 0);
    if (rest && !difference_ && !may_be_cut) take(side, std::move(*rest));
  }
  for (auto& [source, queues] : waiting_) {
    for (const Side side : {seen, expected}) {
      std::deque<SplitPacket>& queue = queues.at(side);
      if (difference_ || queue.empty()) continue;
      if (leads_.at(side) > spare.at(side) || !queue.front().fault.empty())
        part(side, std::move(queue.front()));
    }
  }
}

}  // namespace hartline::etrace
