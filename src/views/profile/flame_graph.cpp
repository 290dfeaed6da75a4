// A profile as a flame graph in SVG, with no script.

#include <fmt/core.h>

#include "base/markup.h"
#include "base/text.h"
#include "views/profile/profile.h"

namespace hartline::views {
namespace {

constexpr double graph_width = 1180;
constexpr double graph_margin = 10;
constexpr double narrowest_box = 0.1;
constexpr double letter_width = 7.3;
constexpr uint32_t row_height = 17;

/// A warm colour, the same for a name everywhere.
std::string colour_of(std::string_view name) {
  uint32_t hash = 2166136261;
  for (const char byte : name) hash = (hash ^ static_cast<uint8_t>(byte)) * 16777619;
  return fmt::format("rgb({},{},{})", 225 + hash % 31, 120 + (hash >> 8) % 100,
                     60 + (hash >> 16) % 40);
}

std::string fitted(std::string_view name, double width) {
  const auto room = static_cast<size_t>(std::max(0.0, width - 4) / letter_width);
  if (name.size() <= room) return std::string(name);
  if (room < 3) return {};
  size_t end = room - 1;
  while (end > 0 && (name[end] & 0xc0) == 0x80) --end;  // not within a character
  return std::string(name.substr(0, end)) + "…";
}

}  // namespace

std::string to_svg(const Profile& profile, std::string_view title) {
  const uint64_t whole = profile.whole.instructions;
  const auto pixels = [&](uint64_t count) { return percent(count, whole) * graph_width / 100; };
  uint32_t rows = 0;
  for (const Profile::Stack& stack : profile.stacks) {
    if (pixels(stack.total.instructions) >= narrowest_box) rows = std::max(rows, stack.depth + 1);
  }

  // The outermost is at the top, where a viewer opens, however deep the rest goes.
  constexpr uint32_t top = 34;
  std::string text = fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="monospace" font-size="12">
<rect width="100%" height="100%" fill="white"/>
<text x="{2}" y="22" font-size="15">{3}: {4}</text>
)",
      graph_width + 2 * graph_margin, top + (rows + 1) * row_height, graph_margin,
      xml_escaped(title), counted(whole, "instruction"));
  profile.lay_out([&](const Profile::Stack& stack, uint64_t start) {
    const uint64_t total = stack.total.instructions;
    if (pixels(total) < narrowest_box) return;
    const std::string& name = profile.name(stack.function);
    const double x = graph_margin + pixels(start);
    const uint32_t y = top + stack.depth * row_height;
    text += fmt::format(
        R"(<g><title>{} ({}, {:.2f}%)</title><rect x="{:.2f}" y="{}" width="{:.2f}" height="{}" fill="{}" stroke="white" stroke-width="0.3"/>)",
        xml_escaped(name), counted(total, "instruction"), percent(total, whole), x, y,
        pixels(total), row_height - 1, colour_of(name));
    if (const std::string label = fitted(name, pixels(total)); !label.empty())
      text +=
          fmt::format(R"(<text x="{:.2f}" y="{}">{}</text>)", x + 3, y + 12, xml_escaped(label));
    text += "</g>\n";
  });
  return text + "</svg>\n";
}

}  // namespace hartline::views
