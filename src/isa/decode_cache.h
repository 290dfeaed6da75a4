// Remembers the encodings last seen, since a trace has few and repeats them.
#pragma once

#include <vector>

#include "isa/instruction.h"

namespace hartline::isa {

/// An `Entry` is an Instruction, or is derived and made from one.
template <class Entry>
class CacheOf {
 public:
  explicit CacheOf(const Isa& isa)
      : decoder_(isa), cache_(size_t{1} << index_bits, Entry(decoder_.decode(0))) {}

  /// The result lasts until the next call.
  const Entry& decode(uint32_t bits) {
    if ((bits & 3) != 3) bits &= 0xffff;
    Entry& entry = cache_[(bits * 0x9e3779b1U) >> (32 - index_bits)];
    if (entry.bits != bits) [[unlikely]]
      entry = Entry(decoder_.decode(bits));
    return entry;
  }

  [[nodiscard]] unsigned xlen() const { return decoder_.xlen(); }

 private:
  static constexpr unsigned index_bits = 13;

  Decoder decoder_;
  std::vector<Entry> cache_;
};

using DecodeCache = CacheOf<Instruction>;

}  // namespace hartline::isa
