#include "formats/spike/line.h"

#include "formats/spike/causes.h"

namespace hartline::spike {

using trace::LineScanner;
using trace::RegisterFile;

bool Line::fail(const LineScanner& scan, std::string_view what) {
  fault = scan.expected(what);
  return false;
}

[[gnu::always_inline]] inline bool Line::parse_instruction(LineScanner& scan) {
  pc_digits = scan.hex(pc);
  if (pc_digits == 0) return fail(scan, "a pc");
  scan.skip_blanks();
  if (!scan.take('(') || scan.hex(bits) == 0) return fail(scan, "instruction bits in brackets");
  return scan.take(')') || fail(scan, "')'");
}

[[gnu::always_inline]] inline bool Line::parse_write(LineScanner& scan, RegisterFile file) {
  scan.advance(1);
  scan.skip_blanks();  // older versions pad the number
  uint64_t index = 0;
  if (!scan.decimal(index, file == RegisterFile::csr ? 4095 : 31)) {
    return fail(scan, "a register's number");
  }
  if (file == RegisterFile::csr && scan.peek() == '_') scan.word();
  if (!scan.at_word_end()) return fail(scan, "a space");
  scan.skip_blanks();

  trace::Register& write = writes_.emplace_back();
  write.file = file;
  write.index = static_cast<uint16_t>(index);
  const size_t before = upper_.size();
  last_digits = scan.value(write.value, upper_);
  if (last_digits == 0) return fail(scan, "a value");
  if (file == RegisterFile::x) x_digits = last_digits;
  if (last_digits > 16) {
    if (file == RegisterFile::x || file == RegisterFile::csr) return fail(scan, "64 bits at most");
    wide_.emplace_back(writes_.size() - 1, upper_.size() - before);
  }
  if (file == RegisterFile::x && index == 0) writes_.pop_back();
  return true;
}

inline bool Line::parse_access(LineScanner& scan) {
  scan.skip_blanks();
  uint64_t address = 0;
  last_digits = scan.hex(address);
  if (last_digits == 0 || !scan.at_word_end()) return fail(scan, "an address");
  trace::Access& access = accesses_.emplace_back();
  access.address = address;
  scan.skip_blanks();
  if (scan.at_end() || scan.peek() == 'm') return true;

  const size_t before = upper_.size();
  last_digits = scan.value(access.data, upper_);
  if (last_digits == 0) return fail(scan, "the data stored");
  access.type = trace::AccessType::store;
  access.size = static_cast<uint8_t>(std::min(8U, (last_digits + 1) / 2));
  for (size_t word = before; word < upper_.size(); ++word) {
    accesses_.push_back({.type = trace::AccessType::store,
                         .size = 8,
                         .address = address += 8,
                         .data = upper_[word]});
  }
  upper_.resize(before);
  return true;
}

bool Line::parse_vector_setting(LineScanner& scan) {
  const LineScanner start = scan;
  std::string_view name;
  if (scan.take('e')) {
    name = element_width;
  } else if (scan.take('m')) {
    name = scan.take('f') ? group_fraction : group_size;
  } else if (scan.take('l')) {
    name = vector_length;
  }
  uint64_t setting = 0;
  if (name.empty() || !scan.decimal(setting)) return fail(start, "a register or 'mem'");
  attributes.push_back({name, trace::Value::of(setting)});
  return true;
}

[[gnu::always_inline]] inline LineKind Line::parse_commit(LineScanner& scan) {
  writes_.clear();
  accesses_.clear();
  attributes.clear();
  upper_.clear();
  wide_.clear();
  x_digits = last_digits = 0;
  number = static_cast<uint64_t>(scan.peek() - '0');
  scan.advance(1);
  scan.skip_blanks();
  if (!parse_instruction(scan)) return LineKind::malformed;

  for (scan.skip_blanks(); !scan.at_end(); scan.skip_blanks()) {
    bool good = false;
    switch (scan.peek()) {
      case 'x': good = parse_write(scan, RegisterFile::x); break;
      case 'f': good = parse_write(scan, RegisterFile::f); break;
      case 'v': good = parse_write(scan, RegisterFile::v); break;
      case 'c': good = parse_write(scan, RegisterFile::csr); break;
      default: good = scan.take("mem") ? parse_access(scan) : parse_vector_setting(scan);
    }
    if (!good) return LineKind::malformed;
  }
  std::span<const trace::Value> words = upper_;
  for (const auto& [index, size] : wide_) {
    writes_[index].upper = words.first(size);
    words = words.subspan(size);
  }
  writes = writes_;
  accesses = accesses_;
  return LineKind::commit;
}

LineKind Line::parse_other(LineScanner& scan) {
  const auto judge = [&](bool good, LineKind kind, std::string_view what) {
    return good || fail(scan, what) ? kind : LineKind::malformed;
  };
  if (scan.take(">>>>")) return LineKind::nothing;
  if (scan.take("exception ")) {
    const std::string_view name = scan.rest().substr(0, scan.rest().find(','));
    trap = trap_named(name);
    scan.advance(name.size());
    return judge(scan.take(", epc ") && (pc_digits = scan.hex(pc)) != 0 && scan.at_word_end(),
                 LineKind::trap, "', epc' and an address");
  }
  if (scan.take("tval ") || scan.take("badaddr ")) {
    return judge((last_digits = scan.hex(number)) != 0 && scan.at_word_end(), LineKind::tval,
                 "a value");
  }
  if (scan.take("Executed ")) {
    return judge(scan.decimal(number, UINT32_MAX) && scan.take(" times"), LineKind::repeats,
                 "a count of 32 bits, and 'times'");
  }
  return judge(false, {}, "an instruction or a trap");
}

/// CVA6's "ILLEGAL_INSTR exception @ 0x80000010".
LineKind Line::parse_unprefixed(LineScanner& scan) {
  constexpr std::string_view mark = "exception @ ";
  const std::string_view name = scan.rest().starts_with(mark) ? "" : scan.word();
  scan.skip_blanks();
  if (!scan.take(mark)) return LineKind::foreign;
  trap = trap_named(name);
  pc_digits = scan.hex(pc);
  return pc_digits != 0 || fail(scan, "a pc") ? LineKind::trap : LineKind::malformed;
}

[[gnu::noinline]] LineKind Line::parse_any(std::string_view text) {
  LineScanner scan(text);
  foreign_prefix = {};
  const auto at_privilege = [&] {
    const std::string_view rest = scan.rest();
    return rest.size() > 1 && rest[0] >= '0' && rest[0] <= '3' &&
           (rest[1] == ' ' || rest[1] == '\t');
  };
  if (scan.take("core   0: ")) {
    hart = 0;
  } else {
    hart.reset();
    scan.skip_blanks();
    if (scan.at_end()) return LineKind::nothing;
    // Console output with no end to its line runs into the next record.
    if (const size_t start = scan.rest().find("core"); start != std::string_view::npos) {
      const std::string_view whole = scan.rest();
      LineScanner prefix = scan;
      prefix.advance(start + 4);
      prefix.skip_blanks();
      prefix.take("INTERRUPT ");  // CVA6 marks the first instruction of a handler
      uint64_t id = 0;
      // Spike pads the number, which tells its lines from a program's own "core 0: ready".
      if (prefix.decimal(id, UINT32_MAX) && prefix.take(':') &&
          (whole.size() - prefix.rest().size() - start >= 9 ||
           prefix.rest().find(" (0") != std::string_view::npos)) {
        hart = static_cast<uint32_t>(id);
        scan = prefix;
        foreign_prefix = text.substr(0, text.size() - whole.size() + start);
        if (start == 0) foreign_prefix = {};
      }
    }
    if (!hart) {
      if (!at_privilege()) return parse_unprefixed(scan);
      LineScanner probe = scan;
      probe.advance(2);
      if (uint64_t address = 0; probe.hex(address) < 8) return LineKind::foreign;
    }
  }
  scan.skip_blanks();
  if (at_privilege()) return parse_commit(scan);
  if (scan.peek() != '0') {
    LineScanner probe = scan;
    if (probe.hex(pc) == 0 || !probe.at_word_end()) return parse_other(scan);
  }
  if (!parse_instruction(scan)) return LineKind::malformed;
  from_cva6 = scan.take(" DASM(");
  return LineKind::fetch;
}

}  // namespace hartline::spike
