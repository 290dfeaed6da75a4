#include "verify/comparison_report.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/text.h"
#include "isa/disassembler.h"
#include "program/address_space.h"

namespace hartline::verify {
namespace {

constexpr size_t column_width = 62;

constexpr uint32_t never_compared = trace::has_order | trace::has_time | trace::has_context |
                                    trace::has_state_changes | trace::has_annotations |
                                    trace::has_trapping_pcs;

constexpr auto excuse_names = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"before_start", "before the other starts"},
    {"unshown_traps", "of traps that the other does not show"},
    {"gaps", "in gaps of the other"},
    {"idle_loops", "in idle loops that the other does not count"},
    {"after_end", "after the other ends"},
});

uint32_t only_in(const trace::Description& one, const trace::Description& other) {
  return one.fields & ~other.fields & ~never_compared;
}

/// Whichever of the two has the instruction or its symbols lends them to the other.
std::string cell_of(const Item& item, const Item& other) {
  if (!item.event) return "(the end)";
  const trace::Step& step = *item.step();
  const trace::Step* twin = other.event && other.step()->pc == step.pc ? other.step() : nullptr;
  const auto& instruction =
      step.instruction || twin == nullptr ? step.instruction : twin->instruction;
  std::string text = step.pc ? fmt::format("{:08x}  ", *step.pc) : "";
  if (instruction && step.pc && !(step.trap && step.trap->interrupt)) {
    const isa::Assembly assembly = isa::disassemble(*instruction, *step.pc);
    text += fmt::format("{:<24} ", assembly.mnemonic + ' ' + assembly.operands);
  }
  if (step.trap) text += fmt::format("[{}] ", trap_name(*step.trap));
  for (const trace::Register& write : step.writes.first(std::min<size_t>(step.writes.size(), 2))) {
    text += fmt::format("{}={} ", register_name(write.file, write.index), to_hex(write.value));
  }
  if (step.writes.empty() && !step.accesses.empty()) text += describe(step.accesses.front());
  return std::string(trim(text));
}

std::string row_of(const StepPair& pair, bool marked) {
  return fmt::format("{} {:<{}} | {}\n", marked ? '>' : ' ', cell_of(pair.expected, pair.seen),
                     column_width, cell_of(pair.seen, pair.expected));
}

std::string place_of(const std::string& name, const Item& item) {
  const trace::Step* step = item.event ? item.step() : nullptr;
  if (step != nullptr && step->line > 0)
    return fmt::format("{}:{} (step {})", name, step->line, item.index);
  if (step != nullptr && step->offset)
    return fmt::format("{}, byte {} (step {})", name, *step->offset, item.index);
  return fmt::format("{} (step {})", name, item.index);
}

std::string symbol_of(const StepPair& pair) {
  for (const Item* item : {&pair.seen, &pair.expected}) {
    const trace::Step* step = item->event ? item->step() : nullptr;
    if (step == nullptr || !step->pc || step->space == nullptr) continue;
    if (const auto symbol = step->space->symbol_at(*step->pc)) {
      return fmt::format(", in {}+{:#x}", printable(symbol->name), symbol->offset);
    }
  }
  return {};
}

std::string text_of(const Mismatch& mismatch, const ComparedNames& names) {
  std::string text = fmt::format("hart {} differs{}\n", mismatch.hart, symbol_of(mismatch.steps));
  for (const Difference& difference : mismatch.differences) {
    text += fmt::format("  {}: expected {}, seen {}\n", difference.field, difference.expected,
                        difference.seen);
  }
  text += fmt::format("\n  {:<{}} | {}\n", place_of(names.expected, mismatch.steps.expected),
                      column_width, place_of(names.seen, mismatch.steps.seen));
  for (const StepPair& pair : mismatch.before) text += row_of(pair, false);
  return text + row_of(mismatch.steps, true) + '\n';
}

nlohmann::ordered_json json_of(const Mismatch& mismatch, const Difference& difference) {
  const auto& [expected, seen] = mismatch.steps;
  nlohmann::ordered_json object{{"index", seen.index}, {"hart", mismatch.hart}};
  const trace::Step& step = *(seen.event ? seen : expected).step();
  if (seen.event) {
    if (step.order) object["order"] = *step.order;
    if (step.line > 0) {
      object["line"] = difference.place != 0 ? difference.place : step.line;
    } else if (step.offset) {
      object["offset"] = difference.place != 0 ? difference.place : *step.offset;
    }
  }
  if (step.pc) object["pc"] = fmt::format("{:#x}", *step.pc);
  for (const Item* item : {&seen, &expected}) {
    const trace::Step* each = item->event ? item->step() : nullptr;
    if (each != nullptr && each->instruction && each->instruction->base != nullptr)
      object["instruction"] = each->instruction->base->name;
  }
  object["field"] = difference.field;
  object["expected"] = difference.expected;
  object["seen"] = difference.seen;
  object["expected_index"] = expected.index;
  if (expected.event && expected.step()->line > 0) object["expected_line"] = expected.step()->line;
  return object;
}

}  // namespace

std::string to_text(const Comparison& comparison, const ComparisonRules& rules,
                    const ComparedNames& names) {
  std::string text;
  for (const Mismatch& mismatch : comparison.mismatches) text += text_of(mismatch, names);
  const size_t wrong = comparison.mismatches.size();
  const std::string steps = with_commas(comparison.steps);
  text += passes(comparison) ? fmt::format("The traces agree over {} steps.\n", steps)
          : comparison.steps == 0 && wrong == 0 ? "The traces have no step to compare.\n"
          : wrong == 0
              ? fmt::format("The traces agree over {} steps, but are damaged.\n", steps)
              : fmt::format("{} of {} steps differ{}{}.\n", wrong, steps, wrong == 1 ? "s" : "",
                            comparison.stopped_early ? "; --max-errors looks further" : "");
  for (const size_t side : {0U, 1U}) {
    const std::string& name = side == 0 ? names.expected : names.seen;
    const uint32_t fields =
        side == 0 ? only_in(rules.expected, rules.seen) : only_in(rules.seen, rules.expected);
    if (fields != 0)
      text += fmt::format("Not compared, since only {} has them: {}.\n", name,
                          trace::field_names(fields));
    for (size_t excuse = 0; excuse < excuse_count; ++excuse) {
      const uint64_t count = comparison.excused.at(side).at(excuse);
      if (count == 0) continue;
      text += fmt::format("Passed over in {}: {} {}.\n", name, counted(count, "step"),
                          excuse_names.at(excuse).second);
    }
  }
  return text;
}

std::string to_json(const Comparison& comparison, const ComparisonRules& rules) {
  using Json = nlohmann::ordered_json;
  Json object{{"result", passes(comparison) ? "pass" : "fail"},
              {"steps", comparison.steps},
              {"mismatch_count", comparison.mismatches.size()},
              {"mismatches", Json::array()},
              {"not_compared", trace::field_list(only_in(rules.expected, rules.seen) |
                                                 only_in(rules.seen, rules.expected))}};
  for (const Mismatch& mismatch : comparison.mismatches) {
    for (const Difference& each : mismatch.differences)
      object["mismatches"].push_back(json_of(mismatch, each));
  }
  for (const size_t side : {0U, 1U}) {
    Json& counts = object["passed_over"][side == 0 ? "expected" : "seen"];
    for (size_t excuse = 0; excuse < excuse_count; ++excuse) {
      counts[std::string(excuse_names.at(excuse).first)] = comparison.excused.at(side).at(excuse);
    }
  }
  return object.dump(2) + '\n';
}

}  // namespace hartline::verify
