#include "base/text_buffer.h"

#include <sys/mman.h>

#include <new>

namespace hartline {

void TextBuffer::grow(size_t least) {
  // A large buffer asks for huge pages: faulting in small ones can cost more than filling them.
  constexpr size_t large = size_t{512} << 10;
  constexpr size_t huge_page = size_t{2} << 20;
  constexpr size_t cache_line = 64;
  const size_t wanted = std::max(least, 2 * capacity_);
  const size_t alignment = wanted >= large ? huge_page : cache_line;
  const size_t capacity = (wanted + alignment - 1) / alignment * alignment;

  std::unique_ptr<char, Free> larger(static_cast<char*>(std::aligned_alloc(alignment, capacity)));
  if (!larger) throw std::bad_alloc();
  if (wanted >= large) madvise(larger.get(), capacity, MADV_HUGEPAGE);
  std::copy_n(bytes_.get(), size_, larger.get());
  bytes_ = std::move(larger);
  capacity_ = capacity;
}

}  // namespace hartline
