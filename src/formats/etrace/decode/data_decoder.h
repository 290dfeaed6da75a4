// From one hart's `te_data` packets to accesses (chapter 8).
#pragma once

#include <map>

#include "formats/etrace/data_packet.h"
#include "formats/etrace/packet.h"
#include "trace/access.h"

namespace hartline::etrace {

/// A value that is relative to one which the stream has lost is absent.
class DataDecoder {
 public:
  explicit DataDecoder(const Parameters& parameters) : parameters_(parameters) {}

  struct Decoded {
    DataPacket packet;
    trace::Access access;
  };

  /// Nothing if the payload is no packet.
  std::optional<Decoded> take(PayloadView payload, const Options& options);

  /// For each packet of format 3, some of which begin the history afresh (RVET.8.28).
  void take(const Packet& packet);

  /// Packets have been missed.
  void forget();

 private:
  std::optional<uint64_t> address_of(const DataPacket& packet, bool differential);
  trace::Value value_of(uint64_t sent, unsigned bits, uint64_t size, Coding coding);
  void read_as_reference(const DataPacket& packet, const Options& options, trace::Access& access);

  const Parameters& parameters_;
  DataHistory history_;
  bool is_whole_ = false;               // what the history lacks, the encoder's lacks too
  std::map<uint64_t, uint64_t> sizes_;  // of requests, by id
};

}  // namespace hartline::etrace
