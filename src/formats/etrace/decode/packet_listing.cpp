#include "formats/etrace/decode/packet_listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/bits.h"
#include "base/text.h"
#include "formats/etrace/decode/data_decoder.h"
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
  return name == "address" || name == "tval" || name == "context" || name == "data" ||
         name == "operand";
}

class PacketPrinter {
 public:
  PacketPrinter(const Parameters& parameters, PacketStyle style)
      : parameters_(parameters),
        style_(style),
        rule_(parameters, false),
        has_sources_(Envelope(parameters).source_bits() > 0) {
    if (style == PacketStyle::csv) put("{}\n", table_header);
  }

  /// The frame's fault is set if it proves to be no packet.
  void print(Frame& frame, std::span<const uint8_t> bytes) {
    if (frame.type == Frame::Type::filler) return;
    source_ = &source(frame.label.source);
    if (frame.type == Frame::Type::data) return print_data(frame, bytes);
    if (frame.type != Frame::Type::packet) return print_other(frame, bytes);
    const Packet& packet = frame.packet;
    Options& options = source_->options;
    track_address(packet);
    if (style_ == PacketStyle::csv) {
      print_row(packet);
    } else {
      print_start(frame, bytes, kind_name(packet.kind()));
      for_each_field(packet, parameters_, options, field_printer());
      print_end(meaning_of(packet), "pc", reports_address_ ? source_->address : std::nullopt);
    }
    if (packet.format == 3) source_->data.take(packet);
    if (packet.kind() == Kind::support)
      options = announced_options(packet, parameters_.support, options);
  }

  void flush(ByteSink& output) {
    output.write({text_.data(), text_.size()});
    text_.clear();
  }

  const Options& options(uint32_t id) { return source(id).options; }

 private:
  struct Source {
    Options options;
    DataDecoder data;
    std::optional<uint64_t> address = {};  // the last reported
  };

  Source& source(uint32_t id) {
    const auto known = sources_.find(id);
    if (known != sources_.end()) return known->second;
    return sources_.emplace(id, Source{parameters_.options, DataDecoder(parameters_)})
        .first->second;
  }

  template <class... Args>
  void put(fmt::format_string<Args...> format, Args&&... args) {
    fmt::format_to(fmt::appender(text_), format, std::forward<Args>(args)...);
  }

