// Decoding a stream from one entry point to another.
#pragma once

#include "formats/etrace/decode/reader.h"
#include "formats/etrace/decode/stream_decoder.h"

namespace hartline::etrace {

/// The packet at an entry point belongs to the part that it ends.
struct Part {
  std::optional<uint64_t> after = {};    ///< The offset at which the source begins; else 0.
  std::optional<uint64_t> through = {};  ///< Else to the end.
  StreamDecoder::State earlier = {};     ///< From which the state at `after` is guessed.
};

/// As `read`, and also gives the state at the end.
std::pair<Totals, StreamDecoder::State> read_part(ByteSource& source, const Part& part,
                                                  const Parameters& parameters,
                                                  const program::Program& program,
                                                  trace::Sink& sink, const ReadOptions& options);

}  // namespace hartline::etrace
