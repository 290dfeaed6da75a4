// An input file or standard input, decompressed if its content says so.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/stream.h"

namespace hartline {

class Input final : public ByteSource {
 public:
  /// Told how many of the file's own bytes have been read, and how many it has if that is known,
  /// as it always is at the end.
  using Progress = std::function<void(uint64_t done, std::optional<uint64_t> total)>;

  /// "-" is standard input.
  explicit Input(const std::string& path, Progress progress = {});
  ~Input() override;

  size_t read(std::span<uint8_t> into) override;

  /// The next `size` bytes, or all if there are fewer before the end or a fault, which `read` will
  /// still deliver. The view lasts until the next call.
  std::span<const uint8_t> peek(size_t size);

  /// Of a regular file that is not compressed.
  [[nodiscard]] std::optional<uint64_t> plain_size() const;

  /// For messages: safe to print.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  class Lookahead;
  class File;

  std::string name_;
  std::unique_ptr<File> file_;
  std::unique_ptr<Lookahead> raw_;
  std::unique_ptr<ByteSource> decompressor_;  // null for a plain file
  std::unique_ptr<Lookahead> content_;
};

/// The rest of a regular file, as it is on disk.
std::unique_ptr<ByteSource> open_file_at(const std::string& path, uint64_t offset);

/// A whole file as it is on disk. One of more than `limit` bytes is refused.
std::vector<uint8_t> read_file(const std::string& path, size_t limit);

}  // namespace hartline