  /// Adds up differences, so that a packet can be shown with the address it means.
  void track_address(const Packet& packet) {
    const Options& options = source_->options;
    std::optional<uint64_t>& address = source_->address;
    const uint64_t sent = packet.address << parameters_.iaddress_lsb_p;
    const Kind kind = packet.kind();
    const bool left_out =
        kind == Kind::jump_index || (packet.thaddr != 0 && options.implicit_exception);
    reports_address_ = true;
    if (left_out) {
      address.reset();
    } else if (kind == Kind::sync || kind == Kind::trap) {
      address = rule_.pc(sent);
    } else if (packet.format != 3 && brief_of(packet, parameters_).has_target() &&
               (address || options.full_address)) {
      address = rule_.pc(sent, address.value_or(0), options.full_address);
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
    if (has_sources_ && frame.fault.empty()) field_printer()("source", frame.label.source, 0);
    if (frame.label.timestamp) field_printer()("timestamp", *frame.label.timestamp, 0);
  }

  FieldVisitor field_printer() {
    return [this](std::string_view name, uint64_t value, unsigned) {
      if (style_ == PacketStyle::jsonl) {
        is_wide(name) ? put(R"(,"{}":"{:#x}")", name, value) : put(R"(,"{}":{})", name, value);
      } else if (is_wide(name) || name == "branch_map" || name == "sizes" ||
                 name.ends_with("options")) {
        put(" {}={:#x}", name, value);
      } else {
        put(" {}={}", name, value);
      }
    };
  }

  /// People get the `meaning`, and scripts the address that it comes to.
  void print_end(std::string_view meaning, std::string_view key, std::optional<uint64_t> address) {
    if (style_ == PacketStyle::text) return put("{}{}\n", meaning.empty() ? "" : "  #", meaning);
    if (address) put(R"(,"{}":"{:#x}")", key, *address);
    put("}}\n");
  }

  void print_other(const Frame& frame, std::span<const uint8_t> bytes) {
    const bool foreign = frame.type == Frame::Type::foreign;
    for (auto& [id, each] : sources_) {
      if (foreign) break;
      each.address.reset();
      each.data.forget();
    }
    if (style_ == PacketStyle::csv) return;
    print_start(frame, bytes, foreign ? "foreign" : "damage");
    print_end(foreign ? "" : fmt::format(" {}", frame.fault), {}, {});
  }

  void print_data(Frame& frame, std::span<const uint8_t> bytes) {
    const auto decoded = source_->data.take(frame.payload, source_->options);
    if (!decoded) {
      frame.fault = "not a valid data packet";
      return print_other(frame, bytes);
    }
    if (style_ == PacketStyle::csv) return;
    print_start(frame, bytes, "data");
    for_each_field(decoded->packet, {parameters_, source_->options}, field_printer());
    print_end(" " + describe(decoded->access), "daddr", decoded->access.address);
  }

  [[nodiscard]] std::string meaning_of(const Packet& packet) const {
    std::string words;
    const Kind kind = packet.kind();
    if (kind == Kind::support) {
      constexpr std::array statuses = {"", " ended_rep", " trace_lost", " ended_ntr"};
      return statuses.at(packet.qual_status);
    }
    if (kind == Kind::trap) words = " " + isa::cause_name(packet.ecause, packet.interrupt != 0);
    if (packet.format == 1 || packet.branches > 0) {
      words = " ";
      for (unsigned index = 0; index < brief_of(packet, parameters_).branches; ++index) {
        words += bit(packet.branch_map, index) ? 'n' : 't';
      }
    }
    if (reports_address_ && source_->address) words += fmt::format(" -> {:#x}", *source_->address);
    if (packet.format != 3 && brief_of(packet, parameters_).has_target()) {
      const Flags flags = flags_of(packet, parameters_);
      words += fmt::format("{}{}{}", flags.notify ? " notify" : "",
                           flags.updiscon ? " updiscon" : "", flags.returns ? " irreport" : "");
    }
    return words;
  }

  void print_row(const Packet& packet) {
    // The reference flow leaves the data trace fields out unless there is data trace.
    const bool has_data = (packet.denable | packet.dloss | packet.doptions) != 0;
    std::vector<std::string> cells(columns_.size(), "_");
    for_each_field(packet, parameters_, source_->options,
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
  AddressRule rule_;
  bool has_sources_;
  std::map<uint32_t, Source> sources_;
  Source* source_ = nullptr;  // of the packet in hand
  std::vector<std::string_view> columns_ = split(table_header, ',');
  bool reports_address_ = false;  // the packet in hand does, and its source has it
  fmt::memory_buffer text_;
};

}  // namespace

PacketStyle parse_packet_style(std::string_view name) {
  constexpr auto names = std::to_array<std::string_view>({"text", "csv", "jsonl"});
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw Error(ErrorCode::usage, unknown_name("format", name, names));
  return static_cast<PacketStyle>(found - names.begin());
}

void list_packets(ByteSource& source, const Parameters& parameters,
                  std::optional<uint32_t> only_source, PacketStyle style, ByteSink& output,
                  const std::function<void(const trace::Gap&)>& on_damage) {
  constexpr size_t window_size = size_t{8} << 10;
  PacketPrinter printer(parameters, style);
  Scanner scanner(parameters, [&](uint32_t id) -> const Options& { return printer.options(id); });
  Window window;
  do {
    window.take_rest(window, window.until());
    window.fill(source, window_size);
    while (std::optional<Frame> frame = scanner.next(window)) {
      if (frame->fault.empty() && frame->label.source != only_source.value_or(frame->label.source))
        continue;
      printer.print(*frame, {window.at(frame->offset), frame->size});
      if (frame->fault.empty()) continue;
      on_damage({0, trace::GapReason::damaged, frame->offset, std::string(frame->fault)});
    }
    printer.flush(output);
  } while (!window.is_last());
}

}  // namespace hartline::etrace
