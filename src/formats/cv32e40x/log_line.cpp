#include "formats/cv32e40x/log_line.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/eight_digits.h"
#include "base/line_reader.h"
#include "base/text.h"
#include "trace/rvfi_digits.h"
#include "trace/rvfi_signal.h"

namespace hartline::cv32e40x {

const std::string_view log_header =
    "pc         | rs1 (   data   ) | rs2 (   data   ) | rd  (   data   ) | memaddr    | rmask  | "
    "rdata      | wmask  | wdata      ||  Assembly\n"
    "======================================================================"
    "======================================================================\n";

namespace {

/// A dot is a digit, or the space after a register of one digit.
constexpr std::string_view blank_line =
    "0x........ | x.. (0x........) | x.. (0x........) | x.. (0x........) | 0x........ | 0x.... | "
    "0x........ | 0x.... | 0x........ ||";
static_assert(blank_line.size() + 1 == log_line_width);

namespace at {
constexpr size_t pc = 2;
constexpr size_t first_operand = 14;
constexpr size_t operand_step = 19;
constexpr size_t operand_value = 6;
constexpr size_t address = 72;
constexpr size_t rmask = 85;
constexpr size_t rdata = 94;
constexpr size_t wmask = 107;
constexpr size_t wdata = 116;
}  // namespace at

constexpr std::array<uint8_t, log_line_width> fixed_characters = [] {
  std::array<uint8_t, log_line_width> mask{};
  for (size_t index = 0; index < blank_line.size(); ++index) {
    mask[index] = blank_line[index] == '.' ? 0 : 0xff;
  }
  return mask;
}();

/// Takes fields one by one, whatever the spaces between them.
class FieldScanner {
 public:
  explicit FieldScanner(std::string_view text) : text_(text) {}

  void expect(char mark) {
    skip_spaces();
    if (position_ < text_.size() && (text_[position_] | 0x20) == (mark | 0x20)) {
      ++position_;
    } else {
      start_ = position_;
      fail(fmt::format("expected '{}'", mark));
    }
  }

  trace::Value word(std::string_view name) {
    const std::string_view digits = next_digits();
    if (!signal_.parse(digits, 4) || signal_.bit_width() > 32) {
      fail(fmt::format("{} is not a 32-bit hexadecimal number", name));
    }
    return signal_.slice(0, 32);
  }

  /// The logger prints a mask in binary, though after "0x".
  uint8_t mask(std::string_view name) {
    const std::string_view digits = next_digits();
    const bool parsed = signal_.parse(digits, 1) || signal_.parse(digits, 4);
    if (!parsed || signal_.bit_width() > 4 || !trace::is_whole(signal_.slice(0, 4))) {
      fail(fmt::format("{} is not a mask of four bytes", name));
    }
    return static_cast<uint8_t>(signal_.low.bits);
  }

  /// A source may be unknown, which counts as none.
  LogLine::Operand operand(std::string_view name) {
    expect('x');
    const std::string_view digits = next_digits();
    const bool unknown = name != "rd" && !digits.empty() &&
                         digits.find_first_not_of("xXzZ") == std::string_view::npos;
    const uint64_t index = unknown ? 0 : parse_number(digits).value_or(32);
    if (index >= 32) fail(fmt::format("{} is not a register from x0 to x31", name));
    expect('(');
    const trace::Value value = word(name);
    expect(')');
    return {static_cast<uint16_t>(index),
            index != 0 ? value : trace::Value::of(unknown ? 0 : value.bits)};
  }

  void fail(std::string_view why) {
    if (!fault_.empty()) return;
    fault_ = fmt::format("column {}: {}", start_ + 1,
                         start_ < text_.size() ? why : "the line ends too soon");
  }

  [[nodiscard]] const std::string& fault() const { return fault_; }

 private:
  void skip_spaces() {
    position_ = std::min(text_.find_first_not_of(" \t\xc2\xa0", position_), text_.size());
  }

  std::string_view next_digits() {
    skip_spaces();
    start_ = position_;
    position_ = std::min(text_.find_first_of(" \t\xc2|()", position_), text_.size());
    const std::string_view digits = text_.substr(start_, position_ - start_);
    const bool prefixed = digits.size() > 2 && digits[0] == '0' && (digits[1] | 0x20) == 'x';
    return digits.substr(prefixed ? 2 : 0);
  }

