// The instruction trace packet, `te_inst`, and its payload bytes (chapter 7).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "formats/etrace/parameters.h"
#include "formats/etrace/payload_bits.h"

namespace hartline::etrace {

enum class Kind : uint8_t {
  branch_count,  ///< Format 0, subformat 0
  jump_index,    ///< Format 0, subformat 1
  full_map,      ///< Format 1 with no address
  branches,      ///< Format 1 with one
  address,       ///< Format 2
  sync,          ///< Format 3, and so are the rest
  trap,
  context,
  support,
};
constexpr size_t kind_count = 9;

std::string_view kind_name(Kind kind);

enum class QualStatus : uint8_t { no_change, ended_rep, trace_lost, ended_ntr };

/// How many branches a format 1 packet with no address reports.
constexpr unsigned full_map_size = 31;

/// Fields hold the bits as they are sent: an address is not shifted, and `notify`, `updiscon` and
/// `irreport` are relative to the bit before. Those that a packet lacks are 0.
struct Packet {
  uint64_t format = 0;
  uint64_t subformat = 0;

  uint64_t branches = 0;
  uint64_t branch_map = 0;  ///< Oldest first from bit 0; 0 is taken.
  uint64_t branch_count = 0;
  uint64_t branch_fmt = 0;
  uint64_t index = 0;
  uint64_t address = 0;
  uint64_t notify = 0;
  uint64_t updiscon = 0;
  uint64_t irreport = 0;
  uint64_t irdepth = 0;  ///< Or `irets`.

  uint64_t branch = 0;
  uint64_t privilege = 0;
  uint64_t time = 0;
  uint64_t context = 0;
  uint64_t ecause = 0;
  uint64_t interrupt = 0;
  uint64_t thaddr = 0;
  uint64_t tval = 0;

  uint64_t ienable = 0;
  uint64_t encoder_mode = 0;
  uint64_t qual_status = 0;
  uint64_t ioptions = 0;
  uint64_t denable = 0;
  uint64_t dloss = 0;
  uint64_t doptions = 0;
  /// Of the draft's support packet: `time_width` to `cache_size`, and `mmacas_ext`.
  uint64_t sizes = 0;
  uint64_t mmacas_ext = 0;

  [[nodiscard]] Kind kind() const;

  /// Whether decoding can begin here: the packet gives the whole address of an instruction.
  [[nodiscard]] bool is_entry_point() const {
    return kind() == Kind::sync || (kind() == Kind::trap && thaddr != 0);
  }

  bool operator==(const Packet&) const = default;
};

/// The width of `branch_map` when it holds this many branches, 1 to 31.
unsigned branch_map_bits(uint64_t branches);

/// The values of `branch_fmt`.
constexpr uint64_t count_alone = 0;
constexpr uint64_t count_to_address = 2;
constexpr uint64_t count_to_failed_branch = 3;

/// The flags of RVET.7.67, no longer relative to one another. They are seldom set.
struct Flags {
  bool notify = false;
  bool updiscon = false;
  std::optional<uint32_t> returns = {};  ///< `irdepth` or `irets`, if `irreport` is set.

  [[nodiscard]] bool any() const { return notify || updiscon || returns; }

  bool operator==(const Flags&) const = default;
};

/// For a packet of format 0, 1 or 2.
Flags flags_of(const Packet& packet, const Parameters& parameters);

/// The packet's other fields must be complete.
void set_flags(Packet& packet, const Flags& flags, const Parameters& parameters);

/// The options after a support packet. Those that it has no field for stay as in `before`.
Options announced_options(const Packet& support, const SupportLayout& layout,
                          const Options& before);

/// The support packet that announces them. Throws if one does not fit its field.
Packet support_packet(const Options& options, const SupportLayout& layout);

/// Nothing if it is not a packet under these parameters, as when it goes on past the last field
/// with anything but padding.
std::optional<Packet> read_packet(PayloadView payload, const Parameters& parameters,
                                  const Options& options);

Payload write_packet(const Packet& packet, const Parameters& parameters, const Options& options);

/// The fields that the packet has, in the order in which they are sent.
void for_each_field(const Packet& packet, const Parameters& parameters, const Options& options,
                    const FieldVisitor& visit);

}  // namespace hartline::etrace
