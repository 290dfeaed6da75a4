// Reads the path of a run on Spike, as the E-Trace reference flow records it: a row is a step.
#pragma once

#include "program/program.h"
#include "trace/text_trace.h"

namespace hartline::spike_csv {

bool recognise(std::span<const uint8_t> head);

/// 32 or 64, by the rows at the start of a file.
unsigned likely_xlen(std::span<const uint8_t> head);

struct ReadOptions {
  isa::Isa isa;
  /// If a row then proves the other XLEN, that is taken, with a warning.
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
