// Statistics as text and as JSON.

#include "hartline/statistics.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <span>

#include "base/text.h"

namespace hartline {
namespace {

constexpr size_t mnemonics_shown = 12;

double ratio(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

uint64_t sum(std::span<const Count> counts) {
  uint64_t total = 0;
  for (const Count& entry : counts) total += entry.count;
  return total;
}

std::string line(std::string_view name, std::string_view value) {
  return fmt::format("{:<34}{:>16}\n", name, value);
}

std::string share(std::string_view name, uint64_t count, uint64_t whole) {
  return fmt::format("  {:<32}{:>16}  {:5.1f}%\n", name, with_commas(count), percent(count, whole));
}

std::string table(std::string_view title, std::span<const Count> counts, size_t most = SIZE_MAX) {
  if (counts.empty()) return {};
  std::string text = fmt::format("\n{}\n", title);
  for (const Count& entry : counts.first(std::min(most, counts.size()))) {
    text += share(entry.name, entry.count, sum(counts));
  }
  return text;
}

std::string sweep_table(const Statistics& s) {
  std::string text =
      fmt::format("{} instructions\n\nbits/instruction {:>14}  of baseline  settings\n",
                  with_commas(s.instructions), "bytes");
  for (const EncodingTrial& trial : s.sweep) {
    text +=
        fmt::format("{:>16.4f} {:>14}  {:>10.1f}%  {}\n", 8 * ratio(trial.bytes, s.instructions),
                    with_commas(trial.bytes), 100 * ratio(trial.bytes, s.sweep.front().bytes),
                    trial.settings.empty() ? "(baseline)" : trial.settings);
  }
  return text;
}

nlohmann::ordered_json object_of(std::span<const Count> counts) {
  auto object = nlohmann::ordered_json::object();
  for (const Count& entry : counts) object[entry.name] = entry.count;
  return object;
}

}  // namespace

std::string to_text(const Statistics& s) {
  if (!s.sweep.empty()) return sweep_table(s);
  std::string text = line("instructions", with_commas(s.instructions));
  if (s.compressed > 0) text += share("compressed", s.compressed, s.instructions);
  text += line("traps", with_commas(s.traps));
  if (s.interrupts > 0) text += share("interrupts", s.interrupts, s.traps);
  if (!s.accesses.empty()) {
    text += line("data accesses", with_commas(sum(s.accesses)));
    text += share("of an unknown instruction", s.unattached_accesses, sum(s.accesses));
  }
  text += line("gaps", with_commas(s.gaps));
  if (s.faults > 0) text += share("damaged or in no image", s.faults, s.gaps);
  if (s.idle_loops > 0) text += line("idle loops, turns not counted", with_commas(s.idle_loops));
  text += line("bytes", with_commas(s.bytes));
  if (!s.packets.empty()) text += line("packets", with_commas(sum(s.packets)));
  if (s.instructions > 0) {
    text += line("bits per instruction", fmt::format("{:.3f}", 8 * ratio(s.bytes, s.instructions)));
  }
  return text + table("instructions by privilege", s.privileges) +
         table("instructions by kind", s.groups) +
         table("commonest instructions", s.mnemonics, mnemonics_shown) +
         table("traps by cause", s.causes) + table("data accesses by type", s.accesses) +
         table("packets by kind", s.packets);
}

std::string to_json(const Statistics& s) {
  using Json = nlohmann::ordered_json;
  const auto bits_per_instruction = [&](uint64_t bytes) {
    return s.instructions > 0 ? Json(8 * ratio(bytes, s.instructions)) : Json();
  };
  Json object{
      {"instructions", s.instructions},
      {"compressed", s.compressed},
      {"traps", s.traps},
      {"interrupts", s.interrupts},
      {"gaps", s.gaps},
      {"faults", s.faults},
      {"idle_loops", s.idle_loops},
      {"bytes", s.bytes},
      {"bits_per_instruction", bits_per_instruction(s.bytes)},
      {"privileges", object_of(s.privileges)},
      {"groups", object_of(s.groups)},
      {"mnemonics", object_of(s.mnemonics)},
      {"causes", object_of(s.causes)},
      {"packets", object_of(s.packets)},
      {"accesses", object_of(s.accesses)},
      {"unattached_accesses", s.unattached_accesses},
  };
  if (!s.shard.empty()) object["shard"] = s.shard;
  for (const EncodingTrial& trial : s.sweep) {
    object["sweep"].push_back({{"settings", trial.settings},
                               {"bytes", trial.bytes},
                               {"packets", trial.packets},
                               {"bits_per_instruction", bits_per_instruction(trial.bytes)}});
  }
  return object.dump(2) + '\n';
}

}  // namespace hartline
