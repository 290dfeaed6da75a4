// Format 0, 1 and 2 packets, which are nearly all of any trace, cut down to what a walk needs.
#pragma once

#include <cstdint>

#include "formats/etrace/packet.h"

namespace hartline::etrace {

struct Brief {
  // The bits of `form`
  static constexpr uint8_t addressed = 1;
  static constexpr uint8_t indexed = 2;  ///< `address` is an index into the jump target cache.
  static constexpr uint8_t counted = 4;  ///< `branch_map` is a `branch_count`.
  static constexpr uint8_t failed = 8;   ///< A branch that was not predicted follows the count.

  uint64_t address = 0;     ///< In bytes: the difference or the whole, modulo 2^iaddress_width_p.
  uint32_t branch_map = 0;  ///< Clear above `branches` bits.
  uint8_t branches = 0;
  uint8_t form = 0;
  uint16_t offset = 0;  ///< From the first packet of its batch.

  [[nodiscard]] bool is(uint8_t bits) const { return (form & bits) != 0; }
  [[nodiscard]] bool has_target() const { return is(addressed | indexed); }

  /// How many branches a count stands for.
  [[nodiscard]] uint64_t predicted() const {
    return is(counted) ? uint64_t{branch_map} + full_map_size + (is(failed) ? 1 : 0) : 0;
  }

  bool operator==(const Brief&) const = default;
};

/// A larger `branch_count` is followed a slice at a time, since it may stand for billions of
/// instructions.
constexpr uint64_t longest_brief_count = 1024;

Brief brief_of(const Packet& packet, const Parameters& parameters);

/// From the address in a packet to a pc.
class AddressRule {
 public:
  /// With `sign_extend`, addresses narrower than XLEN stand for the top of the space too.
  AddressRule(const Parameters& parameters, bool sign_extend);

  [[nodiscard]] uint64_t pc(uint64_t address) const { return ((address & mask_) ^ sign_) - sign_; }

  /// For a format 0, 1 or 2 packet, given the last address reported.
  [[nodiscard]] uint64_t pc(uint64_t address, uint64_t last, bool full_address) const {
    return pc((full_address ? 0 : last) + address);
  }

 private:
  uint64_t mask_;
  uint64_t sign_;
};

}  // namespace hartline::etrace
