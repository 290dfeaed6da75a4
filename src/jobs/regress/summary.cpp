#include "jobs/regress/summary.h"

#include <fmt/core.h>

#include "base/child_process.h"
#include "base/markup.h"
#include "base/text.h"

namespace hartline::jobs {
namespace {

using SummaryJson = nlohmann::ordered_json;

/// One fault shows in whichever register a test happens to use.
std::string field_kind(const std::string& field) {
  const size_t last_word = field.rfind(' ') + 1;
  const std::string_view name = std::string_view(field).substr(last_word);
  const bool is_register =
      name.size() > 1 && name.find_first_of("xfv") == 0 && parse_number(name.substr(1));
  if (!is_register) return field;
  return field.starts_with("read") ? "operand" : field.substr(0, last_word) + "rd";
}

std::string mismatch_line(const SummaryJson& mismatch) {
  return printable(fmt::format(
      "step {}{}: {} is {}, and should be {}", mismatch.value("index", uint64_t{0}),
      mismatch.contains("pc") ? " at " + mismatch.value("pc", "") : "", mismatch.value("field", ""),
      mismatch.value("seen", ""), mismatch.value("expected", "")));
}

}  // namespace

void RegressSummary::add(const RegressJob& job, TaskResult result, bool was_reused) {
  std::string command = "hartline";
  for (const std::string& word : job.arguments) command += ' ' + shell_quoted(word);
  const std::string output = std::exchange(result.output, {});
  SummaryJson mismatch;
  bool ends_before_exit = false;
  try {
    if (!output.empty() &&
        (job.arguments.front() == "coverage" || job.arguments.front() == "stats")) {
      sums.add(output, job.name);
    } else if (result.status == "fail") {
      const SummaryJson mismatches = SummaryJson::parse(output).at("mismatches");
      if (!mismatches.empty()) mismatch = mismatches.front();
      if (!mismatches.empty()) result.reason = mismatch_line(mismatch);
      if (result.reason.empty()) result.reason = "nothing could be checked";
    } else if (result.passes()) {
      ends_before_exit = SummaryJson::parse(output).value("ends_before_exit", false);
    }
  } catch (const std::exception& error) {
    result.status = "error";
    result.reason = printable(error.what());
  }
  if (ends_before_exit && job.must_exit) {
    result.status = "fail";
    result.reason = "it ends before the program has written tohost";
  }
  if (result.passes()) result.messages.resize(std::min<size_t>(result.messages.size(), 2000));
  entries_.push_back({job.name, job.suite, printable(command), std::move(result), was_reused,
                      ends_before_exit, std::move(mismatch)});
}

uint64_t RegressSummary::failed() const {
  return static_cast<uint64_t>(std::count_if(
      entries_.begin(), entries_.end(), [](const Entry& entry) { return !entry.result.passes(); }));
}

std::vector<RegressSummary::Group> RegressSummary::groups() const {
  std::map<std::pair<std::string, std::string>, std::vector<const Entry*>> by_key;
  for (const Entry& entry : entries_) {
    if (entry.result.passes()) continue;
    const SummaryJson& mismatch = entry.mismatch;
    by_key[mismatch.is_object() ? std::pair(printable(mismatch.value("instruction", "")),
                                            printable(field_kind(mismatch.value("field", ""))))
                                : std::pair(std::string(), entry.result.status)]
        .push_back(&entry);
  }
  std::vector<Group> groups;
  groups.reserve(by_key.size());
  for (const auto& [key, entries] : by_key) groups.push_back({key.first, key.second, entries});
  std::stable_sort(groups.begin(), groups.end(), [](const Group& a, const Group& b) {
    return a.entries.size() > b.entries.size();
  });
  return groups;
}

std::string RegressSummary::text() const {
  constexpr size_t most_shown = 5;
  std::string text;
  for (const Group& group : groups()) {
    text += fmt::format("{}{}{}: {}\n", group.instruction, group.instruction.empty() ? "" : ", ",
                        group.field, counted(group.entries.size(), "job"));
    for (const Entry* entry :
         std::span(group.entries).first(std::min(most_shown, group.entries.size())))
      text += fmt::format("  {}: {}\n", entry->name, entry->result.reason);
    if (group.entries.size() > most_shown)
      text += fmt::format("  and {} more\n", with_commas(group.entries.size() - most_shown));
    text += fmt::format("  To see the first: {}\n\n", group.entries.front()->command);
  }
  uint64_t short_passes = 0;
  for (const Entry& entry : entries_)
    short_passes += entry.ends_before_exit && entry.result.passes() ? 1U : 0U;
  if (short_passes > 0) {
    text += fmt::format(
        "The program has not written tohost by the end of {}, which must-exit would fail.\n",
        counted(short_passes, "passing trace"));
  }
  const auto reused =
      std::count_if(entries_.begin(), entries_.end(), std::mem_fn(&Entry::was_reused));
  text += failed() > 0 ? fmt::format("FAIL: {} of {} failed", with_commas(failed()),
                                     counted(entries_.size(), "job"))
                       : fmt::format("PASS: {}", counted(entries_.size(), "job"));
  return text + (reused > 0 ? fmt::format(", with {}.\n",
                                          counted(static_cast<uint64_t>(reused), "saved result"))
                            : ".\n");
}

std::string RegressSummary::json() const {
  SummaryJson object{{"result", failed() == 0 ? "pass" : "fail"},
                     {"total", entries_.size()},
                     {"passed", entries_.size() - failed()},
                     {"failed", failed()},
                     {"groups", SummaryJson::array()},
                     {"jobs", SummaryJson::array()}};
  for (const Group& group : groups()) {
    std::vector<std::string_view> names;
    names.reserve(group.entries.size());
    for (const Entry* entry : group.entries) names.emplace_back(entry->name);
    object["groups"].push_back(
        {{"instruction", group.instruction}, {"field", group.field}, {"jobs", names}});
  }
  for (const Entry& entry : entries_) {
    SummaryJson job{{"name", entry.name},
                    {"suite", entry.suite},
                    {"status", entry.result.status},
                    {"seconds", entry.result.seconds},
                    {"reused", entry.was_reused},
                    {"command", entry.command}};
    if (!entry.result.passes()) job["reason"] = entry.result.reason;
    if (entry.ends_before_exit) job["ends_before_exit"] = true;
    if (!entry.mismatch.is_null()) job["mismatch"] = entry.mismatch;
    object["jobs"].push_back(std::move(job));
  }
  if (sums.statistics) object["statistics"] = SummaryJson::parse(to_json(*sums.statistics));
  return json_text(object);
}

std::string RegressSummary::junit() const {
  struct Suite {
    uint64_t tests = 0, failures = 0, errors = 0;
    double seconds = 0;
    std::string cases;
  };
  std::map<std::string, Suite> suites;
  uint64_t errors = 0;
  for (const Entry& entry : entries_) {
    const TaskResult& result = entry.result;
    Suite& suite = suites[entry.suite];
    ++suite.tests;
    suite.seconds += result.seconds;
    suite.cases += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)",
                               xml_escaped(entry.suite), xml_escaped(entry.name), result.seconds);
    if (!result.passes()) {
      const bool is_error = result.status != "fail";
      ++(is_error ? suite.errors : suite.failures);
      errors += is_error ? 1 : 0;
      suite.cases += fmt::format("<{0} type=\"{1}\" message=\"{2}\">{2}\n{3}</{0}>",
                                 is_error ? "error" : "failure", xml_escaped(result.status),
                                 xml_escaped(result.reason), xml_escaped(entry.command));
    }
    if (!result.messages.empty())
      suite.cases += fmt::format("<system-err>{}</system-err>", xml_escaped(result.messages));
    suite.cases += "</testcase>\n";
  }
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"hartline\" tests=\"{}\" "
      "failures=\"{}\" errors=\"{}\">\n",
      entries_.size(), failed() - errors, errors);
  for (const auto& [name, suite] : suites) {
    text += fmt::format(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\" time=\"{:.3f}\">\n{}  "
        "</testsuite>\n",
        xml_escaped(name), suite.tests, suite.failures, suite.errors, suite.seconds, suite.cases);
  }
  return text + "</testsuites>\n";
}

}  // namespace hartline::jobs
