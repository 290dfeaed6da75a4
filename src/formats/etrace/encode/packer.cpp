#include "formats/etrace/encode/packer.h"

#include <fmt/core.h>

#include "formats/etrace/trap_vectors.h"

namespace hartline::etrace {

Packer::Packer(const Parameters& parameters, Outlet& outlet, Notices& notices)
    : parameters_(parameters), options_(parameters.options), outlet_(outlet), notices_(notices) {}

void Packer::configure() {
  tables = Tables(options_, parameters_.iaddress_lsb_p);
  trap_vectors_ = parameters_.trap_vectors;
}

Packet Packer::with_branches() const {
  const uint64_t predicted = branches_ - (mispredicted_ ? 1 : 0);
  if (predicted >= full_map_size) {  // RVET.7.111
    return {.branch_count = predicted - full_map_size,
            .branch_fmt = mispredicted_ ? count_to_failed_branch : count_to_address};
  }
  return {.format = branches_ > 0 ? 1U : 2U, .branches = branches_, .branch_map = map_};
}

void Packer::send_branches() {
  Packet packet = with_branches();
  packet.branches = 0;
  packet.branch_fmt = count_alone;
  send(payload_of(packet));
}

void Packer::send_address(uint64_t address, const Flags& flags, bool may_index) {
  Packet packet = with_branches();
  packet.address = address_field(address, options_.full_address ? 0 : last_address_);
  set_flags(packet, flags, parameters_);
  last_address_ = address;
  const Payload plain = payload_of(packet);
  if (!may_index || packet.format == 0 ||
      tables.cache.at(tables.cache.index_of(address)) != address) {
    return send(plain);
  }

  packet.format = 0;
  packet.subformat = 1;
  packet.index = tables.cache.index_of(address);
  set_flags(packet, flags, parameters_);
  const Payload indexed = payload_of(packet);
  const Envelope& envelope = outlet_.envelope();
  send(envelope.size_of(plain) < envelope.size_of(indexed) ? plain : indexed);  // RVET.7.114
}

void Packer::send_sync(const Retired& at, bool resumed) {
  send_afresh(located(Kind::sync, at), at, resumed);
}

void Packer::send_trap(const Retired& trap, const Retired& at, bool thaddr, bool resumed) {
  Packet packet = located(Kind::trap, at);
  packet.ecause = fitted(trap.cause, parameters_.ecause_width_p, "ecause_width_p");
  packet.interrupt = trap.itype == Itype::interrupt ? 1 : 0;
  packet.thaddr = thaddr ? 1 : 0;
  packet.tval = trap.tval;
  if (!thaddr) packet.branch = 1;
  send_afresh(packet, at, resumed);
}

void Packer::send_afresh(const Packet& packet, const Retired& at, bool resumed) {
  send(payload_of(packet), true);
  last_address_ = at.address;
  packets_ = 0;
  has_synced_ = true;
  ++epoch_;
  if (resumed || !options_.resync_disabled) {
    tables.clear();
  } else {
    tables.cache.clear();
  }
  if (packet.is_entry_point() && is_branch(at.itype) && options_.branch_prediction) {
    tables.predictor.learn(at.address, static_cast<unsigned>(packet.branch));
  }
}

/// The outcomes so far are left for a packet that has a map.
void Packer::send_context(const Retired& at) {
  outlet_.send(Cargo::instructions, payload_of(located(Kind::context, at)));
  ++packets_;
}

void Packer::send_support(QualStatus status, bool dloss, bool enabled) {
  const Controls& controls = parameters_.controls;
  Packet packet = support_packet(options_, parameters_.support);
  const bool only_data = controls.data_tracing && !controls.inst_tracing;
  packet.ienable = enabled && !(only_data && !has_synced_) ? 1 : 0;
  packet.qual_status = static_cast<uint64_t>(status);
  packet.denable = enabled && controls.data_tracing ? 1 : 0;
  packet.dloss = dloss ? 1 : 0;
  if (packet.denable == 0) packet.doptions = 0;
  ++epoch_;
  outlet_.send(Cargo::instructions, payload_of(packet));
}

bool Packer::can_lead_to(const Retired& trap, const Retired& handler) {
  if (!options_.implicit_exception) return true;
  const std::string_view name = vector_name(handler.priv);
  std::optional<uint64_t>& vector = trap_vectors_.at(vector_index(handler.priv));
  if (!vector) {
    vector = handler.address & ~uint64_t{3};
    notices_.tell(Severity::warning, name, [&] {
      return fmt::format("{0} was not given; decode the trace with --set {0}={1:#x}", name,
                         *vector);
    });
  }
  if (handler_of(*vector, trap.cause, trap.itype == Itype::interrupt) == handler.address) {
    return true;
  }
  notices_.tell(Severity::warning, "handler", [&] {
    return fmt::format("{} does not lead to the handler at {:#x}; a sync packet reports each such",
                       name, handler.address);
  });
  return false;
}

Packet Packer::located(Kind kind, const Retired& at) {
  last_context_ = at.context;
  return {.format = 3,
          .subformat = static_cast<uint64_t>(kind) - static_cast<uint64_t>(Kind::sync),
          .address = address_field(at.address, 0),
          .branch = at.itype == Itype::taken_branch ? 0U : 1U,
          .privilege = fitted(at.priv, parameters_.privilege_width_p, "privilege_width_p"),
          .time = at.time,
          .context = fitted(at.context, parameters_.context_bits(), "context_width_p")};
}

/// An address may be sign-extended from its width.
uint64_t Packer::address_field(uint64_t address, uint64_t base) {
  const unsigned width = parameters_.iaddress_width_p;
  if (static_cast<uint64_t>(sign_extend(address, width)) != address) {
    fitted(address, width, "iaddress_width_p");
  }
  if ((address & low_mask(parameters_.iaddress_lsb_p)) != 0) {
    notices_.tell(Severity::fault, "iaddress_lsb_p", [&] {
      return fmt::format("address {:#x} has bits below iaddress_lsb_p={}", address,
                         parameters_.iaddress_lsb_p);
    });
  }
  return ((address - base) & low_mask(width)) >> parameters_.iaddress_lsb_p;
}

/// A field of no bits is one that the user has left out.
uint64_t Packer::fitted(uint64_t value, unsigned width, std::string_view parameter) {
  if (width > 0 && value > low_mask(width)) {
    notices_.tell(Severity::fault, parameter, [&] {
      return fmt::format("the value {:#x} does not fit {}={}", value, parameter, width);
    });
  }
  return value;
}

void Packer::send(const Payload& payload, bool is_sync) {
  outlet_.send(Cargo::instructions, payload, is_sync);
  ++packets_;
  branches_ = map_ = 0;
  mispredicted_ = false;
}

Payload Packer::payload_of(const Packet& packet) const {
  return write_packet(packet, parameters_, options_);
}

}  // namespace hartline::etrace
