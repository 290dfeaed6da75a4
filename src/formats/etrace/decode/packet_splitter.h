// From bytes that are pushed in pieces of any size to packets with their fields.
#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "formats/etrace/decode/data_decoder.h"
#include "formats/etrace/envelope.h"

namespace hartline::etrace {

struct SplitPacket {
  struct Field {
    std::string_view name;
    uint64_t value;

    bool operator==(const Field&) const = default;
  };

  uint64_t offset = 0;
  uint32_t source = 0;
  std::string_view kind = {};
  std::vector<uint8_t> bytes = {};
  std::vector<Field> fields = {};  ///< In the order in which they are sent.
  std::string_view fault = {};     ///< Why it is no packet, if it is not.
};

/// The stream starts at a packet. Null packets and those of other protocols are passed over.
class PacketSplitter {
 public:
  /// The parameters must outlast it.
  explicit PacketSplitter(const Parameters& parameters)
      : parameters_(parameters), envelope_(parameters) {}

  void push(std::span<const uint8_t> bytes);

  /// Nothing until a whole packet is there. Nothing follows one that has a fault.
  std::optional<SplitPacket> next();

  /// At the end of the stream: the start of a packet, if there is one.
  [[nodiscard]] std::optional<SplitPacket> rest() const;

 private:
  struct Source {
    Options options;
    DataDecoder data;
  };

  void read_fields(const Envelope::Opened& opened, SplitPacket& packet);

  const Parameters& parameters_;
  Envelope envelope_;
  std::map<uint32_t, Source> sources_;
  std::vector<uint8_t> bytes_;
  size_t used_ = 0;
  uint64_t offset_ = 0;  // of the first that is not used
  bool is_lost_ = false;
};

}  // namespace hartline::etrace
