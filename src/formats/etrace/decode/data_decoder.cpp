#include "formats/etrace/decode/data_decoder.h"

namespace hartline::etrace {
namespace {

using trace::AccessType;
using trace::Value;

AccessType type_of(const DataPacket& packet) {
  switch (packet.format) {
    case data_format::csr: return static_cast<AccessType>(4 + packet.subtype);
    case data_format::atomic: return static_cast<AccessType>(8 + packet.subtype);
    case data_format::store:
    case data_format::store + 1: return AccessType::store;
    default: return AccessType::load;
  }
}

unsigned bits_in(uint64_t length_field) {
  return 8 * static_cast<unsigned>(length_field + 1);
}

uint64_t resized(uint64_t sent, unsigned bits, uint64_t size) {
  return static_cast<uint64_t>(sign_extend(sent, bits)) & low_mask(8U << size);
}

bool is_unaligned(const DataPacket& packet) {
  return packet.format < data_format::load_response && bit(packet.format, 0);
}

}  // namespace

void DataDecoder::take(const Packet& packet) {
  const Kind kind = packet.kind();
  if (kind == Kind::context ||
      (kind == Kind::support && packet.dloss == 0 && !parameters_.has_reference_data())) {
    return;
  }
  history_ = {};
  is_whole_ = true;
}

void DataDecoder::forget() {
  history_ = {};
  is_whole_ = false;
}

std::optional<DataDecoder::Decoded> DataDecoder::take(PayloadView payload, const Options& options) {
  const DataForm form{parameters_, options};
  const std::optional<DataPacket> read = read_data_packet(
      payload, form, [&](uint64_t id) { return sizes_.contains(id) ? sizes_[id] : 3; });
  if (!read) return std::nullopt;
  const DataPacket& packet = *read;
  const bool csr = packet.format == data_format::csr;
  const bool request = form.is_request(packet.format);
  const bool response =
      packet.format == data_format::load_response || packet.format == data_format::atomic_response;
  const std::optional<Codings> codings = codings_of(packet, form);
  if (!codings && !response) return std::nullopt;

  const uint64_t size = csr ? form.csr_size() : packet.size;
  trace::Access access{.type = type_of(packet), .size = static_cast<uint8_t>(1U << size)};
  if (request || response) {
    access.part = request ? trace::Access::Part::request : trace::Access::Part::response;
    access.tag = static_cast<uint32_t>(packet.lrid);
    access.error = !codings;
    if (request) sizes_[packet.lrid] = size;
  }
  if (parameters_.has_reference_data()) {
    read_as_reference(packet, options, access);
    return Decoded{packet, access};
  }
  if (!codings) return Decoded{packet, access};

  if (!response && (csr || !options.no_daddress)) {
    access.address = address_of(packet, codings->differential_address);
  }
  if (options.no_data) return Decoded{packet, access};
  const unsigned whole = std::min(parameters_.data.data_width_p, 64U);
  const bool ends_packet =
      packet.format == data_format::load_response || (options.no_daddress && !csr && !response);
  if (packet.format == data_format::atomic || (csr && !is_read_only_csr(packet.address))) {
    access.operand = Value::of(
        resized(packet.operand, request && ends_packet ? whole : bits_in(packet.op_len), size));
  }
  if (!request) {
    access.data =
        value_of(packet.data, ends_packet ? whole : bits_in(packet.data_len), size, codings->data);
  }
  return Decoded{packet, access};
}

std::optional<uint64_t> DataDecoder::address_of(const DataPacket& packet, bool differential) {
  const bool csr = packet.format == data_format::csr;
  std::optional<uint64_t>& last = csr ? history_.csr : history_.addresses.at(packet.size);
  if (differential && !last) return std::nullopt;
  const uint64_t sent = packet.address << (csr || is_unaligned(packet) ? 0 : packet.size);
  last =
      (sent + (differential ? *last : 0)) & low_mask(csr ? 12 : parameters_.data.daddress_width_p);
  return last;
}

Value DataDecoder::value_of(uint64_t sent, unsigned bits, uint64_t size, Coding coding) {
  std::optional<uint64_t>& last = history_.values.at(size);
  if (coding != Coding::full && !last) return {};
  const uint64_t value = resized(sent, bits, size);
  last = coding == Coding::full           ? value
         : coding == Coding::exclusive_or ? value ^ *last
                                          : (value + *last) & low_mask(8U << size);
  return Value::of(*last);
}

/// There `diff` says nothing: the settings tell whether a field is a difference, and the first of
/// each size is whole regardless.
void DataDecoder::read_as_reference(const DataPacket& packet, const Options& options,
                                    trace::Access& access) {
  const auto restored = [&](uint64_t sent, std::optional<uint64_t>& last, bool full) {
    if (full || last || is_whole_) last = sent + (full ? 0 : last.value_or(0));
    return last;
  };
  const bool csr = packet.format == data_format::csr;
  const auto size = static_cast<unsigned>(csr && !options.no_data ? std::bit_width(packet.data_len)
                                                                  : packet.size);
  if (csr) {
    access.address = packet.address;
    if (!options.no_data) access.size = static_cast<uint8_t>(1U << size);
  } else if (!options.no_daddress) {
    access.address = restored(packet.address, history_.addresses.at(size), options.full_daddress);
    if (access.address) {
      const uint64_t mask = low_mask(parameters_.data.daddress_width_p);
      access.address = *access.address << (is_unaligned(packet) ? 0 : size) & mask;
    }
  }
  if (options.no_data) return;

  const bool full = options.full_data || (!csr && !options.no_daddress && options.full_daddress);
  const auto value = [&](uint64_t sent) {
    const std::optional<uint64_t> whole = restored(sent, history_.values.at(size), full);
    return whole ? Value::of(*whole & low_mask(8U << size)) : Value{};
  };
  if (packet.format == data_format::atomic) access.operand = value(packet.operand);
  access.data = value(packet.data);
  if (csr && !is_read_only_csr(packet.address)) access.operand = value(packet.operand);
}

}  // namespace hartline::etrace
