#include "formats/jsonl/record.h"

#include <fmt/core.h>
#include <simdjson.h>

#include <charconv>
#include <cmath>
#include <map>

#include "base/hex_digits.h"
#include "base/line_reader.h"
#include "base/text.h"
#include "formats/jsonl/names.h"

namespace hartline::jsonl {
namespace {

using Element = simdjson::dom::element;
using trace::RegisterFile;

/// Thrown and caught within the parser.
struct BadValue {
  std::string_view expected;
  std::span<const std::string_view> choices = {};
};

constexpr auto kind_names = std::to_array<std::string_view>(
    {"retire", "trap", "access", "status", "change", "annotation", "idle-loop", "gap", "trace"});

template <class Type>
Type as(Element element, std::string_view expected) {
  Type value{};
  if (element.get<Type>().get(value) != simdjson::SUCCESS) throw BadValue{expected};
  return value;
}

std::string_view text_of(Element element) {
  return as<std::string_view>(element, "a string");
}

simdjson::dom::object object_of(Element element) {
  return as<simdjson::dom::object>(element, "an object");
}

template <class Enum, size_t Size>
Enum choice_of(Element element, const std::array<std::string_view, Size>& names) {
  const auto found = std::find(names.begin(), names.end(), text_of(element));
  if (found == names.end()) throw BadValue{"one of ", names};
  return static_cast<Enum>(found - names.begin());
}

std::string_view hex_digits_in(std::string_view text) {
  return has_hex_prefix(text) ? text.substr(2) : text;
}

/// A JSON number, or a string of hexadecimal.
uint64_t number_of(Element element, uint64_t most = UINT64_MAX) {
  constexpr std::string_view expected = "a whole number in range, or a string of hexadecimal";
  uint64_t number = 0;
  if (element.is_string()) {
    const HexDigits digits = parse_hex_digits(hex_digits_in(element.get_string().value_unsafe()));
    if (!digits.valid || digits.unknown != 0) throw BadValue{expected};
    number = digits.bits;
  } else if (element.is_uint64()) {
    number = element.get_uint64().value_unsafe();
  } else {
    // Table libraries write 4.0 for 4 in a column that has holes.
    const auto real = as<double>(element, expected);
    if (real < 0 || real >= 0x1p53 || real != std::floor(real)) throw BadValue{expected};
    number = static_cast<uint64_t>(real);
  }
  if (number > most) throw BadValue{expected};
  return number;
}

/// Without "0x", a string could be meant in either base.
uint64_t count_of(Element element, uint64_t most = UINT64_MAX) {
  if (element.is_string() && !has_hex_prefix(text_of(element))) {
    throw BadValue{"a number, or a string of hexadecimal with 0x"};
  }
  return number_of(element, most);
}

bool flag_of(Element element) {
  if (element.is_bool()) return element.get_bool().value_unsafe();
  const auto number = as<uint64_t>(element, "true or false");
  if (number > 1) throw BadValue{"true or false"};
  return number != 0;
}

trace::Value word_of(std::string_view text) {
  const HexDigits digits = parse_hex_digits(text);
  if (!digits.valid) throw BadValue{"hexadecimal digits, with x for an unknown one"};
  return {digits.bits, ~digits.unknown};
}

trace::Value value_of(Element element) {
  if (element.is_null()) return {};
  if (!element.is_string()) return trace::Value::of(number_of(element));
  return word_of(hex_digits_in(text_of(element)));
}

void restrict_to(trace::Value& value, uint64_t known) {
  value = {value.bits & known, value.known & known};
}

isa::Privilege privilege_of(Element element) {
  if (!element.is_string()) return static_cast<isa::Privilege>(number_of(element, UINT8_MAX));
  const std::string_view name = text_of(element);
  constexpr auto names = std::to_array<std::string_view>({"U", "S", "", "M", "D", "VU", "VS"});
  auto number = static_cast<uint8_t>(std::find(names.begin(), names.end(), name) - names.begin());
  const char* end = name.data() + name.size();
  if (name.empty() || (number == names.size() && std::from_chars(name.data(), end, number) !=
                                                     std::from_chars_result{end, {}})) {
    throw BadValue{"U, S, M, D, VU, VS or a number"};
  }
  return static_cast<isa::Privilege>(number);
}

trace::AccessType access_type_of(Element element) {
  const std::string_view name = text_of(element);
  for (uint8_t number = 0; number < 16 && !name.empty(); ++number) {
    const auto type = static_cast<trace::AccessType>(number);
    if (trace::access_name(type) == name) return type;
  }
  throw BadValue{"a type of access, such as load or store"};
}

/// "x10", "a0", "f3", "v0", "mstatus", or a CSR's number in hexadecimal.
void name_register(trace::Register& entry, std::string_view name) {
  const char* end = name.data() + name.size();
  const size_t file = name.empty() ? std::string_view::npos : std::string_view("xfv").find(name[0]);
  const std::from_chars_result whole{end, {}};
  if (file != std::string_view::npos &&
      std::from_chars(name.data() + 1, end, entry.index) == whole && entry.index < 32) {
    entry.file = static_cast<RegisterFile>(file);
    return;
  }
  static const auto names = [] {
    std::map<std::string, std::pair<RegisterFile, uint16_t>, std::less<>> all;
    for (uint16_t index = 0; index < 32; ++index) {
      all[std::string(isa::x_register_name(index))] = {RegisterFile::x, index};
      all[std::string(isa::f_register_name(index))] = {RegisterFile::f, index};
    }
    for (uint16_t index = 0; index < 4096; ++index) {
      all[isa::csr_name(index)] = {RegisterFile::csr, index};
    }
    return all;
  }();
  entry.file = RegisterFile::csr;
  if (const auto found = names.find(name); found != names.end()) {
    std::tie(entry.file, entry.index) = found->second;
  } else if (!has_hex_prefix(name) ||
             std::from_chars(name.data() + 2, end, entry.index, 16) != whole ||
             entry.index >= 4096) {
    throw BadValue{"a register's name, such as x10, a0, f3 or mstatus"};
  }
}

}  // namespace

class RecordParser::Keys {
 public:
  const Record* parse(std::string_view line) {
    if (padded_.size() < line.size() + simdjson::SIMDJSON_PADDING) {
      padded_.resize(2 * line.size() + simdjson::SIMDJSON_PADDING);
    }
    std::copy(line.begin(), line.end(), padded_.begin());
    simdjson::dom::object object;
    if (const auto error = parser_.parse(padded_.data(), line.size(), false).get(object)) {
      explain_syntax(line, error);
      return nullptr;
    }
    clear();
    try {
      for (const auto [key, value] : object) {
        key_ = key;
        if (!value.is_null() && !take_step_key(key, value)) take_other_key(key, value);
      }
    } catch (const BadValue& bad) {
      const size_t column = line.find(fmt::format("\"{}\"", key_));
      fault =
          fmt::format("column {}: {} takes {}{}", column != std::string_view::npos ? column + 1 : 1,
                      excerpt(key_), bad.expected, join(bad.choices, ", "));
      return nullptr;
    }
    complete();
    return &record_;
  }

