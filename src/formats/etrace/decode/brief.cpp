#include "formats/etrace/decode/brief.h"

#include "base/bits.h"

namespace hartline::etrace {

Brief brief_of(const Packet& packet, const Parameters& parameters) {
  const bool full_map = packet.kind() == Kind::full_map;
  const auto branches = static_cast<uint8_t>(full_map ? full_map_size : packet.branches);
  return {packet.address << parameters.iaddress_lsb_p,
          static_cast<uint32_t>(packet.branch_map & low_mask(branches)), branches, !full_map};
}

Flags flags_of(const Packet& packet, const Parameters& parameters) {
  return {(packet.notify != 0) != bit(packet.address, parameters.address_bits() - 1),
          packet.updiscon != packet.notify, packet.irreport != packet.updiscon};
}

AddressRule::AddressRule(const Parameters& parameters, bool sign_extend)
    : mask_(low_mask(parameters.iaddress_width_p)),
      sign_(sign_extend ? uint64_t{1} << (parameters.iaddress_width_p - 1) : 0) {}

}  // namespace hartline::etrace
