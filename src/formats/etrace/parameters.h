// What must be known about an encoder to write or read its packets: the hardware's parameters
// (RVET.10.4, RVET.10.5), its controls (chapter 2) and its transport.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "formats/etrace/discovery.h"
#include "formats/etrace/filter_rules.h"

namespace hartline::etrace {

/// What a support packet can announce, and so what may change along a stream.
struct Options {
  bool implicit_return = false;
  bool implicit_exception = false;
  bool full_address = false;
  bool jump_target_cache = false;
  bool branch_prediction = false;
  bool sijump = false;
  bool irets = false;            ///< The draft's count of returns stands in for `irdepth`.
  bool resync_disabled = false;  ///< By the draft, the tables then outlast a sync packet.

  bool no_daddress = false;
  bool no_data = false;
  bool full_daddress = false;
  bool full_data = false;

  // Only the draft's support packet announces these.
  bool notime_p = true;
  unsigned time_width_p = 1;
  unsigned f0s_width_p = 0;
  unsigned return_stack_size_p = 0;
  unsigned call_counter_size_p = 0;
  unsigned bpred_size_p = 0;
  unsigned cache_size_p = 0;

  [[nodiscard]] unsigned time_bits() const { return notime_p ? 0 : time_width_p; }
  [[nodiscard]] unsigned irdepth_bits() const {
    return irets ? 8
                 : return_stack_size_p + (return_stack_size_p > 0 ? 1 : 0) + call_counter_size_p;
  }

  /// Whether the path depends on a table that encoder and decoder both keep.
  [[nodiscard]] bool uses_tables() const {
    return implicit_return || branch_prediction || jump_target_cache;
  }

  bool operator==(const Options&) const = default;
};

/// One bit of `ioptions` or `doptions`.
struct OptionBit {
  bool Options::*option = nullptr;  ///< Null for a bit that means nothing here.
  bool inverted = false;

  bool operator==(const OptionBit&) const = default;
};

/// The parts of a support packet that the specification leaves to the vendor (RVET.7.53).
struct SupportLayout {
  std::vector<OptionBit> ioptions = {{&Options::implicit_return},
                                     {&Options::implicit_exception},
                                     {&Options::full_address},
                                     {&Options::jump_target_cache},
                                     {&Options::branch_prediction}};
  std::vector<OptionBit> doptions = {{&Options::no_daddress},
                                     {&Options::no_data},
                                     {&Options::full_daddress},
                                     {&Options::full_data}};
  unsigned encoder_mode_bits = 1;
  bool standard = false;  ///< The draft's packet, which gives the sizes of the tables too.
};

enum class Framing : uint8_t {
  reference,  ///< The reference flow's files: a header byte of length and type.
  encap,      ///< The standard encapsulation.
  siemens,    ///< The same, with a 6-bit source, a 2-bit type and a 16-bit timestamp.
  atb,        ///< The bytes of one ATB id: a header of length and a timestamp flag (RVET.7.7).
};

enum class Timestamps : uint8_t { none, sync, all };

/// What is absent is as the framing has it.
struct Transport {
  Framing framing = Framing::reference;
  std::optional<unsigned> source_bits;
  std::optional<unsigned> type_bits;
  std::optional<unsigned> timestamp_bytes;
  unsigned block_size = 0;       ///< If not 0, no packet crosses a multiple of it (RVET.7.19).
  std::optional<uint64_t> wrap;  ///< The offset of the oldest byte in a circular buffer.

  // For writing
  bool inhibit_source = false;
  unsigned source_id = 0;
  unsigned flow = 0;
  Timestamps timestamps = Timestamps::none;  ///< Which packets have one.
  unsigned alignment = 0;                    ///< If not 0, each packet starts at a multiple of it.
  unsigned null_interval = 0;                ///< If not 0, the bytes between runs of null packets.

  bool operator==(const Transport&) const = default;
};

enum class DataCompression : uint8_t { shortest, exclusive_or, differential };

struct DataParameters {
  unsigned daddress_width_p = 32;
  unsigned data_width_p = 32;
  unsigned dtype_width_p = 1;
  unsigned iaddr_lsbs_width_p = 1;
  unsigned lrid_width_p = 1;
  bool split_loads = false;
  unsigned diff_bits = 2;  ///< Of a packet with no address (RVET.8.33).
  DataCompression compression = DataCompression::shortest;
  /// The reference flow's departures from chapter 8. By default, for its framing alone.
  std::optional<bool> reference_dialect;
};

enum class ResyncMode : uint8_t { off, packets, cycles, halfwords };

/// What only an encoder needs.
struct Controls {
  bool active = true;
  bool enable = true;
  bool inst_tracing = true;
  bool data_tracing = false;
  bool inst_trigger = true;
  bool data_trigger = true;
  ResyncMode resync_mode = ResyncMode::packets;
  unsigned resync_max = 8;  ///< The interval is 2^(resync_max + 4).

  unsigned buffer_size = 0;  ///< In bytes; 0 for no bound.
  unsigned drain_bytes = 1;  ///< Leave the buffer in each `drain_cycles`.
  unsigned drain_cycles = 1;
  bool inst_stall = false;
  bool data_stall = false;
  bool data_drop = false;

  FilterRules filters;
};

/// The hart's side of the ingress port.
struct Port {
  unsigned itype_width_p = 4;
  unsigned retires_p = 1;
  unsigned blocks_p = 1;
  // How the signals are derived from another format
  bool ecall_retires = false;
  bool trap_return_is_jump = false;  ///< `itype` 6 or 14 and not 3, as in the reference flow.
};

/// The defaults are those of RVET.10.14.
struct Parameters {
  unsigned iaddress_width_p = 32;
  unsigned iaddress_lsb_p = 1;
  unsigned privilege_width_p = 2;
  bool nocontext_p = true;
  unsigned context_width_p = 1;
  unsigned ecause_width_p = 4;

  Options options;  ///< In force until the first support packet.
  /// mtvec, stvec and vstvec, for implicit exception mode.
  std::array<std::optional<uint64_t>, 3> trap_vectors;
  SupportLayout support;
  Transport transport;
  DataParameters data;
  Controls controls;
  Port port;
  /// From IP-XACT files. A setting may give one's value, and with it the parameters in it.
  std::vector<DiscoveryRegister> registers;

  [[nodiscard]] unsigned address_bits() const { return iaddress_width_p - iaddress_lsb_p; }
  [[nodiscard]] unsigned context_bits() const { return nocontext_p ? 0 : context_width_p; }
  [[nodiscard]] bool has_reference_data() const {
    return data.reference_dialect.value_or(transport.framing == Framing::reference);
  }
};

}  // namespace hartline::etrace