  std::string fault;
  std::string unknown_key;

 private:
  /// The fast parser does not say where it stopped, and the one that walks lazily does.
  void explain_syntax(std::string_view line, simdjson::error_code error) {
    // The lazy parser may look past the end, where an earlier line must not show.
    std::fill_n(padded_.data() + line.size(), simdjson::SIMDJSON_PADDING, ' ');
    size_t column = line.size() + 1;
    simdjson::ondemand::document document;
    const char* place = nullptr;
    if (lazy_parser_.iterate(padded_.data(), line.size(), padded_.size()).get(document) ==
        simdjson::SUCCESS) {
      simdjson::ondemand::object object;
      if (document.get_object().get(object) == simdjson::SUCCESS) {
        for (auto member : object) {
          if (member.error() != simdjson::SUCCESS) break;
        }
        if (document.current_location().get(place) == simdjson::SUCCESS) {
          column = static_cast<size_t>(place - padded_.data()) + 1;
        }
      }
    }
    fault = fmt::format("column {}: not a JSON object: {}", std::min(column, line.size() + 1),
                        simdjson::error_message(error));
  }

  void clear() {
    record_ = Record{.rest = &rest_};
    if (std::exchange(has_rest_, false)) rest_ = {};
    reads_.clear();
    writes_.clear();
    accesses_.clear();
    attributes_.clear();
    upper_count_ = 0;
  }

  void complete() {
    for (trace::Access& access : accesses_) access.hart = record_.scope.hart;
    rest_.access.hart = record_.scope.hart;
    std::erase_if(writes_, [](const trace::Register& write) {
      return write.file == RegisterFile::x && write.index == 0;
    });
    record_.reads = reads_;
    record_.writes = writes_;
    record_.accesses = accesses_;
    record_.attributes = attributes_;
    if (record_.kind) return;
    if (record_.cause || record_.epc || record_.interrupt) {
      record_.kind = Kind::trap;
    } else if (record_.pc || record_.insn) {
      record_.kind = Kind::retire;
    } else if (rest_.has_type && rest_.access.address) {
      record_.kind = Kind::access;
    }
  }

