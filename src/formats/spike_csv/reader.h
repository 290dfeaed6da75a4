// Reads the path of a run on Spike, as the E-Trace reference flow records it: a row is a step.
#pragma once

#include "program/program.h"
#include "trace/text_trace.h"

namespace hartline::spike_csv {

bool recognise(std::span<const uint8_t> head);

/// 32 or 64, if the rows at the start of a file could not be of the other.
std::optional<unsigned> xlen_shown_by(std::span<const uint8_t> head);

struct ReadOptions {
  isa::Isa isa;
  /// Nothing says that it is RV32. If a row then shows RV64, that is taken, with a warning.
  bool xlen_is_assumed = false;
};

class Reader {
 public:
  /// Reads the header.
  Reader(ByteSource& source, std::string name);

  /// `program` may have no images. Returns the bytes read.
  uint64_t read(const program::Program& program, const ReadOptions& options, trace::Sink& sink,
                const trace::Messages& messages);

 private:
  CsvReader csv_;
};

}  // namespace hartline::spike_csv
