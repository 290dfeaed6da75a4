#include "verify/tandem/ledger.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "verify/tandem/values.h"

namespace hartline::tandem {
namespace {

constexpr size_t most_repeats_kept = 1000;
/// A fault of the core as a whole, and not of one instruction, shows again within so many steps.
constexpr uint64_t near_steps = 200;

bool names_instruction(const std::string& name, const isa::Instruction& instruction) {
  if (const std::optional<uint64_t> bits = parse_number(name)) return bits == instruction.bits;
  return instruction.opcode != nullptr &&
         (instruction.opcode->name == name || instruction.base->name == name);
}

bool covers(const cores::Waiver& waiver, const Mismatch& mismatch) {
  const auto allows = [](const auto& list, const auto& item) {
    return list.empty() || std::find(list.begin(), list.end(), item) != list.end();
  };
  const isa::Instruction* instruction = mismatch.instruction ? &*mismatch.instruction : nullptr;
  const auto is_covered = [&](const Finding& finding) {
    const bool names_csr =
        is_in_group(instruction, isa::Group::csr) && allows(waiver.csrs, instruction->imm);
    return allows(waiver.fields, finding.field) && (names_csr || allows(waiver.csrs, finding.csr));
  };
  const auto is_named = [&](const std::string& name) {
    return instruction != nullptr && names_instruction(name, *instruction);
  };
  return allows(waiver.pcs, mismatch.place.pc) &&
         (waiver.instructions.empty() ||
          std::any_of(waiver.instructions.begin(), waiver.instructions.end(), is_named)) &&
         std::all_of(mismatch.findings.begin(), mismatch.findings.end(), is_covered);
}

struct Pattern {
  std::string key;
  bool only_if_near = false;
  uint64_t after = 1;  // so many mismatches that have it
};

/// The wrong bits, the wrong size of an access, or that there is an `x`; or empty.
std::string symptom_of(const Finding& finding) {
  const std::string& seen = finding.seen;
  if (seen.starts_with("0x") && seen.find('x', 2) != std::string::npos) return "x";
  if (finding.wrong_bits != 0) return std::to_string(finding.wrong_bits);
  const size_t size = seen.find(", ");
  return finding.kind == Finding::Kind::address && size != std::string::npos ? seen.substr(size)
                                                                             : "";
}

/// Two mismatches that share any of these are taken for one fault. The surest comes first.
std::vector<Pattern> patterns_of(const Mismatch& mismatch) {
  using Kind = Finding::Kind;
  const Finding& first = mismatch.findings.front();
  const bool misplaces_write = first.kind == Kind::missing_write || first.kind == Kind::extra_write;
  const std::string kind =
      fmt::format("{} {}", static_cast<int>(misplaces_write ? Kind::extra_write : first.kind),
                  first.csr.value_or(isa::csr::count));
  std::vector<Pattern> patterns{{fmt::format("{} at {}", kind, mismatch.place.pc.value_or(0))}};
  if (mismatch.trap && mismatch.trap->interrupt) {
    patterns.push_back({fmt::format("{} in {}", kind, trap_name(*mismatch.trap))});
  }
  if (first.kind == Kind::instruction) patterns.push_back({kind, true});
  if (first.kind == Kind::pc || first.kind == Kind::instruction) return patterns;

  const isa::Instruction instruction = mismatch.instruction.value_or(isa::Instruction{});
  const std::string symptom = symptom_of(first);
  if (first.kind == Kind::trap) {
    patterns.push_back(
        {fmt::format("{} in {}: {} for {}", kind, instruction.bits, first.seen, first.expected)});
  } else if (!symptom.empty() && instruction.base != nullptr) {
    patterns.push_back({fmt::format("{} in {}: {}", kind, instruction.base->name, symptom)});
  }
  if (first.kind != Kind::trap && instruction.base != nullptr &&
      !is_in_group(&instruction, isa::Group::csr)) {
    patterns.push_back({fmt::format("{} in {}", kind, instruction.base->name), true, 2});
  }
  if (first.kind == Kind::trap && first.expected.starts_with("instruction"))
    patterns.push_back({first.expected, true});
  // The last bit of a floating-point result is wrong for many reasons.
  const bool is_rounding =
      is_in_group(&instruction, isa::Group::floating) && first.wrong_bits < 16 && !first.csr;
  if ((!symptom.empty() || misplaces_write) && !is_rounding)
    patterns.push_back({fmt::format("{}: {}", kind, symptom), true});
  return patterns;
}

}  // namespace

Ledger::Ledger(const Rules& rules, const cores::Core& core, Verdict& verdict)
    : rules_(rules), core_(core), verdict_(verdict) {
  for (const cores::Waiver& waiver : core.waivers) verdict.waived[waiver.name] = 0;
}

void Ledger::add(Mismatch mismatch) {
  if (rules_.hart.value_or(mismatch.place.hart) != mismatch.place.hart) return;
  for (const cores::Waiver& waiver : core_.waivers) {
    if (!covers(waiver, mismatch)) continue;
    ++verdict_.waived[waiver.name];
    return;
  }
  ++verdict_.wrong_steps;
  const uint64_t index = mismatch.place.index;
  const std::vector<Pattern> patterns = patterns_of(mismatch);
  size_t place = verdict_.mismatches.size();
  for (const Pattern& pattern : patterns) {
    const auto found = by_pattern_.find(pattern.key);
    if (found == by_pattern_.end() || found->second.count < pattern.after ||
        (pattern.only_if_near && index - found->second.last_index > near_steps))
      continue;
    place = found->second.place;
    break;
  }
  for (const Pattern& pattern : patterns) {
    Report& report = by_pattern_[pattern.key];
    report = {place, index, report.count + 1};
  }

  if (place < verdict_.mismatches.size()) {
    Mismatch& first = verdict_.mismatches[place];
    ++first.count;
    if (first.repeats.size() < most_repeats_kept) first.repeats.push_back(mismatch.place);
    return;
  }
  verdict_.mismatches.push_back(std::move(mismatch));
  if (verdict_.mismatches.size() == rules_.max_errors) throw Full{};
}

}  // namespace hartline::tandem