  void ignore(std::string_view key) {
    if (unknown_key.empty()) unknown_key = key;
  }

  static bool take_scope_key(trace::Scope& scope, std::string_view key, Element value) {
    if (key == "hart") {
      scope.hart = static_cast<uint32_t>(count_of(value, UINT32_MAX));
    } else if (key == "privilege") {
      scope.privilege = privilege_of(value);
    } else if (key == "context") {
      scope.context = number_of(value);
    } else {
      return false;
    }
    return true;
  }

  bool take_step_key(std::string_view key, Element value) {
    Record& r = record_;
    // clang-format off
    if (key == "event") r.kind = choice_of<Kind>(value, kind_names);
    else if (key == "pc") r.pc = number_of(value);
    else if (key == "insn") r.insn = number_of(value, UINT32_MAX);
    else if (key == "next_pc") r.next_pc = number_of(value);
    else if (key == "writes") take_registers(writes_, value);
    else if (key == "reads") take_registers(reads_, value);
    else if (key == "order") r.order = count_of(value);
    else if (key == "time") r.time = count_of(value);
    else if (key == "accesses") take_accesses(value);
    else if (key == "attributes") take_attributes(value);
    else if (key == "debug_mode") r.debug_mode = flag_of(value);
    else if (key == "slot") r.slot = static_cast<uint8_t>(count_of(value, UINT8_MAX));
    else if (key == "length") r.length = static_cast<uint8_t>(count_of(value, UINT8_MAX));
    else if (key == "epc") r.epc = number_of(value);
    else if (key == "cause") r.cause = count_of(value);
    else if (key == "tval") r.tval = number_of(value);
    else if (key == "interrupt") r.interrupt = flag_of(value);
    else return take_scope_key(r.scope, key, value) || key == "name";
    // clang-format on
    return true;
  }

  void take_other_key(std::string_view key, Element value) {
    has_rest_ = true;
    Record::Rest& r = rest_;
    trace::Description& d = r.description;
    const auto width = [&] { return static_cast<unsigned>(count_of(value, 1U << 16)); };
    r.has_type |= key == "type";
    // clang-format off
    if (key == "line") r.line = count_of(value);
    else if (key == "offset") r.offset = count_of(value);
    else if (key == "text" || key == "message") r.text = text_of(value);
    else if (key == "reason") take_reason(value);
    else if (key == "before") take_before(value);
    else if (key == "first") r.first = number_of(value);
    else if (key == "instructions") r.instructions = count_of(value);
    else if (key == "data_only") r.data_only = flag_of(value);
    else if (key == "xlen") d.xlen = width();
    else if (key == "flen") d.flen = width();
    else if (key == "vlen") d.vlen = width();
    else if (key == "harts") d.harts = width();
    else if (key == "slots") d.slots = width();
    else if (key == "changed_only") d.changed_only = flag_of(value);
    else if (key == "fields") take_fields(value);
    else take_access_key(r.access, key, value);
    // clang-format on
    if (key == "xlen" && d.xlen != 32 && d.xlen != 64) throw BadValue{"32 or 64"};
  }

  void take_reason(Element value) {
    using enum trace::GapReason;
    for (const trace::GapReason reason : {stopped, lost, damaged, no_image}) {
      if (text_of(value) == trace::reason_name(reason)) {
        rest_.reason = reason;
        return;
      }
    }
    rest_.change = choice_of<trace::StateChange::Cause>(value, change_causes);
  }

  void take_before(Element element) {
    trace::Scope& scope = rest_.before.emplace();
    for (const auto [key, value] : object_of(element)) {
      if (!value.is_null() && !take_scope_key(scope, key, value)) ignore(key);
    }
  }

  void take_fields(Element element) {
    rest_.has_fields = true;
    for (const Element name : as<simdjson::dom::array>(element, "a list")) {
      rest_.description.fields |= 1U << choice_of<unsigned>(name, field_keys);
    }
  }

  /// A mask may come before or after its value.
  static void merge(trace::Value& value, const trace::Value& part, bool is_mask) {
    const uint64_t earlier = value.is_absent() ? UINT64_MAX : value.known;
    if (!is_mask) value.bits = part.bits;
    value.known = earlier;
    restrict_to(value, is_mask ? part.bits : part.known);
  }

