#include "trace/block_text.h"

#include <cstring>

namespace hartline::trace {
namespace {

/// Text is copied in whole strides, which read and write past its end. One stride holds the pcs of
/// nearly any block, so the processor seldom has to guess a length.
constexpr size_t stride = 128;

/// Past this the prepared text is dropped and made again, which bounds memory for any program.
constexpr size_t prepared_limit = size_t{16} << 20;

struct Cursor {
  const program::Block* const* block;
  char* out;
};

struct Bounds {
  const program::Block* const* blocks_end;
  const char* out_end;
  std::span<const BlockText::Entry> entries;
  const char* prepared;
};

// Tuned: bench/ measures this loop, which is most of `decode --to pcs`.
//
// Copies blocks until one is not prepared or does not fit, in moves of `width` bytes.
template <size_t width>
[[gnu::always_inline]] inline Cursor copy_blocks(Cursor at, Bounds bounds) {
  using Vector [[gnu::vector_size(width), gnu::aligned(1), gnu::may_alias]] = char;
  for (; at.block != bounds.blocks_end; ++at.block) {
    const uint32_t id = (*at.block)->id;
    if (id >= bounds.entries.size()) break;
    const BlockText::Entry entry = bounds.entries[id];
    if (entry.size == 0 || entry.size + stride > static_cast<size_t>(bounds.out_end - at.out))
      break;
    const char* from = bounds.prepared + entry.offset;
    size_t done = 0;
    do {
#pragma GCC unroll 8
      for (size_t lane = 0; lane < stride; lane += width) {
        *reinterpret_cast<Vector*>(at.out + done + lane) =
            *reinterpret_cast<const Vector*>(from + done + lane);
      }
      done += stride;
    } while (done < entry.size);
    at.out += entry.size;
  }
  return at;
}

#if defined(__x86_64__)
[[gnu::target("avx512f")]] Cursor copy_with_avx512(Cursor at, Bounds bounds) {
  return copy_blocks<64>(at, bounds);
}

[[gnu::target("avx2")]] Cursor copy_with_avx2(Cursor at, Bounds bounds) {
  return copy_blocks<32>(at, bounds);
}
#endif

Cursor copy_with_widest(Cursor at, Bounds bounds) {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f")) return copy_with_avx512(at, bounds);
  if (__builtin_cpu_supports("avx2")) return copy_with_avx2(at, bounds);
#endif
  return copy_blocks<16>(at, bounds);
}

}  // namespace

void BlockText::prepare(const program::Block& block) {
  if (prepared_.size() > prepared_limit) {
    prepared_.clear();
    entries_.clear();
  }
  if (block.id >= entries_.size()) entries_.resize(block.id + 1);
  const size_t offset = prepared_.size();
  for (const program::PlacedInstruction* instruction : block.instructions()) {
    prepare_(*instruction, *instruction->space, prepared_);
  }
  entries_[block.id] = {static_cast<uint32_t>(offset),
                        static_cast<uint32_t>(prepared_.size() - offset)};
  std::memset(prepared_.reserve(stride), 0, stride);
}

void BlockText::append(std::span<const program::Block* const> blocks, TextBuffer& text) {
  const program::Block* const* end = blocks.data() + blocks.size();
  for (Cursor at{blocks.data(), nullptr}; at.block != end;) {
    const program::Block& block = **at.block;
    if (block.id >= entries_.size() || entries_[block.id].size == 0) prepare(block);
    at.out = text.reserve(entries_[block.id].size + stride);
    at = copy_with_widest(at, {end, text.limit(), entries_, prepared_.view().data()});
    text.advance_to(at.out);
  }
}

}  // namespace hartline::trace
