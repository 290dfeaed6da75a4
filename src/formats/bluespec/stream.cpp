#include "formats/bluespec/stream.h"

#include <fmt/core.h>

namespace hartline::bluespec {
namespace {

constexpr size_t window_size = size_t{128} << 10;

}  // namespace

Window::Window(ByteSource& source) : source_(source), bytes_(window_size + item_room) {}

const uint8_t* Window::refill(const uint8_t* from, size_t least) {
  const auto kept = static_cast<size_t>(end() - from);
  if (ended_ || kept >= least) return from;
  passed_ += size_ - kept;
  std::memmove(bytes_.data(), from, kept);
  for (size_ = kept; size_ < least && !ended_;) {
    const size_t got = source_.read({bytes_.data() + size_, window_size - size_});
    size_ += got;
    ended_ = got == 0;
  }
  std::memset(bytes_.data() + size_, 0, item_room);
  return bytes_.data();
}

const uint8_t* Window::resume(const uint8_t* from, const Widths& widths) {
  // Data can look like one group, but hardly like several.
  constexpr unsigned proof = 3;
  constexpr size_t lookahead = size_t{32} << 10;
  for (;; ++from) {
    from = refill(from, lookahead);
    if (from == end() || starts_groups(from, end(), widths, proof)) return from;
  }
}

bool starts_groups(const uint8_t* at, const uint8_t* end, const Widths& widths, unsigned count) {
  ItemVisitor nobody;
  do {
    at = sound_group_end(at, end, widths, nobody);
    // The rest of a very long group is taken on trust.
    const bool within = at != nullptr && at != end && static_cast<Op>(*at) != Op::begin_group &&
                        static_cast<Op>(at[-1]) != Op::end_group;
    if (within) break;
  } while (at != nullptr && at != end && --count > 0);
  return at != nullptr;
}

trace::Gap damage_gap(uint64_t offset, uint8_t opcode, std::string_view why,
                      std::optional<uint64_t> resumes) {
  return {.offset = offset,
          .message =
              fmt::format("opcode {}: {}; {}", opcode, why,
                          resumes ? fmt::format("the next sound group is at byte {}", *resumes)
                                  : "no sound group follows, so check --set xlen, flen and mlen")};
}

trace::Gap cut_gap(uint64_t offset) {
  return {.offset = offset, .message = "the trace ends within a group"};
}

}  // namespace hartline::bluespec
