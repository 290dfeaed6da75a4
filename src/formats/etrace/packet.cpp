#include "formats/etrace/packet.h"

#include <bit>

namespace hartline::etrace {
namespace {

/// The layout of every packet, written once. `Io` is called with each field's name, the field and
/// its width; a reader fills the field in, and later choices see what it read.
template <class Io>
class Layout {
 public:
  Layout(Packet& packet, const Parameters& parameters, const Options& options, Io io)
      : p_(packet), parameters_(parameters), options_(options), io_(io) {}

  /// False if the fields so far begin no packet.
  bool run() {
    io_("format", p_.format, 2);
    if (p_.format == 0) return extension();
    if (p_.format == 3) {
      synchronisation();
      return true;
    }
    if (p_.format == 1) {
      io_("branches", p_.branches, 5);
      io_("branch_map", p_.branch_map,
          p_.branches == 0 ? full_map_size : branch_map_bits(p_.branches));
      if (p_.branches == 0) return true;
    }
    address();
    return true;
  }

 private:
  void address() {
    io_("address", p_.address, parameters_.address_bits());
    io_("notify", p_.notify, 1);
    io_("updiscon", p_.updiscon, 1);
    return_report();
  }

  void return_report() {
    io_("irreport", p_.irreport, 1);
    io_(options_.irets ? "irets" : "irdepth", p_.irdepth, options_.irdepth_bits());
  }

  bool extension() {
    if (options_.f0s_width_p > 0) {
      io_("subformat", p_.subformat, options_.f0s_width_p);
    } else {
      p_.subformat = options_.branch_prediction ? 0 : 1;  // RVET.7.124
    }
    if (p_.subformat == 0) {
      io_("branch_count", p_.branch_count, 32);
      io_("branch_fmt", p_.branch_fmt, 2);
      if (p_.branch_fmt >= 2) address();
      return options_.bpred_size_p > 0 && p_.branch_fmt != 1;
    }
    io_("index", p_.index, options_.cache_size_p);
    io_("branches", p_.branches, 5);
    if (p_.branches != 0) io_("branch_map", p_.branch_map, branch_map_bits(p_.branches));
    return_report();
    return options_.cache_size_p > 0 && p_.subformat == 1;
  }

  void synchronisation() {
    io_("subformat", p_.subformat, 2);
    const Kind kind = p_.kind();
    if (kind == Kind::support) return support();
    if (kind != Kind::context) io_("branch", p_.branch, 1);
    io_("privilege", p_.privilege, parameters_.privilege_width_p);
    io_("time", p_.time, options_.time_bits());
    io_("context", p_.context, parameters_.context_bits());
    if (kind == Kind::sync) io_("address", p_.address, parameters_.address_bits());
    if (kind != Kind::trap) return;
    io_("ecause", p_.ecause, parameters_.ecause_width_p);
    io_("interrupt", p_.interrupt, 1);
    io_("thaddr", p_.thaddr, 1);
    if (p_.thaddr == 0 || !options_.implicit_exception) {
      io_("address", p_.address, parameters_.address_bits());
    }
    if (p_.interrupt == 0) io_("tval", p_.tval, parameters_.iaddress_width_p);
  }

  void support() {
    const SupportLayout& layout = parameters_.support;
    io_("ienable", p_.ienable, 1);
    io_("encoder_mode", p_.encoder_mode, layout.encoder_mode_bits);
    io_("qual_status", p_.qual_status, 2);
    io_("ioptions", p_.ioptions, static_cast<unsigned>(layout.ioptions.size()));
    io_("sizes", p_.sizes, layout.standard ? 18 : 0);
    io_("denable", p_.denable, 1);
    io_("dloss", p_.dloss, 1);
    io_("mmacas_ext", p_.mmacas_ext, layout.standard ? 1 : 0);
    io_("doptions", p_.doptions, static_cast<unsigned>(layout.doptions.size()));
  }

  Packet& p_;
  const Parameters& parameters_;
  const Options& options_;
  Io io_;
};

/// The bit that the first flag is relative to.
bool bit_before_flags(const Packet& packet, const Parameters& parameters) {
  if (packet.kind() != Kind::jump_index) return bit(packet.address, parameters.address_bits() - 1);
  return packet.branches != 0 && bit(packet.branch_map, branch_map_bits(packet.branches) - 1);
}

}  // namespace

Kind Packet::kind() const {
  switch (format) {
    case 0: return subformat == 0 ? Kind::branch_count : Kind::jump_index;
    case 1: return branches == 0 ? Kind::full_map : Kind::branches;
    case 2: return Kind::address;
    default: return static_cast<Kind>(static_cast<uint64_t>(Kind::sync) + subformat);
  }
}

std::string_view kind_name(Kind kind) {
  constexpr std::array<std::string_view, kind_count> names = {
      "branch-count", "jump-index", "full-map", "branches", "address",
      "sync",         "trap",       "context",  "support"};
  return names.at(static_cast<size_t>(kind));
}

unsigned branch_map_bits(uint64_t branches) {
  return static_cast<unsigned>(std::bit_ceil(branches + 1) - 1);
}

Flags flags_of(const Packet& packet, const Parameters& parameters) {
  Flags flags;
  bool before = bit_before_flags(packet, parameters);
  if (packet.kind() != Kind::jump_index) {
    flags.notify = (packet.notify != 0) != before;
    flags.updiscon = packet.updiscon != packet.notify;
    before = packet.updiscon != 0;
  }
  if ((packet.irreport != 0) != before) flags.returns = static_cast<uint32_t>(packet.irdepth);
  return flags;
}

void set_flags(Packet& packet, const Flags& flags, const Parameters& parameters) {
  bool last = bit_before_flags(packet, parameters);
  const auto relative = [&](bool flag) { return (last = last != flag) ? 1U : 0U; };
  if (packet.kind() != Kind::jump_index) {
    packet.notify = relative(flags.notify);
    packet.updiscon = relative(flags.updiscon);
  }
  packet.irreport = relative(flags.returns.has_value());
  packet.irdepth = flags.returns ? *flags.returns : 0 - packet.irreport;
}

std::optional<Packet> read_packet(PayloadView payload, const Parameters& parameters,
                                  const Options& options) {
  Packet packet;
  PayloadReader reader(payload);
  const auto take = [&](std::string_view, uint64_t& value, unsigned width) {
    value = reader.take(width);
  };
  if (!Layout(packet, parameters, options, take).run()) return {};
  const bool open_ended = packet.kind() == Kind::support && parameters.support.standard;
  if (!open_ended && !reader.rest_is_padding()) return {};
  return packet;
}

[[gnu::flatten]] Payload write_packet(const Packet& packet, const Parameters& parameters,
                                      const Options& options) {
  Packet copy = packet;
  Payload payload;
  const auto put = [&](std::string_view, uint64_t value, unsigned width) {
    payload.put(value, width);
  };
  Layout(copy, parameters, options, put).run();
  return payload;
}

void for_each_field(const Packet& packet, const Parameters& parameters, const Options& options,
                    const FieldVisitor& visit) {
  Packet copy = packet;
  const auto present = [&](std::string_view name, uint64_t value, unsigned width) {
    if (width > 0) visit(name, value, width);
  };
  Layout(copy, parameters, options, present).run();
}

}  // namespace hartline::etrace
