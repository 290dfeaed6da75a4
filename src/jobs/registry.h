// Every format by name: how to recognise it, read it and write it.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "base/input.h"
#include "base/output.h"
#include "hartline/jobs.h"
#include "jobs/reporter.h"
#include "program/program.h"
#include "trace/sink.h"

namespace hartline::jobs {

/// What a reader knows of a trace beside its events.
struct ReadSummary {
  uint64_t bytes = 0;
  std::vector<Count> packets;
};

/// An open trace. Its events point into it, so it must outlast their sink's work.
class Reader {
 public:
  virtual ~Reader() = default;

  virtual ReadSummary read(trace::Sink& sink) = 0;
  [[nodiscard]] virtual const program::Program& program() const = 0;
};

struct Format {
  std::string_view name;
  std::string_view extensions;  ///< With spaces between.
  // Each is null if the format cannot do that.
  bool (*recognise)(std::span<const uint8_t> head);
  std::unique_ptr<Reader> (*open)(Input& input, const TraceOptions& options, Reporter& reporter);
  std::unique_ptr<trace::Sink> (*create)(Output& output, const OutputOptions& options);
};

const Format& input_format(const TraceOptions& options, Input& input);
const Format& output_format(const OutputOptions& options);

/// Whether `path`, less any ".gz" or ".zst", ends in one of the space-separated `extensions`.
bool has_extension(std::string_view path, std::string_view extensions);

}  // namespace hartline::jobs