  void take_access_key(trace::Access& a, std::string_view key, Element value) {
    // clang-format off
    if (key == "type") a.type = access_type_of(value);
    else if (key == "address") a.address = number_of(value);
    else if (key == "size") a.size = static_cast<uint8_t>(count_of(value, 8));
    else if (key == "data" || key == "data_known") merge(a.data, value_of(value), key != "data");
    else if (key == "operand" || key == "operand_known") merge(a.operand, value_of(value), key != "operand");
    else if (key == "physical_address") a.physical_address = number_of(value);
    else if (key == "error") a.error = flag_of(value);
    else if (key == "part") a.part = choice_of<trace::Access::Part>(value, access_parts);
    else if (key == "tag") a.tag = static_cast<uint32_t>(count_of(value, UINT32_MAX));
    else if (key != "place") ignore(key);
    // clang-format on
  }

  void take_accesses(Element element) {
    for (const Element item : as<simdjson::dom::array>(element, "a list of objects")) {
      trace::Access& access = accesses_.emplace_back();
      bool has_type = false;
      for (const auto [key, value] : object_of(item)) {
        key_ = key;
        has_type |= key == "type";
        if (!value.is_null()) take_access_key(access, key, value);
      }
      key_ = "accesses";
      if (!has_type) throw BadValue{"objects that each have a type"};
    }
  }

  void take_attributes(Element element) {
    if (element.is_object()) {
      for (const auto [key, value] : object_of(element)) {
        attributes_.push_back({key, value_of(value)});
      }
      return;
    }
    for (const Element item : as<simdjson::dom::array>(element, "a list or an object")) {
      trace::Attribute& attribute = attributes_.emplace_back();
      for (const auto [key, value] : object_of(item)) {
        if (key == "name") {
          attribute.name = text_of(value);
        } else if (key == "value" || key == "known") {
          merge(attribute.value, value_of(value), key == "known");
        } else {
          ignore(key);
        }
      }
    }
  }

  /// Either a list of objects, or one object from names to values.
  void take_registers(std::vector<trace::Register>& list, Element element) {
    if (element.is_object()) {
      for (const auto [key, value] : object_of(element)) {
        name_register(list.emplace_back(), key);
        set_register(list.back(), value, {});
      }
      return;
    }
    for (const Element item : as<simdjson::dom::array>(element, "a list or an object")) {
      trace::Register& entry = list.emplace_back();
      std::string_view name;
      std::optional<Element> bits;
      std::optional<Element> known;
      for (const auto [key, value] : object_of(item)) {
        // clang-format off
        if (key == "register") name = text_of(value);
        else if (key == "value") bits = value;
        else if (key == "known") known = value;
        else if (key != "place") ignore(key);
        // clang-format on
      }
      name_register(entry, name);
      if (bits) set_register(entry, *bits, known);
    }
  }

  void set_register(trace::Register& entry, Element bits, std::optional<Element> known) {
    const std::string_view digits = bits.is_string() ? hex_digits_in(text_of(bits)) : "";
    if (digits.size() <= 16) {
      entry.value = value_of(bits);
      if (known) restrict_to(entry.value, number_of(*known));
      return;
    }
    const std::string_view mask = known ? hex_digits_in(text_of(*known)) : "";
    const auto word = [&](size_t index) {
      const auto cut = [&](std::string_view all) {
        if (all.size() <= 16 * index) return trace::Value{};
        all.remove_suffix(16 * index);
        return word_of(all.substr(all.size() - std::min<size_t>(all.size(), 16)));
      };
      trace::Value value = cut(digits);
      if (known) restrict_to(value, cut(mask).bits);
      return value;
    };
    if (upper_count_ == uppers_.size()) uppers_.emplace_back();
    std::vector<trace::Value>& upper = uppers_[upper_count_++];
    upper.resize((digits.size() - 1) / 16);
    for (size_t index = 0; index < upper.size(); ++index) upper[index] = word(index + 1);
    entry.value = word(0);
    entry.upper = upper;
  }

  simdjson::dom::parser parser_;
  simdjson::ondemand::parser lazy_parser_;
  std::vector<char> padded_;
  std::string_view key_;  // being read

  Record record_;
  Record::Rest rest_;
  bool has_rest_ = false;
  std::vector<trace::Register> reads_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Access> accesses_;
  std::vector<trace::Attribute> attributes_;
  std::vector<std::vector<trace::Value>> uppers_;  // each keeps its words in place as this grows
  size_t upper_count_ = 0;
};

RecordParser::RecordParser() : keys_(std::make_unique<Keys>()) {}

RecordParser::~RecordParser() = default;

const Record* RecordParser::parse(std::string_view line) {
  return keys_->parse(line);
}

const std::string& RecordParser::fault() const {
  return keys_->fault;
}

const std::string& RecordParser::unknown_key() const {
  return keys_->unknown_key;
}

}  // namespace hartline::jsonl
