// A circular buffer that was saved as it lay in memory, read from its oldest byte.
#pragma once

#include <memory>
#include <string>

#include "base/input.h"

namespace hartline {

class RotatedSource final : public ByteSource {
 public:
  /// Throws if `input` has fewer than `oldest` bytes. A regular file is read again from `path`
  /// for those; from a pipe they are kept in memory.
  RotatedSource(Input& input, const std::string& path, uint64_t oldest);

  size_t read(std::span<uint8_t> into) override;

 private:
  Input& input_;
  uint64_t left_;  // of the bytes before the oldest
  std::vector<uint8_t> kept_;
  std::unique_ptr<ByteSource> newest_;
};

}  // namespace hartline
