#include "formats/etrace/encode/stimulus.h"

#include <fmt/format.h>

#include <map>

#include "base/text.h"
#include "formats/etrace/decode/reader.h"
#include "formats/etrace/decode/scanner.h"
#include "formats/etrace/scenario.h"

namespace hartline::etrace {
namespace {

std::vector<std::string> assignments_of(std::string_view settings) {
  std::vector<std::string> words;
  for (const std::string_view word : split(settings, ' ')) {
    if (!word.empty()) words.emplace_back(word);
  }
  return words;
}

void for_each_frame(const std::string& bytes, const Parameters& parameters,
                    const std::function<void(const Frame&)>& visit) {
  MemorySource source(test::bytes_of(bytes));
  Window window;
  window.fill(source, bytes.size());
  Scanner scanner(parameters, [&](uint32_t) -> const Options& { return parameters.options; });
  while (const std::optional<Frame> frame = scanner.next(window)) {
    EXPECT_EQ(frame->fault, "");
    if (frame->type != Frame::Type::filler) visit(*frame);
  }
}

class PacketNamer {
 public:
  explicit PacketNamer(const Parameters& parameters) : parameters_(parameters) {}

  std::string name(const Packet& packet) {
    const uint64_t address = packet.address << parameters_.iaddress_lsb_p;
    switch (packet.kind()) {
      case Kind::sync:
        last_ = address;
        return fmt::format("sync({:x}{})", address, packet.branch == 0 ? ",t" : "");
      case Kind::trap:
        last_ = address;
        return fmt::format("{}({},{:x}{})", packet.interrupt != 0 ? "irq" : "trap", packet.ecause,
                           address, packet.thaddr == 0 ? ",thaddr=0" : "");
      case Kind::context: return fmt::format("context({})", packet.context);
      case Kind::support: {
        constexpr std::array statuses = {"support", "ended_rep", "trace_lost", "ended_ntr"};
        return statuses.at(packet.qual_status) + std::string(packet.dloss != 0 ? "(dloss)" : "");
      }
      default: return name_report(packet);
    }
  }

 private:
  std::string name_report(const Packet& packet) {
    const Brief brief = brief_of(packet, parameters_);
    std::vector<std::string> parts;
    if (brief.is(Brief::addressed)) {
      last_ = AddressRule(parameters_, false)
                  .pc(brief.address, last_, parameters_.options.full_address);
      parts.push_back(fmt::format("{:x}", last_));
    }
    if (brief.is(Brief::indexed)) parts.push_back(std::to_string(packet.index));
    if (brief.is(Brief::counted)) {
      parts.push_back(
          fmt::format("{}{}", packet.branch_count + 31, brief.is(Brief::failed) ? "+failed" : ""));
    }
    std::string outcomes;
    for (unsigned index = 0; index < brief.branches; ++index)
      outcomes += bit(brief.branch_map, index) ? 'n' : 't';
    if (!outcomes.empty())
      parts.push_back(outcomes.size() > 8 ? std::to_string(outcomes.size()) : outcomes);
    const Flags flags = brief.has_target() ? flags_of(packet, parameters_) : Flags{};
    if (flags.notify) parts.emplace_back("notify");
    if (flags.updiscon) parts.emplace_back("updiscon");
    if (flags.returns) parts.push_back(fmt::format("ir={}", *flags.returns));
    const char* kind = brief.is(Brief::counted)   ? "count"
                       : brief.is(Brief::indexed) ? "index"
                       : brief.has_target()       ? "addr"
                                                  : "map";
    return fmt::format("{}({})", kind, fmt::join(parts, ","));
  }

  const Parameters& parameters_;
  uint64_t last_ = 0;
};

class AccessNamer final : public trace::Sink {
 public:
  void take(const trace::Event& event) override {
    if (const auto* access = std::get_if<trace::Access>(&event)) names.push_back(describe(*access));
    if (const auto* gap = std::get_if<trace::Gap>(&event)) names.push_back(gap->message);
  }

