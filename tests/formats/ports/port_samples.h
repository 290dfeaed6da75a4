// Ways to see a trace's events as text.
#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include "support/conversion.h"
#include "support/errors.h"

namespace hartline::test {

inline TraceOptions with_elf(const std::string& elf, std::vector<std::string> settings = {}) {
  return {.programs = {{.path = elf}}, .settings = std::move(settings)};
}

/// Lines of jsonl without those that only restate the others, and with ' for ".
inline std::vector<std::string> event_lines(std::string_view jsonl) {
  std::vector<std::string> events;
  for (const std::string_view line : lines_of(jsonl)) {
    if (line.starts_with(R"({"event":"trace")") || line.starts_with(R"({"event":"status")"))
      continue;
    std::string& event = events.emplace_back(line);
    std::replace(event.begin(), event.end(), '"', '\'');
  }
  return events;
}

inline std::vector<std::string> events_in(std::string_view trace, const TraceOptions& options) {
  return event_lines(converted(trace, "jsonl", options).text);
}

/// Every pc of a corpus trace, with those of the instructions that trap.
inline std::string whole_path_of(const std::string& trace, TraceOptions options) {
  const TemporaryFolder folder;
  options.path = trace;
  EXPECT_EQ(
      convert(options, {.path = folder.path("pcs"), .format = "pcs", .with_traps = true}).faults,
      0U);
  return contents_of(folder.path("pcs"));
}

inline std::string without_padding(std::string_view pcs) {
  std::string text;
  for (const std::string_view line : lines_of(pcs)) {
    text += line.substr(std::min(line.find_first_not_of('0'), line.size() - 1));
    text += '\n';
  }
  return text;
}

/// A file of the corpus that is compressed if it is large.
inline std::string plain_or_compressed(const std::string& relative) {
  const std::string path = corpus_file(relative);
  return access(path.c_str(), F_OK) == 0 ? path : path + ".zst";
}

}  // namespace hartline::test
