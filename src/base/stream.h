// The two ends of a stream of bytes. Files, compressors and memory all take these shapes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace hartline {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Reads some bytes, waiting for the first. Returns 0 only at the end.
  virtual size_t read(std::span<uint8_t> into) = 0;
};

class ByteSink {
 public:
  virtual ~ByteSink() = default;

  virtual void write(std::string_view bytes) = 0;
};

class MemorySource final : public ByteSource {
 public:
  /// The bytes must outlive the source.
  explicit MemorySource(std::span<const uint8_t> bytes) : rest_(bytes) {}

  size_t read(std::span<uint8_t> into) override {
    const size_t size = std::min(into.size(), rest_.size());
    std::copy_n(rest_.begin(), size, into.begin());
    rest_ = rest_.subspan(size);
    return size;
  }

 private:
  std::span<const uint8_t> rest_;
};

class MemorySink final : public ByteSink {
 public:
  void write(std::string_view bytes) override { bytes_ += bytes; }

  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

/// Reads until `into` is full or the source ends.
inline size_t read_fully(ByteSource& source, std::span<uint8_t> into) {
  size_t size = 0;
  while (size < into.size()) {
    const size_t got = source.read(into.subspan(size));
    if (got == 0) break;
    size += got;
  }
  return size;
}

}  // namespace hartline