  std::vector<std::string> names;
};

}  // namespace

Stimulus::Stimulus(std::string_view settings)
    : encoder(
          {.settings = assignments_of(settings),
           .on_bytes =
               [this](std::span<const uint8_t> more) { bytes.append(more.begin(), more.end()); },
           .on_message = [this](Severity, const std::string& text) { messages.push_back(text); }}),
      settings_("framing=encap " + std::string(settings)) {}

Stimulus& Stimulus::run(std::string_view cycles) {
  for (const std::string& word : assignments_of(cycles)) {
    const std::vector<std::string_view> parts = split(word, '*');
    for (uint64_t count = parts.size() > 1 ? *parse_number(parts[1]) : 1; count > 0; --count)
      run_word(parts[0]);
  }
  return *this;
}

void Stimulus::run_word(std::string_view word) {
  static const std::map<std::string_view, uint8_t> itypes = {
      {"exc", 1},  {"irq", 2}, {"mret", 3}, {"n", 4},     {"t", 5},   {"icall", 8},
      {"call", 9}, {"jr", 10}, {"j", 11},   {"swap", 12}, {"ret", 13}};
  const std::vector<std::string_view> terms = split(word, ',');
  std::map<std::string_view, uint64_t> given;
  IngressBlock block;
  if (terms[0] != "-") block = {std::stoull(std::string(terms[0]), nullptr, 16), 1};
  for (const std::string_view term : std::span(terms).subspan(1)) {
    const std::vector<std::string_view> sides = split(term, '=');
    given[sides[0]] = sides.size() > 1 ? parse_number(sides[1]).value() : 1;
    if (itypes.contains(sides[0])) block.itype = static_cast<Itype>(itypes.at(sides[0]));
  }
  const auto has = [&](std::string_view name) { return given.contains(name); };
  if ((has("exc") || has("irq")) && !has("retires")) block.iretire = 0;
  block.ilastsize = has("short") ? 0 : 1;
  block.sijump = has("si");
  block.notify = has("notify");
  if (has("priv")) held_.priv = static_cast<uint8_t>(given["priv"]);
  if (has("ctx")) held_.context = given["ctx"];
  if (has("time")) held_.time = given["time"];

  const bool stores = has("store");
  const bool accesses = stores || has("load");
  const IngressAccess signals{.dtype = stores ? uint8_t{1} : uint8_t{0},
                              .dsize = 2,
                              .daddr = given["load"] + given["store"],
                              .data = given["data"]};
  encoder.take({.blocks = {&block, 1},
                .accesses = {&signals, accesses ? 1U : 0U},
                .cause = given["exc"] + given["irq"],
                .tval = given["tval"],
                .context = held_.context,
                .time = held_.time,
                .impdef = static_cast<uint32_t>(given["impdef"]),
                .priv = held_.priv,
                .ctype = static_cast<Ctype>(given["ctype"]),
                .trace_on = has("on"),
                .trace_off = has("off"),
                .halted = has("halted"),
                .reset = has("reset")});
}

Stimulus& Stimulus::access(const IngressAccess& signals) {
  encoder.take({.accesses = {&signals, 1}});
  return *this;
}

std::string Stimulus::packets() {
  encoder.take({.halted = true});
  encoder.finish();
  const Parameters parameters = parameters_of(settings_);
  PacketNamer namer(parameters);
  std::vector<std::string> names;
  for_each_frame(bytes, parameters, [&](const Frame& frame) {
    names.push_back(frame.type == Frame::Type::data ? "data" : namer.name(frame.packet));
  });
  return names.empty() ? "" : fmt::format("{}", fmt::join(names.begin() + 1, names.end() - 1, " "));
}

std::vector<std::string> Stimulus::data_payloads() {
  encoder.finish();
  std::vector<std::string> payloads;
  for_each_frame(bytes, parameters_of(settings_), [&](const Frame& frame) {
    if (frame.type == Frame::Type::data)
      payloads.push_back(fmt::format("{:02x}", fmt::join(frame.payload.bytes, " ")));
  });
  return payloads;
}

std::vector<std::string> Stimulus::decoded_accesses() {
  encoder.finish();
  MemorySource source(test::bytes_of(bytes));
  AccessNamer namer;
  read(source, parameters_of(settings_), program::Program({}), namer);
  return namer.names;
}

}  // namespace hartline::etrace
