// Writing a trace, in the format that a job's options ask for.
#pragma once

#include "jobs/registry.h"

namespace hartline::jobs {

/// All that the reader gives.
void write_trace(Reader& reader, std::string_view trace_format, const TraceOptions& trace,
                 const OutputOptions& output, Reporter& reporter);

/// For events that are pushed. The destination's reader only describes them.
class Recorder final : public trace::Sink {
 public:
  explicit Recorder(const Destination& to);

  void take(const trace::Event& event) override { events_->take(event); }

  /// Puts the file in its place.
  void finish() override;

 private:
  Output& file_;
  std::unique_ptr<etrace::IngressSink> signals_;  // of a format that is written from those
  std::unique_ptr<trace::Sink> events_;
};

}  // namespace hartline::jobs
