#include "base/rotated_source.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include "hartline/error.h"

namespace hartline {

RotatedSource::RotatedSource(Input& input, const std::string& path, uint64_t oldest)
    : input_(input), left_(oldest) {
  struct stat status {};
  const bool regular = path != "-" && stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
  std::vector<uint8_t> piece(size_t{64} << 10);
  for (uint64_t done = 0; done < oldest;) {
    const size_t size = input.read(std::span(piece).first(std::min(piece.size(), oldest - done)));
    if (size == 0) {
      throw Error(ErrorCode::bad_parameter,
                  fmt::format("{}: wrap={} is past its end, at {}", input.name(), oldest, done));
    }
    if (!regular) kept_.insert(kept_.end(), piece.data(), piece.data() + size);
    done += size;
  }
  if (regular) {
    newest_ = std::make_unique<Input>(path);
  } else {
    newest_ = std::make_unique<MemorySource>(kept_);
  }
}

size_t RotatedSource::read(std::span<uint8_t> into) {
  size_t size = input_.read(into);
  if (size > 0 || left_ == 0) return size;
  size = newest_->read(into.first(std::min(into.size(), left_)));
  left_ -= size;
  return size;
}

}  // namespace hartline
