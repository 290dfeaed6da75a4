// From the data trace signals to `te_data` packets (chapter 8).
#pragma once

#include <map>

#include "formats/etrace/data_packet.h"
#include "formats/etrace/encode/packer.h"

namespace hartline::etrace {

class DataEncoder {
 public:
  DataEncoder(const Parameters& parameters, Packer& packer, Outlet& outlet, Notices& notices);

  /// `dretire` is clear if the access itself is not to be traced.
  void take(const IngressAccess& access);

  /// After a support packet that announces settings.
  void restart();

  /// Reports a loss that no later packet has.
  void finish();

 private:
  void take_access(const IngressAccess& access);
  void take_response(const IngressAccess& access);
  [[nodiscard]] std::optional<std::string> why_inexpressible(const IngressAccess& access,
                                                             uint64_t size) const;
  void code_memory(DataPacket& packet, uint64_t address);
  void code_csr(DataPacket& packet, uint64_t size);
  void code_as_reference(DataPacket& packet, const IngressAccess& access, uint64_t size);
  void code_value(DataPacket& packet, uint64_t size, bool differential_address);
  bool prepare();
  bool send(const DataPacket& packet);

  const Parameters& parameters_;
  DataForm form_;
  Packer& packer_;
  Outlet& outlet_;
  Notices& notices_;

  DataHistory history_;
  uint64_t epoch_ = 0;
  bool lost_ = false;
  std::map<uint32_t, DataPacket> requests_;  // by id, awaiting their data
};

}  // namespace hartline::etrace
