// The files that tests read and write: the project's own, the corpus, and temporary ones.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hartline::test {

/// A path in the repository.
std::string project_file(std::string_view relative);

/// A path in the corpus, which is at $HARTLINE_CORPUS or else ../shared/corpus.
std::string corpus_file(std::string_view relative);

/// The base of tests that need the corpus. Without it they are skipped, or under CI=true they fail.
class CorpusTest : public testing::Test {
 protected:
  void SetUp() override;
};

/// A whole file, decompressed.
std::string contents_of(const std::string& path);

std::span<const uint8_t> bytes_of(std::string_view text);

/// The bytes of "05 04 01".
std::string from_hex(std::string_view hex);

/// Without their ends. They point into `text`.
std::vector<std::string_view> lines_of(std::string_view text);

/// For long texts: on failure, shows only the first line that differs.
testing::AssertionResult same_lines(std::string_view seen, std::string_view expected);

/// A folder that is removed with all that is in it.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  [[nodiscard]] std::string path(std::string_view name = {}) const;

  /// Returns the new file's path.
  std::string write(std::string_view name, std::string_view bytes) const;

  /// Sorted.
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::string path_;
};

}  // namespace hartline::test
