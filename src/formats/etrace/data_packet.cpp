#include "formats/etrace/data_packet.h"

namespace hartline::etrace {
namespace {

/// The layout of every data packet, written once, in the manner of `Layout` for `te_inst`.
template <class Io>
class DataLayout {
 public:
  DataLayout(DataPacket& packet, const DataForm& form, const SizeOfRequest& size_of, Io io)
      : p_(packet),
        form_(form),
        widths_(form.parameters.data),
        has_address_(!form.options.no_daddress),
        has_data_(!form.options.no_data),
        size_of_(size_of),
        io_(io) {}

  /// False if the fields so far begin no packet.
  bool run() {
    io_("format", p_.format, form_.has_only_loads_and_stores() ? 2 : 3);
    if (p_.format == data_format::csr) return csr();
    if (p_.format == data_format::atomic) io_("subtype", p_.subtype, 3);
    if (p_.format != data_format::atomic_response) io_("size", p_.size, form_.size_bits());
    if (p_.size > 3) return false;
    if (p_.format == data_format::load_response || p_.format == data_format::atomic_response) {
      return response();
    }
    memory_access();
    return p_.subtype != 7 || !has_data_;
  }

 private:
  void memory_access() {
    const bool atomic = p_.format == data_format::atomic;
    const bool request = form_.is_request(p_.format);
    if (request) io_("lrid", p_.lrid, widths_.lrid_width_p);
    const bool has_values = has_data_ && (atomic || !request);
    io_("diff", p_.diff, !has_values ? 1 : has_address_ ? 2 : widths_.diff_bits);
    if (has_values && atomic) {
      if (request && !has_address_) return last("operand", p_.operand);
      sized("op_len", p_.op_len, p_.size, "operand", p_.operand);
    }
    if (has_values && !request) {
      if (!has_address_) return last("data", p_.data);
      sized("data_len", p_.data_len, p_.size, "data", p_.data);
    }
    io_("address", p_.address, widths_.daddress_width_p);
  }

  bool response() {
    io_("lrid", p_.lrid, widths_.lrid_width_p);
    io_("resp", p_.diff, 2);
    if (p_.format == data_format::atomic_response && size_of_) p_.size = size_of_(p_.lrid);
    if (p_.diff != 0 && p_.format == data_format::load_response) last("data", p_.data);
    if (p_.diff != 0 && p_.format == data_format::atomic_response) {
      sized("data_len", p_.data_len, p_.size, "data", p_.data);
    }
    return widths_.split_loads;
  }

  bool csr() {
    io_("subtype", p_.subtype, 2);
    io_("diff", p_.diff, has_data_ ? widths_.diff_bits : 1);
    if (has_data_) sized("data_len", p_.data_len, form_.csr_size(), "data", p_.data);
    uint64_t high = p_.address >> 6 & 63;
    uint64_t low = p_.address & 63;
    io_("addr_msbs", high, 6);
    if (has_data_ && !is_read_only_csr(high << 6)) {
      sized("op_len", p_.op_len, form_.csr_size(), "operand", p_.operand);
    }
    io_("addr_lsbs", low, 6);
    p_.address = high << 6 | low;
    return p_.subtype != 3;
  }

  void sized(std::string_view length_name, uint64_t& length, uint64_t length_bits,
             std::string_view name, uint64_t& value) {
    io_(length_name, length, static_cast<unsigned>(length_bits));
    io_(name, value, 8 * static_cast<unsigned>(length + 1));
  }

  /// Any bits above the 64th are padding.
  void last(std::string_view name, uint64_t& value) {
    io_(name, value, std::min(widths_.data_width_p, 64U));
  }

  DataPacket& p_;
  const DataForm& form_;
  const DataParameters& widths_;
  bool has_address_;
  bool has_data_;
  const SizeOfRequest& size_of_;
  Io io_;
};

}  // namespace

unsigned DataForm::size_bits() const {  // RVET.8.19
  const auto sizes = static_cast<unsigned>(std::bit_width(parameters.data.data_width_p / 8));
  return std::max(1U, static_cast<unsigned>(std::bit_width(sizes - 1)));
}

std::optional<Codings> codings_of(const DataPacket& packet, const DataForm& form) {
  constexpr std::array by_code = {Coding::full, Coding::exclusive_or, Coding::full,
                                  Coding::differential};
  const uint64_t format = packet.format;
  const Coding coding = by_code.at(packet.diff);
  if (format == data_format::load_response || format == data_format::atomic_response) {
    return packet.diff != 0 ? std::optional(Codings{false, coding}) : std::nullopt;
  }
  if (form.options.no_data || (format < data_format::store && form.is_request(format))) {
    return Codings{packet.diff != 0};
  }
  if (format != data_format::csr && !form.options.no_daddress) {
    return Codings{packet.diff != 0, coding};
  }
  if (packet.diff == 2) return std::nullopt;
  const DataParameters& data = form.parameters.data;
  const bool only_subtracts =
      data.diff_bits == 1 && data.compression == DataCompression::differential;
  return Codings{false, packet.diff == 1 && only_subtracts ? Coding::differential : coding};
}

std::optional<DataPacket> read_data_packet(PayloadView payload, const DataForm& form,
                                           const SizeOfRequest& size_of) {
  DataPacket packet;
  PayloadReader reader(payload);
  const auto take = [&](std::string_view, uint64_t& value, unsigned width) {
    value = reader.take(width);
  };
  if (!DataLayout(packet, form, size_of, take).run()) return std::nullopt;
  // Where a value ends the packet, the bus may be wider than any access that we hold.
  if (form.parameters.data.data_width_p <= 64 && !reader.rest_is_padding()) return std::nullopt;
  return packet;
}

Payload write_data_packet(const DataPacket& packet, const DataForm& form) {
  DataPacket copy = packet;
  Payload payload;
  const auto put = [&](std::string_view, uint64_t value, unsigned width) {
    payload.put(value, width);
  };
  DataLayout(copy, form, {}, put).run();
  return payload;
}

void for_each_field(const DataPacket& packet, const DataForm& form, const FieldVisitor& visit) {
  DataPacket copy = packet;
  const auto present = [&](std::string_view name, uint64_t value, unsigned width) {
    if (width > 0) visit(name, value, width);
  };
  DataLayout(copy, form, {}, present).run();
}

}  // namespace hartline::etrace