  std::string_view text_;
  size_t position_ = 0;
  size_t start_ = 0;
  trace::Signal signal_;
  std::string fault_;
};

}  // namespace

void write_log_line(const LogLine& line, char* out) {
  *std::copy(blank_line.begin(), blank_line.end(), out) = ' ';
  trace::write_digits(out + at::pc, trace::Value::of(line.pc), 8);
  char* field = out + at::first_operand;
  for (const auto& [index, value] : line.operands) {
    field[0] = static_cast<char>('0' + (index < 10 ? index : index / 10));
    field[1] = static_cast<char>(index < 10 ? ' ' : '0' + index % 10);
    trace::write_digits(field + at::operand_value, value, 8);
    field += at::operand_step;
  }
  trace::write_digits(out + at::address, line.address, 8);
  trace::write_digits(out + at::rdata, line.rdata, 8);
  trace::write_digits(out + at::wdata, line.wdata, 8);
  for (unsigned lane = 0; lane < 4; ++lane) {
    out[at::rmask + 3 - lane] = bit(line.rmask, lane) ? '1' : '0';
    out[at::wmask + 3 - lane] = bit(line.wmask, lane) ? '1' : '0';
  }
}

bool parse_exact_line(std::string_view text, LogLine& line) {
  if (text.size() < log_line_width) return false;
  const char* const start = text.data();
  uint64_t wrong = 0;
  for (size_t index = 0; index < log_line_width; index += 8) {
    wrong |= (eight_characters(start + index) ^ eight_characters(blank_line.data() + index)) &
             load<uint64_t>(fixed_characters.data() + index);
  }
  const auto word = [&](size_t index) {
    const uint64_t characters = eight_characters(start + index);
    wrong |= leading_hex_digits(characters) ^ 8;
    return trace::Value::of(hex_digits_value(characters));
  };
  const auto mask = [&](size_t index) {
    const uint64_t characters = eight_characters(start + index);
    wrong |= leading_binary_digits(characters) ^ 4;
    return static_cast<uint8_t>(binary_digits_value(characters, 4));
  };
  line.pc = static_cast<uint32_t>(word(at::pc).bits);
  size_t field = at::first_operand;
  for (LogLine::Operand& operand : line.operands) {
    const unsigned first = static_cast<uint8_t>(start[field]) - unsigned{'0'};
    const unsigned second = static_cast<uint8_t>(start[field + 1]) - unsigned{'0'};
    const bool single = start[field + 1] == ' ';
    const unsigned index = single ? first : 10 * first + second;
    wrong |= static_cast<unsigned>(std::max(first, single ? 0 : second) > 9) | index >> 5;
    operand = {static_cast<uint16_t>(index), word(field + at::operand_value)};
    field += at::operand_step;
  }
  line.address = word(at::address);
  line.rmask = mask(at::rmask);
  line.rdata = word(at::rdata);
  line.wmask = mask(at::wmask);
  line.wdata = word(at::wdata);
  return wrong == 0;
}

std::string parse_log_line(std::string_view text, LogLine& line) {
  FieldScanner fields(text);
  const trace::Value pc = fields.word("pc");
  if (!trace::is_whole(pc)) fields.fail("pc has x or z");
  line.pc = static_cast<uint32_t>(pc.bits);
  constexpr auto names = std::to_array<std::string_view>({"rs1", "rs2", "rd"});
  for (size_t index = 0; index < names.size(); ++index) {
    fields.expect('|');
    line.operands[index] = fields.operand(names[index]);
  }
  fields.expect('|');
  line.address = fields.word("memaddr");
  fields.expect('|');
  line.rmask = fields.mask("rmask");
  fields.expect('|');
  line.rdata = fields.word("rdata");
  fields.expect('|');
  line.wmask = fields.mask("wmask");
  fields.expect('|');
  line.wdata = fields.word("wdata");
  // Without this mark, the last number may have lost digits.
  fields.expect('|');
  return fields.fault();
}

bool opens_like_record(std::string_view text, bool is_cut_short) {
  FieldScanner fields(text);
  fields.word("pc");
  if (is_cut_short && text.starts_with("0x")) return true;
  fields.expect('|');
  return fields.fault().empty() ||
         (text.find("(0x") != std::string_view::npos && std::ranges::count(text, '|') >= 4) ||
         text.find("||  ") != std::string_view::npos;
}

bool is_log_header(std::string_view text) {
  std::string letters = lower_case(text.substr(0, 2 * log_line_width));
  std::erase_if(letters, [](char letter) { return letter == ' ' || letter == '\t'; });
  return letters.starts_with("pc|rs1(data)|rs2(data)|rd(data)|memaddr|rmask|rdata|wmask|wdata");
}

}  // namespace hartline::cv32e40x
