// An output file that appears whole or not at all. Standard output, devices and pipes are written
// directly. A name that ends in ".gz" or ".zst" is compressed.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "base/stream.h"

namespace hartline {

class Compressor;

/// Throws if the output is the same file as one of `inputs`.
void refuse_to_overwrite(const std::string& output_path, std::span<const std::string> inputs);

/// Whether two names of outputs lead to one file, which need not exist yet.
bool is_one_file(const std::string& a, const std::string& b);

class Output final : public ByteSink {
 public:
  /// "-" is standard output. A path that is the same file as one of `inputs` is refused.
  Output(const std::string& path, std::span<const std::string> inputs);

  /// Without `commit`, leaves whatever was at the path as it was.
  ~Output() override;

  void write(std::string_view bytes) override;

  /// Puts the finished file in its place.
  void commit();

  /// `write` and `commit`, for a result that stands even if its reader has gone away.
  void conclude(std::string_view bytes);

  [[nodiscard]] bool is_terminal() const;

 private:
  class File;

  std::unique_ptr<File> file_;
  std::unique_ptr<Compressor> compressor_;  // null for a plain file
};

}  // namespace hartline
