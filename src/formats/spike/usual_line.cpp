// The fast path of `Line`, for instructions and commits exactly as Spike prints them.
// `parse_any` takes these too, and all others.
#include "base/sixteen_digits.h"
#include "formats/spike/line.h"

namespace hartline::spike {

/// " x5  0x1000" or " f10 0x1000", from after the letter.
[[gnu::always_inline]] inline bool Line::take_usual_write(const char*& at,
                                                          trace::RegisterFile file) {
  const unsigned index = take_two_digits(at);
  at += at[0] == ' ' && at[1] == ' ' ? 1 : 0;
  uint64_t value = 0;
  if (index > 31 || !take_word<" 0x">(at)) return false;
  last_digits = take_hex(at, value);
  if (file == trace::RegisterFile::x) x_digits = last_digits;
  if (file == trace::RegisterFile::x && index == 0) return false;
  usual_write_.file = file;
  usual_write_.index = static_cast<uint16_t>(index);
  usual_write_.value = trace::Value::of(value);
  writes = {&usual_write_, 1};
  return last_digits != 0;
}

/// An address, and for a store its data.
[[gnu::always_inline]] inline bool Line::take_usual_access(const char*& at) {
  uint64_t address = 0;
  last_digits = take_hex(at, address);
  if (last_digits == 0) return false;
  const bool stores = take_word<" 0x">(at);
  uint64_t data = 0;
  if (stores) last_digits = take_hex(at, data);
  usual_access_.address = address;
  usual_access_.type = stores ? trace::AccessType::store : trace::AccessType::load;
  usual_access_.size = static_cast<uint8_t>(stores ? (last_digits + 1) / 2 : 0);
  usual_access_.data = {data, stores ? UINT64_MAX : 0};
  accesses = {&usual_access_, 1};
  return last_digits != 0;
}

LineKind Line::parse(std::string_view text) {
  const char* at = text.data();
  const auto is_below = [](char letter, unsigned bound) {
    return static_cast<uint8_t>(letter) - unsigned{'0'} < bound;
  };
  if (!take_word<"core   ">(at) || !is_below(at[0], 10) || at[1] != ':' || at[2] != ' ') {
    return parse_any(text);
  }
  hart = static_cast<uint32_t>(at[0] - '0');
  foreign_prefix = {};
  at += 3;
  const char privilege = at[0];
  const bool commits = at[1] == ' ';
  if (commits) {
    if (!is_below(privilege, 4)) return parse_any(text);
    at += 2;
  }
  if (!take_word<"0x">(at)) return parse_any(text);
  pc_digits = take_hex(at, pc);
  if (pc_digits == 0 || !take_word<" (0x">(at) || take_hex(at, bits) == 0 || !take_word<")">(at)) {
    return parse_any(text);
  }
  if (!commits) {
    from_cva6 = take_word<" DASM(">(at);
    return LineKind::fetch;
  }

  number = static_cast<uint64_t>(privilege - '0');
  writes = {};
  accesses = {};
  attributes.clear();
  x_digits = last_digits = 0;
  const char* const end = text.data() + text.size();
  if (at == end) return LineKind::commit;
  bool good = true;
  if (take_word<" x">(at)) {
    good = take_usual_write(at, trace::RegisterFile::x);
  } else if (take_word<" f">(at)) {
    good = take_usual_write(at, trace::RegisterFile::f);
  }
  if (good && at != end && take_word<" mem 0x">(at)) good = take_usual_access(at);
  return good && at == end ? LineKind::commit : parse_any(text);
}

}  // namespace hartline::spike
