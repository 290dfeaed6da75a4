#include "base/glob.h"

#include <fnmatch.h>

#include <filesystem>
#include <set>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline {
namespace {

using Path = std::filesystem::path;

/// What is not there has no match, but what cannot be seen may have one.
void refuse_if_hidden(const Path& path, const std::error_code& error) {
  if (!error || error == std::errc::no_such_file_or_directory ||
      error == std::errc::not_a_directory)
    return;
  throw Error(ErrorCode::bad_file,
              printable(path.native()) + ": cannot be searched: " + error.message());
}

void add_matches(const Path& base, const Path& part, const Path& folder, std::set<Path>& matches) {
  if (part.native().find_first_of("*?[") == std::string::npos) {
    matches.insert(base / part);
    return;
  }
  if (part == "**") matches.insert(base);
  std::error_code error;
  const std::filesystem::directory_iterator entries(folder / base, error);
  refuse_if_hidden(base, error);
  for (const auto& entry : entries) {
    const Path name = entry.path().filename();
    if (fnmatch(part.c_str(), name.c_str(), FNM_PERIOD) != 0) continue;
    if (part != "**") {
      matches.insert(base / name);
    } else if (entry.is_directory(error) && !entry.is_symlink(error)) {
      add_matches(base / name, part, folder, matches);
    }
  }
}

}  // namespace

std::vector<std::string> files_matching(const std::string& pattern, const std::string& folder) {
  std::set<Path> paths{Path()};
  for (const Path& part : Path(pattern).filename() == "**" ? Path(pattern) / "*" : Path(pattern)) {
    std::set<Path> longer;
    for (const Path& base : paths) add_matches(base, part, folder, longer);
    paths = std::move(longer);
  }
  std::vector<std::string> files;
  for (const Path& path : paths) {
    std::error_code error;
    const bool is_there = exists(symlink_status(folder / path, error));
    refuse_if_hidden(path, error);
    // A link that leads nowhere is kept, so that its reader reports it.
    if (is_there && !is_directory(folder / path, error)) files.push_back(path);
  }
  return files;
}

}  // namespace hartline
