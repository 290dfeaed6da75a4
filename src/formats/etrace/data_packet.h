// The data trace packet, `te_data`, and its payload bytes (chapter 8).
#pragma once

#include <array>
#include <optional>

#include "formats/etrace/parameters.h"
#include "formats/etrace/payload_bits.h"

namespace hartline::etrace {

/// The values of `format`. Bit 0 of the first two is set if the address is unaligned.
namespace data_format {
constexpr uint64_t load = 0;
constexpr uint64_t store = 2;
constexpr uint64_t load_response = 4;
constexpr uint64_t csr = 5;
constexpr uint64_t atomic = 6;
constexpr uint64_t atomic_response = 7;  ///< Table 36 misprints it as 6.
}  // namespace data_format

/// Fields hold the bits as they are sent. Those that a packet lacks are 0.
struct DataPacket {
  uint64_t format = 0;
  uint64_t subtype = 0;
  uint64_t size = 0;  ///< Not sent in the response to an atomic, whose layout depends on it.
  uint64_t lrid = 0;
  uint64_t diff = 0;  ///< Or `resp`.
  uint64_t op_len = 0;
  uint64_t operand = 0;
  uint64_t data_len = 0;
  uint64_t data = 0;
  uint64_t address = 0;  ///< A CSR's two parts are joined here.

  bool operator==(const DataPacket&) const = default;
};

/// Which of its layouts a packet has under these settings.
struct DataForm {
  const Parameters& parameters;
  const Options& options;

  /// Whether a load or atomic is a request with a response to follow. Where only one of them has
  /// anything to say, the unified packet is used.
  [[nodiscard]] bool is_request(uint64_t format) const {
    return parameters.data.split_loads && !options.no_data &&
           (format == data_format::atomic || (format < data_format::store && !options.no_daddress));
  }

  /// log2 of a CSR's size in bytes, at most.
  [[nodiscard]] unsigned csr_size() const {
    const unsigned width = parameters.has_reference_data() ? parameters.data.data_width_p
                                                           : parameters.iaddress_width_p;
    return width > 32 ? 3 : 2;
  }

  [[nodiscard]] bool has_only_loads_and_stores() const {
    return parameters.data.dtype_width_p == 1 && !parameters.data.split_loads &&
           !parameters.has_reference_data();
  }

  [[nodiscard]] unsigned size_bits() const;
};

/// How a value is sent, given the last one of its size (RVET.8.31).
enum class Coding : uint8_t { full, exclusive_or, differential };

/// What the `diff` or `resp` field says.
struct Codings {
  bool differential_address = false;
  Coding data = Coding::full;

  bool operator==(const Codings&) const = default;
};

/// Nothing if the field has a reserved value, or says that a load failed.
std::optional<Codings> codings_of(const DataPacket& packet, const DataForm& form);

/// What later packets are relative to, by `size` (RVET.8.29).
struct DataHistory {
  std::array<std::optional<uint64_t>, 4> addresses;
  std::array<std::optional<uint64_t>, 4> values;
  std::optional<uint64_t> csr;
};

constexpr bool is_read_only_csr(uint64_t number) {
  return number >> 10 == 3;
}

/// Gives the `size` of the request that has an id.
using SizeOfRequest = std::function<uint64_t(uint64_t lrid)>;

std::optional<DataPacket> read_data_packet(PayloadView payload, const DataForm& form,
                                           const SizeOfRequest& size_of);
Payload write_data_packet(const DataPacket& packet, const DataForm& form);
void for_each_field(const DataPacket& packet, const DataForm& form, const FieldVisitor& visit);

}  // namespace hartline::etrace
