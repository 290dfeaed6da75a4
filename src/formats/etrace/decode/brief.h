// Format 1 and 2 packets, which are nearly all of any trace, cut down to what a walk needs.
#pragma once

#include <cstdint>

#include "formats/etrace/packet.h"

namespace hartline::etrace {

struct Brief {
  uint64_t address = 0;     ///< In bytes: the difference or the whole, modulo 2^iaddress_width_p.
  uint32_t branch_map = 0;  ///< Clear above `branches` bits.
  uint8_t branches = 0;
  bool has_address = false;
  uint16_t offset = 0;  ///< From the first packet of its batch.
};

/// The flags of RVET.7.67, no longer relative to one another. They are seldom set.
struct Flags {
  bool notify = false;
  bool updiscon = false;
  bool irreport = false;

  [[nodiscard]] bool any() const { return notify || updiscon || irreport; }
};

Brief brief_of(const Packet& packet, const Parameters& parameters);
Flags flags_of(const Packet& packet, const Parameters& parameters);

/// From the address in a packet to a pc.
class AddressRule {
 public:
  /// With `sign_extend`, addresses narrower than XLEN stand for the top of the space too.
  AddressRule(const Parameters& parameters, bool sign_extend);

  [[nodiscard]] uint64_t pc(uint64_t address) const { return ((address & mask_) ^ sign_) - sign_; }

  /// For a format 1 or 2 packet, given the last address reported.
  [[nodiscard]] uint64_t pc(uint64_t address, uint64_t last, bool full_address) const {
    return pc((full_address ? 0 : last) + address);
  }

 private:
  uint64_t mask_;
  uint64_t sign_;
};

}  // namespace hartline::etrace
