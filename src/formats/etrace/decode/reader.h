// Decoding a whole E-Trace stream, on one thread or several. The events are the same either way.
#pragma once

#include <functional>

#include "base/stream.h"
#include "formats/etrace/decode/skimmer.h"
#include "formats/etrace/decode/walker.h"
#include "formats/etrace/parameters.h"
#include "program/program.h"
#include "trace/sink.h"

namespace hartline::etrace {

struct ReadOptions {
  unsigned threads = 1;
  const Walker* walker = &block_walker();
  /// The most bytes that a thread takes at a time, if sync packets are frequent enough.
  size_t chunk_size = size_t{256} << 10;
  std::optional<uint32_t> source = {};  ///< If set, the others are left out.
  /// Told of each gap, in order and from one thread at a time.
  std::function<void(const trace::Gap&)> on_gap = {};
};

struct Totals {
  uint64_t bytes = 0;
  PacketCounts packets{};
};

/// Does not call the sink's `finish`.
Totals read(ByteSource& source, const Parameters& parameters, const program::Program& program,
            trace::Sink& sink, const ReadOptions& options = {});

}  // namespace hartline::etrace
