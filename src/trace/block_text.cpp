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

/// Copies blocks until one is not prepared or does not fit.
template <class Entry>
[[gnu::always_inline]] inline Cursor copy_blocks(Cursor at, const program::Block* const* end,
                                                 std::span<const Entry> entries,
                                                 const char* prepared, const char* limit) {
  for (; at.block != end; ++at.block) {
    const uint32_t id = (*at.block)->id;
    if (id >= entries.size()) break;
    const Entry entry = entries[id];
    if (entry.size == 0 || entry.size + stride > static_cast<size_t>(limit - at.out)) break;
    size_t done = 0;
    do {
      std::memcpy(at.out + done, prepared + entry.offset + done, stride);
      done += stride;
    } while (done < entry.size);
    at.out += entry.size;
  }
  return at;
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
    prepare_(*instruction, *block.space, prepared_);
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
    at = copy_blocks<Entry>(at, end, entries_, prepared_.view().data(), text.limit());
    text.advance_to(at.out);
  }
}

}  // namespace hartline::trace
