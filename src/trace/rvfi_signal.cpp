#include "trace/rvfi_signal.h"

namespace hartline::trace {

bool Signal::parse(std::string_view digits, unsigned digit_bits) {
  // VHDL has three more ways to know nothing.
  const std::string_view unknowns = digit_bits == 1 ? "xXzZuUwW-" : "xXzZ";
  set(0);
  if (digits.empty()) return false;
  high.resize((digits.size() * digit_bits - 1) / 64);
  size_t offset = digits.size() * digit_bits;
  for (const char letter : digits) {
    offset -= digit_bits;
    Word& to = offset < 64 ? low : high[offset / 64 - 1];
    const auto lower = static_cast<char>(letter | 0x20);
    uint64_t digit = 16;
    if (letter >= '0' && letter <= '9') digit = static_cast<uint64_t>(letter - '0');
    if (lower >= 'a' && lower <= 'f') digit = static_cast<uint64_t>(lower - 'a') + 10;
    if (digit >> digit_bits == 0) {
      to.bits |= digit << offset % 64;
    } else if (unknowns.find(letter) != std::string_view::npos) {
      to.unknown |= low_mask(digit_bits) << offset % 64;
    } else {
      return false;
    }
  }
  // A waveform extends a leading x. In hexadecimal, only a value that is nothing else is extended.
  unknown_above = digit_bits == 1 ? unknowns.find(digits[0]) != std::string_view::npos
                                  : digits.find_first_not_of("xz") == std::string_view::npos ||
                                        digits == "X" || digits == "Z";
  if (const auto used = static_cast<unsigned>(digits.size() * digit_bits % 64);
      unknown_above && used != 0) {
    (high.empty() ? low : high.back()).unknown |= ~low_mask(used);
  }
  return true;
}

void Signal::deposit(size_t offset, size_t count, const Signal& piece) {
  if (const size_t words = (offset + count - 1) / 64; high.size() < words) {
    high.resize(words, word(words));
  }
  for (size_t done = 0; done < count;) {
    const size_t at = offset + done;
    const auto size = static_cast<unsigned>(std::min(count - done, 64 - at % 64));
    const Value part = piece.slice(done, size);
    const uint64_t kept = ~(low_mask(size) << at % 64);
    Word& to = at < 64 ? low : high[at / 64 - 1];
    to = {(to.bits & kept) | part.bits << at % 64, (to.unknown & kept) | ~part.known << at % 64};
    done += size;
  }
}

size_t Signal::bit_width() const {
  for (size_t index = high.size(); index > 0; --index) {
    if (const uint64_t bits = high[index - 1].bits; bits != 0) {
      return 64 * index + static_cast<size_t>(std::bit_width(bits));
    }
  }
  return static_cast<size_t>(std::bit_width(low.bits));
}

Signal::Word Signal::word(size_t index) const {
  if (index == 0) return low;
  return index <= high.size() ? high[index - 1] : Word{0, unknown_above ? ~uint64_t{0} : 0};
}

[[gnu::noinline]] Signal::Word Signal::word_from(size_t offset) const {
  const Word first = word(offset / 64);
  const size_t shift = offset % 64;
  if (shift == 0) return first;
  const Word second = word(offset / 64 + 1);
  return {first.bits >> shift | second.bits << (64 - shift),
          first.unknown >> shift | second.unknown << (64 - shift)};
}

}  // namespace hartline::trace
