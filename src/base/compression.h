// gzip and Zstandard streams.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/stream.h"

namespace hartline {

enum class Compression { none, gzip, zstd };

/// By the magic number, for which four bytes are enough.
Compression compression_of_content(std::span<const uint8_t> head);
Compression compression_of_name(std::string_view path);

/// `path` without a final ".gz" or ".zst".
std::string_view without_compression_suffix(std::string_view path);

/// Decompresses `packed`, which may hold several streams end to end. If it is cut short or corrupt,
/// everything before the fault is delivered and the next read throws, naming `name`.
std::unique_ptr<ByteSource> decompress(Compression kind, ByteSource& packed, std::string name);

class Compressor : public ByteSink {
 public:
  /// Writes the end of the stream.
  virtual void finish() = 0;
};

std::unique_ptr<Compressor> compress(Compression kind, ByteSink& packed);

}  // namespace hartline
