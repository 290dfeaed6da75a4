#include "verify/tandem/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.h"
#include "verify/tandem/mismatch_text.h"

namespace hartline::tandem {
namespace {

using Json = nlohmann::ordered_json;

struct Reason {
  std::string_view key;
  std::string_view words;
};

/// By `model::Unknown`.
constexpr std::array<Reason, model::unknown_count> reasons{{
    {},
    {"uninitialised", "of state that nothing had set"},
    {"open", "that the ISA leaves to the core"},
    {"counters", "of counters and timers"},
    {"pending", "of pending interrupts and other volatile CSRs"},
    {"devices", "loaded from devices"},
    {"reservations", "of whether an sc succeeded"},
    {"other_harts", "stored by other harts"},
    {"unmodelled", "of instructions and CSRs that the model lacks"},
}};

uint32_t lacking_fields(const Rules& rules) {
  using namespace trace;
  constexpr uint32_t checked = has_instruction | has_privilege | has_exceptions | has_interrupts |
                               has_causes | has_tval | has_x_reads | has_x_writes | has_f_writes |
                               has_csr_writes | access_fields;
  return checked & ~rules.trace.fields;
}

std::string result_of(const Verdict& verdict, std::string_view limit_name) {
  const std::string steps = counted(verdict.tally.steps, "step");
  if (verdict.wrong_steps > 0) {
    return fmt::format("FAIL: {} of {} {} wrong, in {}{}.\n", with_commas(verdict.wrong_steps),
                       steps, verdict.wrong_steps == 1 ? "is" : "are",
                       counted(verdict.mismatches.size(), "report"),
                       verdict.stopped_early ? fmt::format("; {} looks further", limit_name) : "");
  }
  if (verdict.tally.steps == 0) return "FAIL: the trace has no step.\n";
  if (verdict.checked_nothing())
    return fmt::format("FAIL: none of {} could be checked; give the program with --elf.\n", steps);
  if (verdict.misses_reference)
    return fmt::format("FAIL: the remote model could run none of {}.\n", steps);
  if (verdict.damaged)
    return fmt::format("FAIL: no mismatch in {}, but the trace is damaged.\n", steps);
  return fmt::format("PASS: no mismatch in {}.\n", steps);
}

std::string summary_of(const Verdict& verdict, const Rules& rules) {
  const Tally& tally = verdict.tally;
  std::string text = result_of(verdict, rules.is_live ? "a higher max-errors" : "--max-errors");
  const auto add = [&](uint64_t count, std::string_view heading, std::string_view noun,
                       std::string_view rest = {}) {
    if (count > 0)
      text += fmt::format("  {:<11} {}{}{}\n", heading, counted(count, noun),
                          rest.empty() ? "" : " ", rest);
  };
  if (const std::optional<StepPlace>& load = verdict.unconfirmed_load) {
    text += fmt::format(
        "  Suspect:    step {} of hart {}, at {:#x}, loaded what no hart has stored yet\n",
        load->index, load->hart, load->pc.value_or(0));
  }
  if (!rules.reference.empty()) {
    text += fmt::format("  Reference:  {} ran {}, and the built-in model the rest\n",
                        rules.reference, counted(tally.remote, "step"));
  }
  if (lacking_fields(rules) != 0)
    text += fmt::format("  Not traced: {}\n", trace::field_names(lacking_fields(rules)));
  add(tally.unmodelled, "Unchecked:", "instruction", "that the model lacks or cannot see");
  add(tally.unsteered, "Unchecked:", "turn",
      fmt::format("of the path, steered by unknown values; the first is step {}",
                  tally.first_unsteered.value_or(0)));
  add(tally.gaps, "Unchecked:", "gap", "in the trace, after which all state was learnt again");
  add(tally.interrupts, "Followed:", "interrupt");
  add(tally.inferred_exceptions, "Inferred:", "exception");
  add(tally.inferred_interrupts, "Inferred:", "interrupt");
  add(tally.inferred_halts, "Inferred:", "halt", "into debug mode");
  for (size_t why = 1; why < reasons.size(); ++why)
    add(tally.adopted.at(why), "Adopted:", "value", reasons.at(why).words);
  if (verdict.misses_exit && tally.steps > 0)
    text += "  Ends:       before the program has written tohost\n";
  for (const auto& [name, count] : verdict.waived) {
    text += fmt::format("  Waived:     {}, as {}\n", counted(count, "step"), printable(name));
  }
  return text;
}

Json json_of(const StepPlace& place, const Finding& finding) {
  Json object{{"index", place.index}, {"hart", place.hart}};
  if (place.order) object["order"] = *place.order;
  if (const std::optional<uint64_t> at = place_in_file(place, finding))
    object[place.line != 0 ? "line" : "offset"] = *at;
  if (place.time) object["time"] = *place.time;
  if (place.pc) object["pc"] = fmt::format("{:#x}", *place.pc);
  return object;
}

Json json_of(const Finding& finding) {
  return {{"field", finding.field}, {"expected", finding.expected}, {"seen", finding.seen}};
}

Json json_of(const Mismatch& mismatch) {
  Json object = json_of(mismatch.place, mismatch.findings.front());
  if (mismatch.instruction && mismatch.instruction->base != nullptr)
    object["instruction"] = mismatch.instruction->base->name;
  object.update(json_of(mismatch.findings.front()));
  for (const Finding& finding : mismatch.findings) object["fields"].push_back(json_of(finding));
  if (!mismatch.setting.empty()) object["setting"] = mismatch.setting;
  object["count"] = mismatch.count;
  object["repeats"] = Json::array();
  for (const StepPlace& repeat : mismatch.repeats) object["repeats"].push_back(json_of(repeat, {}));
  return object;
}

}  // namespace

std::string to_text(const Verdict& verdict, const Rules& rules, const model::Design& design,
                    const std::string& name) {
  std::string text;
  for (const Mismatch& mismatch : verdict.mismatches) text += to_text(mismatch, design, name);
  return text + to_summary(verdict, rules, design);
}

std::string to_summary(const Verdict& verdict, const Rules& rules, const model::Design& design) {
  std::string text;
  constexpr uint64_t early = 10;
  if (verdict.wrong_steps > early &&
      verdict.mismatches.front().place.index < rules.first_index + early) {
    text +=
        "note: it goes wrong from the start; are the program, the core and its XLEN those of the "
        "run?\n";
  }
  const auto names_setting = [](const Mismatch& mismatch) { return !mismatch.setting.empty(); };
  if (design.core.name.empty() &&
      std::any_of(verdict.mismatches.begin(), verdict.mismatches.end(), names_setting)) {
    text +=
        "note: no core was given; --core takes a file, or one of the names in 'hartline verify "
        "--help'\n";
  }
  return text + summary_of(verdict, rules);
}

std::string to_json(const Verdict& verdict, const Rules& rules) {
  const Tally& tally = verdict.tally;
  Json object{{"result", verdict.passes() ? "pass" : "fail"},
              {"steps", tally.steps},
              {"mismatch_count", verdict.wrong_steps},
              {"mismatches", Json::array()},
              {"stopped_early", verdict.stopped_early},
              {"ends_before_exit", verdict.misses_exit},
              {"not_compared", trace::field_list(lacking_fields(rules))},
              {"unmodelled_steps", tally.unmodelled},
              {"unchecked_turns", tally.unsteered},
              {"gaps", tally.gaps},
              {"interrupts", tally.interrupts},
              {"inferred",
               {{"exceptions", tally.inferred_exceptions},
                {"interrupts", tally.inferred_interrupts},
                {"halts", tally.inferred_halts}}},
              {"adopted", Json::object()},
              {"waived", verdict.waived}};
  if (verdict.unconfirmed_load) object["suspect"] = json_of(*verdict.unconfirmed_load, {});
  if (!rules.reference.empty()) object["remote_steps"] = tally.remote;
  for (const Mismatch& mismatch : verdict.mismatches)
    object["mismatches"].push_back(json_of(mismatch));
  for (size_t why = 1; why < reasons.size(); ++why)
    object["adopted"][std::string(reasons.at(why).key)] = tally.adopted.at(why);
  return object.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace hartline::tandem
