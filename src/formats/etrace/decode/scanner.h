// From a framed byte stream to packets, and back to a packet boundary after damage.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "formats/etrace/decode/skimmer.h"
#include "formats/etrace/decode/window.h"

namespace hartline::etrace {

/// One thing that the scanner found.
struct Frame {
  enum class Type : uint8_t {
    packet,
    filler,     ///< A null packet.
    foreign,    ///< A packet of another protocol, or from a source that is not wanted.
    data,       ///< A data trace packet, whose layout only the packets before it can tell.
    damage,     ///< Bytes that are no packet. The scanner will look for the next boundary.
    truncated,  ///< The stream ends within a packet.
  };

  Type type = Type::damage;
  uint64_t offset = 0;
  size_t size = 1;  ///< With the header.
  Label label = {};
  PayloadView payload = {};
  Packet packet = {};
  std::string_view fault = {};  ///< Why it is no packet, for damage and truncation.
};

class Scanner {
 public:
  struct State {
    uint64_t offset = 0;
    bool searching = false;  ///< `offset` is not known to be a packet boundary.
    bool data_enabled = false;

    bool operator==(const State&) const = default;
  };

  /// Format 0, 1 and 2 packets with no flag or timestamp, from one source and stretch of the
  /// stream.
  struct Batch {
    uint64_t offset;
    std::span<const Brief> briefs;
  };

  /// The options in force for a source, on which the layout of its packets depends.
  using OptionsOf = std::function<const Options&(uint32_t source)>;

  /// With `only`, the packets of other sources are foreign.
  Scanner(const Parameters& parameters, OptionsOf options_of, std::optional<uint32_t> only = {});

  [[nodiscard]] const State& state() const { return state_; }
  void restore(const State& state) { state_ = state; }

  /// The next frame that starts before the window's `until`, if there is one.
  std::optional<Frame> next(const Window& window);

  /// Undoes `next`.
  void put_back(const Frame& frame);

  /// As many of the next frames as fit a batch, which may be none. It lasts until the next call.
  Batch next_batch(const Window& window, uint32_t source, const Options& options);

  /// The packets found since the last call.
  PacketCounts take_counts();

 private:
  static constexpr size_t batch_size = 256;

  [[nodiscard]] Frame frame_at(const Window& window, uint64_t offset) const;
  [[nodiscard]] size_t chain_length(const Window& window, uint64_t offset, uint64_t horizon) const;
  void find_boundary(const Window& window);

  const Parameters& parameters_;
  Envelope envelope_;
  OptionsOf options_of_;
  std::optional<uint32_t> only_;
  Skimmer skimmer_;
  State state_;
  PacketCounts counts_{};
  std::array<Brief, batch_size> briefs_{};
};

}  // namespace hartline::etrace
