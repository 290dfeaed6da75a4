// Text made once for each block and copied each time the block runs.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/text_buffer.h"
#include "program/block.h"

namespace hartline::trace {

class BlockText {
 public:
  /// Appends one instruction's text.
  using Prepare = std::function<void(const program::PlacedInstruction&,
                                     const program::AddressSpace&, TextBuffer&)>;

  struct Entry {
    uint32_t offset = 0;
    uint32_t size = 0;  // 0 until it is prepared
  };

  explicit BlockText(Prepare prepare) : prepare_(std::move(prepare)) {}

  void append(std::span<const program::Block* const> blocks, TextBuffer& text);

 private:
  void prepare(const program::Block& block);

  Prepare prepare_;
  std::vector<Entry> entries_;  // by block id
  TextBuffer prepared_;
};

}  // namespace hartline::trace
