// The corpus's long E-Trace streams, and longer ones made of copies.
#pragma once

#include "bench.h"
#include "hartline/jobs.h"
#include "measure.h"

namespace hartline::bench {

struct Stream {
  std::string name;
  std::string trace;
  std::string elf;
  std::string parameters;
  uint64_t instructions = 0;
  Words settings = {};  ///< "KEY=VALUE"

  [[nodiscard]] TraceOptions options() const;

  /// The command line of a hartline command on this stream.
  [[nodiscard]] Words command(const Words& first_words) const;
};

struct Job {
  std::string name;
  Words words;
};

inline std::vector<Job> decoding_jobs() {
  return {Job{"stats", {"stats"}}, Job{"pcs", {"decode", "--to", "pcs"}}};
}

std::vector<Stream> long_streams(const Plan& plan);

/// Copies of a stream end to end, to the planned length. Throws unless they decode to that many.
Stream lengthened(const Stream& stream, const Plan& plan, const std::string& name = "long");

std::vector<uint8_t> bytes_of(const Stream& stream);

}  // namespace hartline::bench
