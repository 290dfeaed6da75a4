#include "formats/etrace/decode/packet_listing.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/bits.h"
#include "base/text.h"
#include "formats/etrace/decode/scanner.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

constexpr std::string_view table_header =
    "format,subformat,address,branch,branches,branch_map,branch_count,branch_fmt,context,ecause,"
    "ienable,encoder_mode,interrupt,irreport,irdepth,notify,ioptions,privilege,qual_status,time,"
    "thaddr,tval,updiscon,denable,dloss,doptions";

/// Fields that may be too wide for a JSON reader's numbers.
bool is_wide(std::string_view name) {
  return name == "address" || name == "tval" || name == "context";
}

class PacketPrinter {
 public:
  PacketPrinter(const Parameters& parameters, PacketStyle style)
      : parameters_(parameters),
        style_(style),
        options_(parameters.options),
        rule_(parameters, false) {
    if (style == PacketStyle::csv) put("{}\n", table_header);
  }

  void print(const Frame& frame, std::span<const uint8_t> bytes) {
    if (frame.type == Frame::Type::filler) return;
    if (frame.type != Frame::Type::packet) return print_other(frame, bytes);
    const Packet& packet = frame.packet;
    track_address(packet);
    switch (style_) {
      case PacketStyle::text: print_text(frame, bytes); break;
      case PacketStyle::csv: print_row(packet); break;
      case PacketStyle::jsonl: print_object(frame, bytes); break;
    }
    if (packet.kind() == Kind::support) options_ = announced_options(packet, options_);
  }

  void flush(ByteSink& output) {
    output.write({text_.data(), text_.size()});
    text_.clear();
  }

  [[nodiscard]] const Options& options() const { return options_; }

 private:
  template <class... Args>
  void put(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(fmt::appender(text_), format, std::forward<Args>(args)...);
  }

  /// Adds up differences, so that a packet can be shown with the address it means.
  void track_address(const Packet& packet) {
    const uint64_t sent = packet.address << parameters_.iaddress_lsb_p;
    const Kind kind = packet.kind();
    reports_address_ = true;
    if (kind == Kind::sync || kind == Kind::trap) {
      address_ = rule_.pc(sent);
    } else if ((kind == Kind::address || kind == Kind::branches) &&
               (address_ || options_.full_address)) {
      address_ = rule_.pc(sent, address_.value_or(0), options_.full_address);
    } else {
      reports_address_ = false;
    }
  }

  void print_start(const Frame& frame, std::span<const uint8_t> bytes, std::string_view kind) {
    if (style_ == PacketStyle::text) {
      put("{:>8}  {:<35}  {:<9}", frame.offset, fmt::format("{:02x}", fmt::join(bytes, " ")), kind);
    } else {
      put(R"({{"offset":{},"bytes":"{:02x}","kind":"{}")", frame.offset, fmt::join(bytes, ""),
          kind);
    }
  }

  void print_other(const Frame& frame, std::span<const uint8_t> bytes) {
    if (frame.type != Frame::Type::data) address_.reset();
    if (style_ == PacketStyle::csv) return;
    print_start(frame, bytes, frame.type == Frame::Type::data ? "data" : "damage");
    if (style_ == PacketStyle::text) {
      put(" {}\n", frame.fault);
    } else {
      put("}}\n");
    }
  }

  void print_text(const Frame& frame, std::span<const uint8_t> bytes) {
    const Packet& packet = frame.packet;
    print_start(frame, bytes, kind_name(packet.kind()));
    for_each_field(packet, parameters_, options_,
                   [&](std::string_view name, uint64_t value, unsigned) {
                     if (is_wide(name) || name == "branch_map" || name.ends_with("options")) {
                       put(" {}={:#x}", name, value);
                     } else {
                       put(" {}={}", name, value);
                     }
                   });
    const std::string meaning = meaning_of(packet);
    put("{}{}\n", meaning.empty() ? "" : "  #", meaning);
  }

