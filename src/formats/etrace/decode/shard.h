// Decoding one of several parts of a file, whose events together are exactly those of the whole.
#pragma once

#include <memory>

#include "formats/etrace/decode/reader.h"

namespace hartline::etrace {

struct SeekableFile {
  uint64_t size = 0;
  std::function<std::unique_ptr<ByteSource>(uint64_t offset)> open_at;
};

/// `index` is from 0. A shard may be empty, if sync packets are rare. Throws if the file cannot be
/// cut where this shard ends.
Totals read_shard(const SeekableFile& file, uint32_t index, uint32_t count,
                  const Parameters& parameters, const program::Program& program, trace::Sink& sink,
                  const ReadOptions& options);

}  // namespace hartline::etrace
