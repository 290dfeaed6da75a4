#include "support/files.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/input.h"

namespace hartline::test {

std::string project_file(std::string_view relative) {
  return std::filesystem::path(HARTLINE_SOURCE_DIR) / relative;
}

std::string corpus_file(std::string_view relative) {
  const char* folder = std::getenv("HARTLINE_CORPUS");
  return std::filesystem::path(folder != nullptr ? folder : project_file("../shared/corpus")) /
         relative;
}

void CorpusTest::SetUp() {
  if (std::filesystem::is_directory(corpus_file("etrace"))) return;
  const char* ci = std::getenv("CI");
  if (ci != nullptr && std::string_view(ci) == "true") FAIL() << "no corpus at " << corpus_file("");
  GTEST_SKIP() << "no corpus at " << corpus_file("") << "; set HARTLINE_CORPUS";
}

std::string contents_of(const std::string& path) {
  Input input(path);
  std::string contents;
  std::array<uint8_t, 65536> buffer{};
  while (const size_t size = input.read(buffer)) {
    contents.append(reinterpret_cast<const char*>(buffer.data()), size);
  }
  return contents;
}

std::span<const uint8_t> bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

std::string from_hex(std::string_view hex) {
  std::istringstream words{std::string(hex)};
  std::string bytes;
  for (unsigned byte = 0; words >> std::hex >> byte;) bytes += static_cast<char>(byte);
  return bytes;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

testing::AssertionResult same_lines(std::string_view seen, std::string_view expected) {
  if (seen == expected) return testing::AssertionSuccess();
  const auto* part =
      std::mismatch(seen.begin(), seen.end(), expected.begin(), expected.end()).first;
  const std::string_view shared(seen.begin(), part);
  const size_t start = shared.rfind('\n') + 1;
  const auto line = [&](std::string_view text) {
    return start < text.size() ? text.substr(start, text.find('\n', start) - start) : "(the end)";
  };
  return testing::AssertionFailure()
         << "line " << 1 + std::count(shared.begin(), shared.end(), '\n') << " is\n  " << line(seen)
         << "\nand should be\n  " << line(expected);
}

TemporaryFolder::TemporaryFolder()
    : path_(std::filesystem::temp_directory_path() / "hartline-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot create " + path_);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string TemporaryFolder::path(std::string_view name) const {
  return std::filesystem::path(path_) / name;
}

std::string TemporaryFolder::write(std::string_view name, std::string_view bytes) const {
  std::string file = path(name);
  if (!(std::ofstream(file, std::ios::binary) << bytes << std::flush)) {
    throw std::runtime_error("cannot write " + file);
  }
  return file;
}

std::vector<std::string> TemporaryFolder::names() const {
  std::vector<std::string> found;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    found.push_back(entry.path().filename());
  }
  std::sort(found.begin(), found.end());
  return found;
}

}  // namespace hartline::test
