#include "formats/etrace/encode/data_encoder.h"

#include <fmt/core.h>

#include <utility>

#include "trace/access.h"

namespace hartline::etrace {
namespace {

using trace::AccessType;

unsigned bits_of_size(uint64_t size) {
  return 8U << size;
}

/// Sign-extended, so that it compresses (RVET.8.35).
uint64_t extended(uint64_t value, uint64_t size) {
  return static_cast<uint64_t>(sign_extend(value, bits_of_size(size)));
}

/// Of an extended value, for `data_len` or `op_len`.
uint64_t length_field(uint64_t value) {
  return static_cast<uint64_t>(std::bit_width(bit(value, 63) ? ~value : value)) / 8;
}

bool is_offered(Coding coding, DataCompression compression) {
  return compression == DataCompression::shortest ||
         coding == (compression == DataCompression::exclusive_or ? Coding::exclusive_or
                                                                 : Coding::differential);
}

}  // namespace

DataEncoder::DataEncoder(const Parameters& parameters, Packer& packer, Outlet& outlet,
                         Notices& notices)
    : parameters_(parameters),
      form_{parameters, parameters.options},
      packer_(packer),
      outlet_(outlet),
      notices_(notices) {}

void DataEncoder::restart() {
  history_ = {};
  requests_.clear();
}

void DataEncoder::take(const IngressAccess& access) {
  // A response in the cycle of its own request follows it; any other frees its id first.
  const bool answers_earlier = access.lresp != 0 && requests_.contains(access.lid);
  if (answers_earlier) take_response(access);
  if (access.dretire) take_access(access);
  if (access.lresp != 0 && !answers_earlier) take_response(access);
}

void DataEncoder::take_access(const IngressAccess& access) {
  const auto type = static_cast<AccessType>(access.dtype);
  const bool split = parameters_.data.split_loads;
  const bool paired = is_csr(type) || (is_atomic(type) && !split);  // RVET.4.120
  const uint64_t size = access.dsize - (paired ? 1U : 0U);
  if (type == AccessType::failed_store && !form_.options.no_data)
    return;  // RVET.8.42 alone has it.
  if (const auto why = why_inexpressible(access, size)) {
    return notices_.tell(Severity::fault, "access", [&] {
      return fmt::format("the access at {:#x} is left out: {}", access.daddr, *why);
    });
  }

  const unsigned bits = bits_of_size(size);
  DataPacket packet{.format = is_csr(type)        ? data_format::csr
                              : access.dtype >= 8 ? data_format::atomic
                                                  : data_format::store * access.dtype,
                    .subtype = access.dtype >= 8 ? access.dtype - 8U
                               : is_csr(type)    ? access.dtype - 4U
                                                 : 0,
                    .size = size,
                    .lrid = access.lrid,
                    .operand = !paired      ? access.data
                               : bits == 64 ? access.data_high
                                            : access.data >> bits,
                    .data = access.data,
                    .address = access.daddr};
  if (split && type == AccessType::load && form_.options.no_daddress) {
    requests_[access.lrid] = packet;  // All that is to be traced comes with the response.
    return;
  }
  if (!prepare()) return;
  if (parameters_.has_reference_data()) {
    code_as_reference(packet, access, size);
  } else if (is_csr(type)) {
    code_csr(packet, size);
  } else {
    code_memory(packet, access.daddr);
  }
  if (send(packet) && form_.is_request(packet.format)) requests_[access.lrid] = packet;
}

void DataEncoder::take_response(const IngressAccess& access) {
  const auto request = requests_.extract(access.lid);
  if (request.empty() || !prepare()) return;
  DataPacket packet = request.mapped();
  packet.data = access.ldata;
  if (!form_.is_request(packet.format)) {
    if (access.lresp != load_okay) return;
    code_memory(packet, packet.address);
  } else {
    packet.format = packet.format == data_format::atomic ? data_format::atomic_response
                                                         : data_format::load_response;
    packet.diff = 0;
    if (access.lresp == load_okay) code_value(packet, packet.size, false);
  }
  send(packet);
}

std::optional<std::string> DataEncoder::why_inexpressible(const IngressAccess& access,
                                                          uint64_t size) const {
  const DataParameters& data = parameters_.data;
  const auto type = static_cast<AccessType>(access.dtype);
  if (access_name(type).empty()) return fmt::format("dtype {} is reserved", access.dtype);
  if (access.dtype > 1 && form_.has_only_loads_and_stores()) {
    return "atomic and CSR accesses need dtype_width_p=4";
  }
  if (size > 3) return "a value may have 1 to 8 bytes";
  if (data.split_loads && access.lrid > low_mask(data.lrid_width_p)) {
    return "its id does not fit lrid_width_p";
  }
  if (is_csr(type)) {
    if (size > form_.csr_size()) return "it is wider than a CSR";
    return access.daddr < 4096 ? std::nullopt : std::optional<std::string>("it is no CSR's number");
  }
  const bool ends_with_value =
      !form_.options.no_data && (form_.options.no_daddress || data.split_loads);
  if (size > low_mask(form_.size_bits()) ||
      (ends_with_value && bits_of_size(size) > data.data_width_p)) {
    return "it is wider than data_width_p";
  }
  if (form_.options.no_daddress) return std::nullopt;
  if (access.daddr > low_mask(data.daddress_width_p)) return "it does not fit daddress_width_p";
  if (access.dtype >= 8 && (access.daddr & low_mask(static_cast<unsigned>(size))) != 0) {
    return "no packet has an unaligned atomic access";
  }
  return std::nullopt;
}

void DataEncoder::code_memory(DataPacket& packet, uint64_t address) {
  const auto size = static_cast<unsigned>(packet.size);
  const bool atomic = packet.format == data_format::atomic;
  std::optional<uint64_t> last = std::exchange(history_.addresses.at(size), address);
  if (form_.options.full_daddress || form_.options.no_daddress ||
      (atomic && (last.value_or(0) & low_mask(size)) != 0)) {
    last.reset();
  }
  const int64_t sent = sign_extend(address - last.value_or(0), parameters_.data.daddress_width_p);
  const bool aligned = ((address | last.value_or(0)) & low_mask(size)) == 0;
  packet.address = static_cast<uint64_t>(aligned ? sent >> size : sent);
  if (!aligned && !atomic) packet.format |= 1;

  packet.operand = extended(packet.operand, size);
  packet.op_len = length_field(packet.operand);
  if (form_.options.no_data || form_.is_request(packet.format)) {
    packet.diff = !last ? 0 : atomic && !form_.options.no_data ? 2 : 1;
  } else {
    code_value(packet, size, last.has_value());
  }
}

void DataEncoder::code_csr(DataPacket& packet, uint64_t size) {
  if (form_.options.no_data) {
    const std::optional<uint64_t> last = std::exchange(history_.csr, packet.address);
    if (!last || form_.options.full_daddress) return;
    packet.diff = 1;
    packet.address = (packet.address - *last) & low_mask(12);
    return;
  }
  // The packet does not give a size, so both values are as wide as the hart's CSRs.
  const uint64_t mask = low_mask(bits_of_size(size));
  packet.operand = extended(packet.operand & mask, form_.csr_size());
  packet.op_len = length_field(packet.operand);
  packet.data &= mask;
  code_value(packet, form_.csr_size(), false);
}

/// Tries each value of `diff` that fits the address, and keeps the shortest that is allowed.
void DataEncoder::code_value(DataPacket& packet, uint64_t size, bool differential_address) {
  const DataParameters& data = parameters_.data;
  const uint64_t value = packet.data;
  const std::optional<uint64_t> last = std::exchange(history_.values.at(size), value);
  const bool narrow = data.diff_bits == 1 &&
                      !(packet.format == data_format::load_response ||
                        packet.format == data_format::atomic_response) &&
                      (packet.format == data_format::csr || form_.options.no_daddress);
  std::optional<std::pair<bool, int>> best;
  for (DataPacket trial = {.format = packet.format}; trial.diff < (narrow ? 2U : 4U);
       ++trial.diff) {
    const std::optional<Codings> codings = codings_of(trial, form_);
    if (!codings || codings->differential_address != differential_address) continue;
    const Coding coding = codings->data;
    const bool offered = is_offered(coding, data.compression);
    if (coding != Coding::full && (!last || form_.options.full_data || !offered)) continue;
    const uint64_t sent = extended(coding == Coding::full           ? value
                                   : coding == Coding::exclusive_or ? value ^ *last
                                                                    : value - *last,
                                   size);
    const std::pair rank(!offered, static_cast<int>(std::bit_width(bit(sent, 63) ? ~sent : sent)));
    if (best && *best <= rank) continue;
    best = rank;
    packet.diff = trial.diff;
    packet.data = sent;
    packet.data_len = length_field(sent);
  }
}

/// The reference flow subtracts whatever `diff` says, from addresses that it has already shifted,
/// and treats operands as it does data. It never shortens a value.
void DataEncoder::code_as_reference(DataPacket& packet, const IngressAccess& access,
                                    uint64_t size) {
  const Options& options = form_.options;
  const auto relative = [](uint64_t& field, std::optional<uint64_t>& last, bool full) {
    const uint64_t before = std::exchange(last, field).value_or(0);
    if (!full) field -= before;
  };
  const bool csr = packet.format == data_format::csr;
  const bool atomic = packet.format == data_format::atomic;
  if (!csr) {
    const bool aligned = (packet.address & low_mask(static_cast<unsigned>(size))) == 0;
    packet.address >>= aligned ? size : 0;
    packet.format |= aligned || atomic ? 0U : 1U;
    relative(packet.address, history_.addresses.at(size), options.full_daddress);
  }
  if (options.no_data) {
    packet.diff = options.full_daddress ? 0 : 1;
    return;
  }

  const bool has_address = !options.no_daddress && !csr;
  const bool full_data = options.full_data || (has_address && options.full_daddress);
  packet.diff = !full_data ? 1 : has_address && !options.full_daddress ? 2 : 0;
  packet.data_len = packet.op_len = low_mask(static_cast<unsigned>(size));
  packet.operand &= low_mask(bits_of_size(size));
  packet.data = atomic && !has_address ? access.data : access.data & low_mask(bits_of_size(size));
  std::optional<uint64_t>& last = history_.values.at(size);
  if (atomic) relative(packet.operand, last, full_data);
  relative(packet.data, last, full_data);
  if (csr && !is_read_only_csr(packet.address)) relative(packet.operand, last, full_data);
}

/// Before a packet is made. False if it would be lost.
bool DataEncoder::prepare() {
  if (lost_ && !outlet_.has_lost() && outlet_.has_room(Cargo::data)) {
    packer_.send_support(QualStatus::no_change, true);
    lost_ = false;
    history_ = {};
  }
  lost_ |= outlet_.has_lost();
  if (std::exchange(epoch_, packer_.epoch()) != packer_.epoch()) history_ = {};  // RVET.8.28
  return !lost_;
}

bool DataEncoder::send(const DataPacket& packet) {
  lost_ = !outlet_.send(Cargo::data, write_data_packet(packet, form_));
  return !lost_;
}

void DataEncoder::finish() {
  if (std::exchange(lost_, false)) packer_.send_support(QualStatus::no_change, true);
}

}  // namespace hartline::etrace