  [[nodiscard]] std::string meaning_of(const Packet& packet) const {
    std::string words;
    const Kind kind = packet.kind();
    if (kind == Kind::support) {
      constexpr std::array statuses = {"", " ended_rep", " trace_lost", " ended_ntr"};
      return statuses.at(packet.qual_status);
    }
    if (kind == Kind::trap) words = " " + isa::cause_name(packet.ecause, packet.interrupt != 0);
    if (packet.format == 1) {
      words = " ";
      for (unsigned index = 0; index < brief_of(packet, parameters_).branches; ++index) {
        words += bit(packet.branch_map, index) ? 'n' : 't';
      }
    }
    if (reports_address_) words += fmt::format(" -> {:#x}", address_.value_or(0));
    if (kind == Kind::address || kind == Kind::branches) {
      const Flags flags = flags_of(packet, parameters_);
      words += fmt::format("{}{}{}", flags.notify ? " notify" : "",
                           flags.updiscon ? " updiscon" : "", flags.irreport ? " irreport" : "");
    }
    return words;
  }

  void print_object(const Frame& frame, std::span<const uint8_t> bytes) {
    print_start(frame, bytes, kind_name(frame.packet.kind()));
    for_each_field(frame.packet, parameters_, options_,
                   [&](std::string_view name, uint64_t value, unsigned) {
                     if (is_wide(name)) {
                       put(R"(,"{}":"{:#x}")", name, value);
                     } else {
                       put(R"(,"{}":{})", name, value);
                     }
                   });
    if (reports_address_) put(R"(,"pc":"{:#x}")", address_.value_or(0));
    put("}}\n");
  }

  void print_row(const Packet& packet) {
    // The reference flow leaves the data trace fields out unless there is data trace.
    const bool has_data = (packet.denable | packet.dloss | packet.doptions) != 0;
    std::vector<std::string> cells(columns_.size(), "_");
    for_each_field(packet, parameters_, options_,
                   [&](std::string_view name, uint64_t value, unsigned) {
                     const auto column = std::find(columns_.begin(), columns_.end(), name);
                     if (column == columns_.end() || (name.starts_with('d') && !has_data)) return;
                     cells[static_cast<size_t>(column - columns_.begin())] =
                         name == "address" || name == "tval" ? fmt::format("{:x}", value)
                                                             : std::to_string(value);
                   });
    put("{}\n", fmt::join(cells, ","));
  }

  const Parameters& parameters_;
  PacketStyle style_;
  Options options_;
  AddressRule rule_;
  std::vector<std::string_view> columns_ = split(table_header, ',');
  std::optional<uint64_t> address_;
  bool reports_address_ = false;  // the packet in hand does, and `address_` is it
  fmt::memory_buffer text_;
};

}  // namespace

PacketStyle parse_packet_style(std::string_view name) {
  constexpr auto names = std::to_array<std::string_view>({"text", "csv", "jsonl"});
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw Error(ErrorCode::usage, unknown_name("format", name, names));
  return static_cast<PacketStyle>(found - names.begin());
}

void list_packets(ByteSource& source, const Parameters& parameters, PacketStyle style,
                  ByteSink& output, const std::function<void(const trace::Gap&)>& on_damage) {
  constexpr size_t window_size = size_t{8} << 10;
  Scanner scanner(parameters);
  PacketPrinter printer(parameters, style);
  Window window;
  do {
    window.take_rest(window, window.until());
    window.fill(source, window_size);
    while (const std::optional<Frame> frame = scanner.next(window, printer.options())) {
      printer.print(*frame, {window.at(frame->offset), frame->size});
      if (frame->fault.empty()) continue;
      on_damage({0, trace::GapReason::damaged, frame->offset, std::string(frame->fault)});
    }
    printer.flush(output);
  } while (!window.is_last());
}

}  // namespace hartline::etrace
