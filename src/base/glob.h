// The files that a pattern names.
#pragma once

#include <string>
#include <vector>

namespace hartline {

/// A part of the pattern may have `*`, `?` and `[...]` as in a shell, or be `**` for any depth of
/// folders that are not links. It is relative to `folder`, and so are the results, which are
/// sorted. Throws at a folder that cannot be searched.
std::vector<std::string> files_matching(const std::string& pattern, const std::string& folder);

}  // namespace hartline
