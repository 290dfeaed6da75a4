#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "support/files.h"

namespace hartline::test {
namespace {

constexpr auto layers =
    std::to_array<std::string_view>({"base", "isa", "program", "cores", "trace", "formats", "model",
                                     "verify", "views", "jobs", "capi", "cli"});

/// "base", or "formats/etrace".
std::string_view folder_of(std::string_view path) {
  return path.substr(0, path.find('/', path.starts_with("formats/") ? path.find('/') + 1 : 0));
}

size_t layer_of(std::string_view path) {
  return static_cast<size_t>(
      std::find(layers.begin(), layers.end(), path.substr(0, path.find('/'))) - layers.begin());
}

/// Paths are as an #include line has them.
bool may_include(std::string_view file, std::string_view header) {
  if (header.starts_with("hartline/")) return true;
  if (layer_of(file) == layers.size()) return false;
  if (folder_of(file) == folder_of(header) || header.ends_with(".inc")) return true;
  if (header.starts_with("formats/")) return layer_of(file) >= layer_of("jobs");
  return layer_of(header) < layer_of(file);
}

TEST(IncludeRules, ForbidWhatTheArchitectureForbids) {
  EXPECT_TRUE(may_include("isa/a.h", "base/b.h"));
  EXPECT_TRUE(may_include("jobs/a.h", "formats/pcs/b.h"));
  EXPECT_FALSE(may_include("base/a.h", "isa/b.h"));
  EXPECT_FALSE(may_include("formats/pcs/a.h", "formats/etrace/b.h"));
  EXPECT_FALSE(may_include("views/a.h", "formats/etrace/b.h"));
  EXPECT_FALSE(may_include("hartline/a.h", "base/b.h"));
  EXPECT_FALSE(may_include("isa/a.h", "../jobs/b.h"));
}

TEST(IncludeRules, HoldInEveryFile) {
  size_t includes = 0;
  for (const std::string& root : {project_file("src"), project_file("include")}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(root)) {
      if (!entry.is_regular_file()) continue;
      const std::string file = entry.path().lexically_relative(root);
      const std::string text = contents_of(entry.path());
      for (std::string_view line : lines_of(text)) {
        if (!line.starts_with("#include \"")) continue;
        line.remove_prefix(line.find('"') + 1);
        EXPECT_TRUE(may_include(file, line.substr(0, line.find('"')))) << file << ": " << line;
        ++includes;
      }
    }
  }
  EXPECT_GT(includes, 100U);
}

}  // namespace
}  // namespace hartline::test
