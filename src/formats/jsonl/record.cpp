#include "formats/jsonl/record.h"

#include <fmt/core.h>
#include <simdjson.h>

#include "base/line_reader.h"
#include "base/text.h"
#include "formats/jsonl/names.h"
#include "formats/jsonl/values.h"

namespace hartline::jsonl {
namespace {

using trace::RegisterFile;

constexpr auto kind_names = std::to_array<std::string_view>(
    {"retire", "trap", "access", "status", "change", "annotation", "idle-loop", "gap", "trace"});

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
