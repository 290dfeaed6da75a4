#include "formats/etrace/decode/window.h"

#include <cstring>

namespace hartline::etrace {

void Window::fill(ByteSource& source, size_t size) {
  const size_t wanted = size + lookahead;
  if (!ended_ && size_ < wanted) {
    if (bytes_.size() < wanted + padding) bytes_.resize(wanted + padding);
    size_ += read_fully(source, std::span(bytes_).subspan(size_, wanted - size_));
    ended_ = size_ < wanted;
  }
  until_ = std::min(ended_ ? end() : end() - lookahead, limit_);
}

void Window::take_rest(const Window& other, uint64_t offset) {
  const size_t size = other.end() - offset;
  if (bytes_.size() < size + padding) bytes_.resize(size + padding);
  std::memmove(bytes_.data(), other.at(offset), size);
  size_ = size;
  begin_ = until_ = offset;
  limit_ = other.limit_;
  ended_ = other.ended_;
}

}  // namespace hartline::etrace
