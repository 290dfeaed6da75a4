// The result of comparing packets, for people and for scripts.

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "formats/etrace/decode/packet_comparer.h"

namespace hartline::etrace {
namespace {

struct FieldRow {
  std::string_view name;
  std::array<std::string, 2> values;  // by side

  [[nodiscard]] bool differs() const { return values[0] != values[1]; }
};

/// The packet's kind, and then every field that either side has.
std::vector<FieldRow> field_rows(const PacketComparer::Difference& difference) {
  std::vector<FieldRow> rows{{"packet", {"nothing", "nothing"}}};
  for (size_t side = 0; side < 2; ++side) {
    const std::optional<SplitPacket>& packet = difference.packets.at(side);
    if (!packet) continue;
    rows[0].values.at(side) = packet->fault.empty() ? packet->kind : packet->fault;
    for (const SplitPacket::Field& field : packet->fields) {
      auto row = std::find_if(rows.begin(), rows.end(),
                              [&](const FieldRow& each) { return each.name == field.name; });
      if (row == rows.end()) row = rows.insert(row, {field.name, {"-", "-"}});
      row->values.at(side) = fmt::format("{:#x}", field.value);
    }
  }
  return rows;
}

const FieldRow& first_wrong(const std::vector<FieldRow>& rows) {
  const auto found = std::find_if(rows.begin(), rows.end(), std::mem_fn(&FieldRow::differs));
  return found != rows.end() ? *found : rows.front();
}

std::string packet_line(std::string_view mark, const SplitPacket& packet) {
  return fmt::format("  {:<9} byte {:<8} {:<9} {:02x}\n", mark, packet.offset, packet.kind,
                     fmt::join(packet.bytes, " "));
}

std::string difference_text(const PacketComparer::Difference& difference,
                            const std::array<std::string, 2>& names) {
  const auto& [expected, seen] = difference.packets;
  const std::vector<FieldRow> rows = field_rows(difference);
  const std::string_view field = first_wrong(rows).name;
  const std::string what = !seen                  ? "is missing"
                           : !seen->fault.empty() ? fmt::format("is damaged: {}", seen->fault)
                           : !expected            ? "is one too many"
                           : field == "packet"    ? "is of the wrong kind"
                                                  : fmt::format("has the wrong {}", field);
  std::string text = fmt::format("{}{}: error: packet {} {}\n  source {}, against {}\n", names[1],
                                 seen ? fmt::format(": byte {}", seen->offset) : "",
                                 difference.index, what, difference.source, names[0]);
  for (const SplitPacket& packet : difference.before) text += packet_line("equal", packet);
  if (expected) text += packet_line("expected", *expected);
  if (seen) text += packet_line("seen", *seen);
  text += fmt::format("\n    {:<14} {:<20} {}\n", "", "expected", "seen");
  for (const FieldRow& row : rows) {
    text += fmt::format("  {} {:<14} {:<20} {}\n", row.differs() ? '>' : ' ', row.name,
                        row.values[0], row.values[1]);
  }
  return text + '\n';
}

}  // namespace

std::string to_text(const PacketComparer& comparer, const std::array<std::string, 2>& names) {
  const std::string equal = counted(comparer.equal(), "packet");
  if (comparer.difference()) {
    return difference_text(*comparer.difference(), names) +
           fmt::format("FAIL: the streams part after {}.\n", equal);
  }
  if (!comparer.passes()) return "FAIL: there is no packet to compare.\n";
  std::string text = fmt::format("PASS: no difference in {}.\n", equal);
  if (comparer.unlike_in_size() > 0) {
    text += fmt::format("  The same fields have another length in {}.\n",
                        counted(comparer.unlike_in_size(), "packet"));
  }
  return text;
}

std::string to_json(const PacketComparer& comparer) {
  using Json = nlohmann::ordered_json;
  const std::optional<PacketComparer::Difference>& difference = comparer.difference();
  Json object{{"result", comparer.passes() ? "pass" : "fail"},
              {"steps", comparer.equal() + (difference ? 1 : 0)},
              {"mismatch_count", difference ? 1 : 0},
              {"mismatches", Json::array()},
              {"unlike_in_size", comparer.unlike_in_size()}};
  if (difference) {
    const auto json_of = [](const FieldRow& row) {
      return Json{{"field", row.name}, {"expected", row.values[0]}, {"seen", row.values[1]}};
    };
    const std::vector<FieldRow> rows = field_rows(*difference);
    Json mismatch{{"index", difference->index}, {"hart", difference->source}};
    if (const auto& seen = difference->packets[PacketComparer::seen])
      mismatch["offset"] = seen->offset;
    mismatch.update(json_of(first_wrong(rows)));
    for (const FieldRow& row : rows) {
      if (row.differs()) mismatch["fields"].push_back(json_of(row));
    }
    object["mismatches"].push_back(mismatch);
  }
  return object.dump(2) + '\n';
}

}  // namespace hartline::etrace
