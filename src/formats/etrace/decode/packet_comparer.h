// Finds the first packet in which two streams differ. Each is pushed as it comes.
#pragma once

#include <array>
#include <deque>

#include "formats/etrace/decode/packet_splitter.h"

namespace hartline::etrace {

/// Packets are compared source by source, and by their fields. So the streams may differ in
/// padding, timestamps, sign compression, and how their sources take turns.
class PacketComparer {
 public:
  enum Side : uint8_t { expected, seen };

  /// One stream may be so many packets ahead of the other.
  static constexpr size_t longest_lead = size_t{1} << 20;

  struct Difference {
    uint64_t index = 0;  ///< How many packets were equal.
    uint32_t source = 0;
    std::array<std::optional<SplitPacket>, 2> packets;  ///< By side. One may be missing.
    std::deque<SplitPacket> before;                     ///< The last few that were equal.
  };

  PacketComparer(const Parameters& of_expected, const Parameters& of_seen);
  PacketComparer(const PacketComparer&) = delete;
  PacketComparer& operator=(const PacketComparer&) = delete;

  void push(Side side, std::span<const uint8_t> bytes);

  /// How many of its packets have no partner yet.
  [[nodiscard]] size_t lead(Side side) const { return leads_.at(side); }

  /// Both streams have ended. Each may go on for up to its `spare` packets after the other's last.
  void finish(const std::array<uint64_t, 2>& spare);

  [[nodiscard]] const std::optional<Difference>& difference() const { return difference_; }
  [[nodiscard]] uint64_t equal() const { return equal_; }

  /// Of the equal packets, those whose lengths are not.
  [[nodiscard]] uint64_t unlike_in_size() const { return unlike_in_size_; }

  [[nodiscard]] bool passes() const { return !difference_ && equal_ > 0; }

 private:
  void take(Side side, SplitPacket packet);
  void part(Side side, SplitPacket packet);

  std::array<Parameters, 2> parameters_;
  std::array<PacketSplitter, 2> splitters_;
  std::map<uint32_t, std::array<std::deque<SplitPacket>, 2>> waiting_;  // by source
  std::array<size_t, 2> leads_{};
  std::deque<SplitPacket> before_;
  uint64_t equal_ = 0;
  uint64_t unlike_in_size_ = 0;
  std::optional<Difference> difference_;
};

/// The names are safe to print.
std::string to_text(const PacketComparer& comparer, const std::array<std::string, 2>& names);
std::string to_json(const PacketComparer& comparer);

}  // namespace hartline::etrace
