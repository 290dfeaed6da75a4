// From what is to be reported to the packet that reports it best (RVET.9.12).
#pragma once

#include "formats/etrace/encode/notices.h"
#include "formats/etrace/encode/outlet.h"
#include "formats/etrace/encode/retired.h"
#include "formats/etrace/packet.h"
#include "formats/etrace/tables.h"

namespace hartline::etrace {

class Packer {
 public:
  Packer(const Parameters& parameters, Outlet& outlet, Notices& notices);

  /// Takes up the parameters as they now are.
  void configure();

  void add_branch(uint64_t pc, unsigned outcome) {
    if (branches_ < full_map_size) map_ |= uint64_t{outcome} << branches_;
    ++branches_;
    mispredicted_ |= !options_.branch_prediction || tables.predictor.predict(pc) != outcome;
    if (options_.branch_prediction) tables.predictor.learn(pc, outcome);
  }

  [[nodiscard]] bool has_branches() const { return branches_ > 0; }
  [[nodiscard]] bool is_map_full() const { return branches_ >= full_map_size && mispredicted_; }
  /// One more branch may need a packet.
  [[nodiscard]] bool is_nearly_full() const { return branches_ + 1 >= full_map_size; }
  [[nodiscard]] bool is_count_full() const { return branches_ == full_map_size + low_mask(32); }

  /// When the map is full.
  void send_branches();

  /// With the branches so far. `may_index` allows the jump target cache to stand for the address.
  void send_address(uint64_t address, const Flags& flags, bool may_index = false);

  /// These two begin afresh: `resumed` if no path leads up to them.
  void send_sync(const Retired& at, bool resumed);
  void send_trap(const Retired& trap, const Retired& at, bool thaddr, bool resumed);

  void send_context(const Retired& at);
  void send_support(QualStatus status, bool dloss = false, bool enabled = true);

  /// Whether a trap packet can stand for this handler, as implicit exception mode may not allow.
  bool can_lead_to(const Retired& trap, const Retired& handler);

  /// Instruction packets since the last that began afresh.
  [[nodiscard]] uint64_t packets() const { return packets_; }
  /// Counts those, and support packets. Data trace starts afresh with each.
  [[nodiscard]] uint64_t epoch() const { return epoch_; }
  [[nodiscard]] uint64_t last_address() const { return last_address_; }
  [[nodiscard]] uint64_t last_context() const { return last_context_; }

  Tables tables;

 private:
  [[nodiscard]] Packet with_branches() const;
  Packet located(Kind kind, const Retired& at);
  uint64_t address_field(uint64_t address, uint64_t base);
  uint64_t fitted(uint64_t value, unsigned width, std::string_view parameter);
  void send_afresh(const Packet& packet, const Retired& at, bool resumed);
  void send(const Payload& payload, bool is_sync = false);
  [[nodiscard]] Payload payload_of(const Packet& packet) const;

  const Parameters& parameters_;
  const Options& options_;
  Outlet& outlet_;
  Notices& notices_;
  std::array<std::optional<uint64_t>, 3> trap_vectors_;

  uint64_t branches_ = 0;
  uint64_t map_ = 0;
  bool mispredicted_ = false;
  uint64_t last_address_ = 0;
  uint64_t last_context_ = 0;
  uint64_t packets_ = 0;
  uint64_t epoch_ = 0;
  bool has_synced_ = false;
};

}  // namespace hartline::etrace
