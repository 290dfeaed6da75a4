// Converting a short trace through the library, with all that the job says.
#pragma once

#include "hartline/jobs.h"
#include "support/files.h"

namespace hartline::test {

struct Converted {
  std::string text;
  std::vector<std::string> messages;
  uint64_t faults = 0;
};

/// The trace is in a file named "trace", so only its content can tell its format.
inline Converted converted(std::string_view trace, const std::string& format,
                           TraceOptions options = {}) {
  const TemporaryFolder folder;
  Converted result;
  options.path = folder.write("trace", trace);
  options.on_message = [&](Severity, const std::string& message) {
    result.messages.push_back(message);
  };
  result.faults = convert(options, {.path = folder.path("output"), .format = format}).faults;
  result.text = contents_of(folder.path("output"));
  return result;
}

}  // namespace hartline::test
