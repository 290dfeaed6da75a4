// Reads and writes `etrace-accesses`, the reference flow's CSV of unified data trace signals.
#pragma once

#include <memory>

#include "trace/text_trace.h"

namespace hartline::etrace {

bool looks_like_accesses(std::span<const uint8_t> head);

class AccessReader {
 public:
  /// Reads the header.
  AccessReader(ByteSource& source, std::string name);

  /// Returns the bytes read.
  uint64_t read(trace::Sink& sink, const trace::Messages& messages);

 private:
  CsvReader csv_;
};

/// The halves of a split load make one row, in the place of the request.
std::unique_ptr<trace::Sink> make_access_writer(ByteSink& output, const Warn& warn);

}  // namespace hartline::etrace
