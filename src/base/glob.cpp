#include "base/glob.h"

#include <fnmatch.h>

#include <filesystem>
#include <set>

namespace hartline {
namespace {

using Path = std::filesystem::path;

void add_matches(const Path& base, const Path& part, const Path& folder, std::set<Path>& matches) {
  if (part.native().find_first_of("*?[") == std::string::npos) {
    matches.insert(base / part);
    return;
  }
  if (part == "**") matches.insert(base);
  std::error_code ignored;  // What cannot be listed has no match.
  for (const auto& entry : std::filesystem::directory_iterator(folder / base, ignored)) {
    const Path name = entry.path().filename();
    if (fnmatch(part.c_str(), name.c_str(), FNM_PERIOD) != 0) continue;
    if (part != "**") {
      matches.insert(base / name);
    } else if (entry.is_directory(ignored) && !entry.is_symlink(ignored)) {
      add_matches(base / name, part, folder, matches);
    }
  }
}

}  // namespace

std::vector<std::string> files_matching(const std::string& pattern, const std::string& folder) {
  std::set<Path> paths{Path()};
  for (const Path& part : Path(pattern)) {
    std::set<Path> longer;
    for (const Path& base : paths) add_matches(base, part, folder, longer);
    paths = std::move(longer);
  }
  std::vector<std::string> files;
  std::error_code ignored;
  for (const Path& path : paths) {
    // A link that leads nowhere is kept, so that its reader reports it.
    if (exists(symlink_status(folder / path, ignored)) && !is_directory(folder / path, ignored))
      files.push_back(path);
  }
  return files;
}

}  // namespace hartline
