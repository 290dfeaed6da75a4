// Files made and read by the gzip and zstd programs are in input_test.cpp and output_test.cpp.
#include "base/compression.h"

#include <gtest/gtest.h>

#include "base/sample_text.h"
#include "support/files.h"
#include "support/process.h"

namespace hartline {
namespace {

/// The slowest of pipes.
class ByteAtATime final : public ByteSource {
 public:
  explicit ByteAtATime(std::span<const uint8_t> bytes) : source_(bytes) {}

  size_t read(std::span<uint8_t> into) override { return source_.read(into.first(1)); }

 private:
  MemorySource source_;
};

TEST(Decompression, TakesItsBytesOneAtATime) {
  const std::string text = sample_text(1000);
  for (const std::string program : {"gzip", "zstd"}) {
    const std::string twice = test::output_of({program}, text) + test::output_of({program}, text);
    ByteAtATime source(test::bytes_of(twice));
    const auto plain = decompress(compression_of_content(test::bytes_of(twice)), source, "pipe");
    std::vector<uint8_t> bytes(3 * text.size());
    bytes.resize(read_fully(*plain, bytes));
    EXPECT_EQ(std::string(bytes.begin(), bytes.end()), text + text) << program;
  }
}

TEST(CompressionSuffix, CountsOnlyAtTheEndAndOnlyOnce) {
  EXPECT_EQ(without_compression_suffix("a.pcs.zst"), "a.pcs");
  EXPECT_EQ(without_compression_suffix("a.gz.gz"), "a.gz");
  EXPECT_EQ(without_compression_suffix("a.gz/b.pcs"), "a.gz/b.pcs");
  EXPECT_EQ(compression_of_name("a.tgz"), Compression::none);
}

}  // namespace
}  // namespace hartline
