#include "formats/etrace/decode/brief.h"

#include "base/bits.h"

namespace hartline::etrace {

Brief brief_of(const Packet& packet, const Parameters& parameters) {
  const uint64_t address = packet.address << parameters.iaddress_lsb_p;
  const Kind kind = packet.kind();
  if (kind == Kind::branch_count) {
    const unsigned form = Brief::counted |
                          (packet.branch_fmt != count_alone ? Brief::addressed : 0U) |
                          (packet.branch_fmt != count_to_address ? Brief::failed : 0U);
    return {address, static_cast<uint32_t>(packet.branch_count), 0, static_cast<uint8_t>(form)};
  }
  const auto branches =
      static_cast<uint8_t>(kind == Kind::full_map ? full_map_size : packet.branches);
  const auto map = static_cast<uint32_t>(packet.branch_map & low_mask(branches));
  if (kind == Kind::jump_index) return {packet.index, map, branches, Brief::indexed};
  return {address, map, branches, kind == Kind::full_map ? uint8_t{0} : Brief::addressed};
}

AddressRule::AddressRule(const Parameters& parameters, bool sign_extend)
    : mask_(low_mask(parameters.iaddress_width_p)),
      sign_(sign_extend ? uint64_t{1} << (parameters.iaddress_width_p - 1) : 0) {}

}  // namespace hartline::etrace
