// A stream packet by packet, which needs no program.
#pragma once

#include <functional>
#include <optional>

#include "base/stream.h"
#include "formats/etrace/parameters.h"
#include "trace/event.h"

namespace hartline::etrace {

enum class PacketStyle : uint8_t {
  text,   ///< For people: offset, bytes and fields, with what they come to.
  csv,    ///< The reference flow's `.te_inst` table.
  jsonl,  ///< An object a packet.
};

PacketStyle parse_packet_style(std::string_view name);

/// `on_damage` is told of each stretch that holds no packet.
void list_packets(ByteSource& source, const Parameters& parameters,
                  std::optional<uint32_t> only_source, PacketStyle style, ByteSink& output,
                  const std::function<void(const trace::Gap&)>& on_damage);

}  // namespace hartline::etrace
