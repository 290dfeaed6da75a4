// One function's counts, by instruction and by source line.

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.h"
#include "hartline/error.h"
#include "isa/disassembler.h"
#include "views/profile/profile.h"

namespace hartline::views {
namespace {

using FileAndLine = std::pair<std::string, uint32_t>;

struct AnnotatedSite {
  Site site;
  std::string assembly;
  std::optional<FileAndLine> source;
};

/// Parameters, or a suffix such as ".constprop.0", may be left out if only one such function ran.
FunctionId function_named(const Profile& profile, std::string_view name) {
  std::vector<std::string_view> names;
  std::vector<FunctionId> overloads;
  for (const FunctionCost& row : profile.rows) {
    const std::string& each = profile.name(row.function);
    if (each == name) return row.function;
    if (each.starts_with(name) && (each[name.size()] == '(' || each[name.size()] == '.'))
      overloads.push_back(row.function);
    names.emplace_back(each);
  }
  if (overloads.size() == 1) return overloads.front();
  std::string message = fmt::format("no function '{}' ran", printable(name));
  const auto near = overloads.empty() ? nearest(name, names) : profile.name(overloads.front());
  if (near) message += fmt::format("; did you mean '{}'?", *near);
  throw Error(ErrorCode::usage, message);
}

AnnotatedSite annotated(const Site& site) {
  const program::PlacedInstruction& instruction = site.instruction;
  AnnotatedSite result{site, "?", {}};
  if (instruction.length > 0) {
    const isa::Assembly assembly = isa::disassemble(instruction, instruction.pc);
    result.assembly = trim(assembly.mnemonic + ' ' + assembly.operands);
  }
  if (instruction.space == nullptr) return result;
  if (const auto source = instruction.space->source_at(instruction.pc))
    result.source = {printable(source->path), source->line};
  return result;
}

/// Adds the instructions that never ran, where a short stretch of them lies between two that did.
std::vector<AnnotatedSite> listing_of(const Profile& profile, std::span<const Site> sites,
                                      FunctionId id) {
  constexpr uint64_t longest_hole = 4096;
  std::vector<AnnotatedSite> listing;
  for (const Site& site : sites) {
    const program::PlacedInstruction& at = site.instruction;
    if (profile.functions.holding(at.space, at.pc) != id) continue;
    while (!listing.empty() && at.space != nullptr) {
      const program::PlacedInstruction& last = listing.back().site.instruction;
      const uint64_t pc = last.pc + last.length;
      if (last.length == 0 || pc >= at.pc || at.pc - pc > longest_hole) break;
      const program::Block* block = at.space->block_at(pc);
      if (block == nullptr || profile.functions.holding(at.space, pc) != id) break;
      listing.push_back(annotated({{}, block->front()}));
    }
    listing.push_back(annotated(site));
  }
  return listing;
}

std::string annotation_text(const std::string& name, std::span<const AnnotatedSite> listing,
                            const std::map<FileAndLine, uint64_t>& lines, uint64_t self) {
  std::string text = fmt::format("{}: {}\n\n", name, counted(self, "instruction"));
  std::optional<FileAndLine> shown;
  for (const auto& [site, assembly, source] : listing) {
    if (source && std::exchange(shown, source) != source)
      text += fmt::format("{:23}{}:{}\n", "", source->first, source->second);
    text += site.count > 0
                ? fmt::format("{:>14} {:5.1f}%", with_commas(site.count), percent(site.count, self))
                : fmt::format("{:>14} {:6}", "-", "");
    text += fmt::format("    {:8x}  ", site.instruction.pc);
    const uint64_t turns = site.taken + site.not_taken;
    text += turns == 0 ? assembly + '\n'
                       : fmt::format("{:<32} taken {:.1f}% ({} of {})\n", assembly,
                                     percent(site.taken, turns), with_commas(site.taken),
                                     with_commas(turns));
  }
  if (!lines.empty()) text += "\ninstructions by line\n";
  for (const auto& [line, count] : lines)
    text += fmt::format("{:>14} {:5.1f}%  {}:{}\n", with_commas(count), percent(count, self),
                        line.first, line.second);
  return text;
}

std::string annotation_json(const std::string& name, std::span<const AnnotatedSite> listing,
                            const std::map<FileAndLine, uint64_t>& lines, uint64_t self) {
  using Json = nlohmann::ordered_json;
  Json object{
      {"name", name}, {"self", self}, {"instructions", Json::array()}, {"lines", Json::array()}};
  for (const auto& [site, assembly, source] : listing) {
    Json entry{{"pc", fmt::format("{:#x}", site.instruction.pc)},
               {"assembly", assembly},
               {"count", site.count}};
    if (source) entry.update({{"file", source->first}, {"line", source->second}});
    if (site.instruction.flow == isa::Flow::branch)
      entry.update({{"taken", site.taken}, {"not_taken", site.not_taken}});
    object["instructions"].push_back(std::move(entry));
  }
  for (const auto& [line, count] : lines)
    object["lines"].push_back({{"file", line.first}, {"line", line.second}, {"count", count}});
  return object.dump(2) + '\n';
}

}  // namespace

std::string annotate(const Profile& profile, std::span<const Site> sites, std::string_view name,
                     bool as_json) {
  const FunctionId id = function_named(profile, name);
  const std::vector<AnnotatedSite> listing = listing_of(profile, sites, id);
  std::map<FileAndLine, uint64_t> lines;
  uint64_t self = 0;
  for (const AnnotatedSite& each : listing) {
    self += each.site.count;
    if (each.source) lines[*each.source] += each.site.count;
  }
  return (as_json ? annotation_json : annotation_text)(profile.name(id), listing, lines, self);
}

}  // namespace hartline::views
