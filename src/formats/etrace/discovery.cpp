#include "formats/etrace/discovery.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <pugixml.hpp>

#include "base/bits.h"
#include "base/line_reader.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

/// Each is the parameter of the same name and "_p".
constexpr std::string_view equal_attributes =
    "arch bpred_size cache_size call_counter_size f0s_width nocontext notime return_stack_size "
    "sijump ecause_choice filter_context filter_time filter_excint filter_privilege filter_tval";
/// Each is one less than that.
constexpr std::string_view lesser_attributes =
    "context_width time_width ecause_width iaddress_lsb iaddress_width privilege_width "
    "comparators filters ctype_width ilastsize_width itype_width iretire_width retires "
    "impdef_width daddress_width dblock_width data_width dsize_width dtype_width "
    "iaddr_lsbs_width lrid_width lresp_width ldata_width sdata_width";

bool is_listed(std::string_view name, std::string_view list) {
  const std::vector<std::string_view> names = split(list, ' ');
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// An attribute, or in its place the parameter itself.
bool is_attribute(std::string_view name) {
  if (name == "blocks_p") return true;
  if (name.ends_with("_p")) name.remove_suffix(2);
  return is_listed(name, equal_attributes) || is_listed(name, lesser_attributes);
}

Setting attribute_setting(const std::string& attribute, uint64_t value, std::string origin) {
  if (is_listed(attribute, lesser_attributes) && value < UINT64_MAX) ++value;
  return {{},
          attribute.ends_with("_p") ? attribute : attribute + "_p",
          {std::to_string(value)},
          std::move(origin)};
}

/// As C and SystemVerilog write one, or after "#" in hexadecimal, or true or false.
std::optional<uint64_t> parse_literal(std::string_view written) {
  std::string text = lower_case(written);
  std::erase_if(text, [](char letter) { return letter == '_' || letter == ' '; });
  if (text == "true" || text == "false") return text == "true" ? 1 : 0;
  if (text.starts_with('#')) return parse_number("0x" + text.substr(1));
  const size_t mark = text.find('\'');
  if (mark == std::string::npos) return parse_number(text);

  if (mark > 0 && !parse_number(text.substr(0, mark))) return std::nullopt;
  std::string_view digits = std::string_view(text).substr(mark + 1);
  if (digits.starts_with('s')) digits.remove_prefix(1);
  const size_t base =
      digits.empty() ? std::string_view::npos : std::string_view("bodh").find(digits[0]);
  if (base == std::string_view::npos) return std::nullopt;
  constexpr std::array<int, 4> radixes = {2, 8, 10, 16};
  uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data() + 1, end, value, radixes.at(base));
  return error == std::errc() && stop == end ? std::optional(value) : std::nullopt;
}

/// Without the prefix, which is `spirit` in 2009 and may be anything.
std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node node) { return local_name(node.name()) == name; });
}

std::string_view text_of(pugi::xml_node node) {
  return trim(node.text().get());
}

class DiscoveryParser final : pugi::xml_tree_walker {
 public:
  DiscoveryParser(std::string_view text, std::string_view name) : name_(printable(name)) {
    for (size_t at = 0; (at = text.find('\n', at)) != std::string_view::npos;) {
      line_starts_.push_back(static_cast<ptrdiff_t>(++at));
    }
    const pugi::xml_parse_result result =
        document_.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result) fail(result.offset, fmt::format("not valid XML: {}", result.description()));
    document_.traverse(*this);
  }

  Discovery parse() {
    for (const pugi::xml_node parameter : parameters_) {
      const std::string name = lower_case(text_of(child_named(parameter, "name")));
      if (is_attribute(name)) add(name, number_in(parameter, "value"), parameter);
    }
    for (const pugi::xml_node node : registers_) add_register(node);
    if (found_.settings.empty() && found_.registers.empty()) {
      throw Error(ErrorCode::bad_file,
                  fmt::format("{}: no IP-XACT field or parameter has the name of an E-Trace "
                              "attribute, such as iaddress_width",
                              name_));
    }
    for (DiscoveryRegister& layout : found_.registers) layout.has_values = !found_.settings.empty();
    return std::move(found_);
  }

 private:
  bool for_each(pugi::xml_node& node) override {
    const std::string_view name = local_name(node.name());
    if (name == "register") registers_.push_back(node);
    if (name == "parameter" || name == "moduleParameter" || name == "modelParameter") {
      parameters_.push_back(node);
      for (const pugi::xml_attribute attribute : node.attributes()) {
        if (local_name(attribute.name()) == "parameterId") {
          values_by_id_[attribute.value()] = child_named(node, "value");
        }
      }
    }
    return true;
  }

  void add_register(pugi::xml_node node) {
    DiscoveryRegister layout{std::string(text_of(child_named(node, "name"))), {}, name_};
    for (const pugi::xml_node element : node.children()) {
      const std::string name = lower_case(text_of(child_named(element, "name")));
      if (local_name(element.name()) != "field" || !is_attribute(name)) continue;
      const uint64_t offset = number_in(element, "bitOffset");
      const uint64_t width = number_in(element, "bitWidth");
      if (width == 0 || width > 64 || offset > 64 - width) {
        fail(element.offset_debug(), fmt::format("the field {} is not within 64 bits", name));
      }
      const DiscoveryRegister::Field& field = layout.fields.emplace_back(DiscoveryRegister::Field{
          name, static_cast<unsigned>(offset), static_cast<unsigned>(width)});
      std::optional<uint64_t> value = reset_value(element, 0, field.width);
      if (!value) value = reset_value(node, field.offset, field.width);
      if (value) add(name, *value, element);
    }
    if (!layout.fields.empty()) found_.registers.push_back(std::move(layout));
  }

  /// Of some bits of a field or register, unless its mask leaves any of them undefined.
  std::optional<uint64_t> reset_value(pugi::xml_node owner, unsigned offset, unsigned width) const {
    const pugi::xml_node list = child_named(owner, "resets");
    const pugi::xml_node reset = child_named(list.empty() ? owner : list, "reset");
    if (reset.empty()) return std::nullopt;
    const uint64_t wanted = low_mask(width);
    if (!child_named(reset, "mask").empty() &&
        (number_in(reset, "mask") >> offset & wanted) != wanted) {
      return std::nullopt;
    }
    return number_in(reset, "value") >> offset & wanted;
  }

  /// A literal, or a parameter's id that leads to one.
  uint64_t number_in(pugi::xml_node parent, std::string_view name) const {
    const pugi::xml_node node = child_named(parent, name);
    if (node.empty()) fail(parent.offset_debug(), fmt::format("expected a {} here", name));
    std::string_view text = text_of(node);
    constexpr int most_references = 16;
    for (int count = 0; count < most_references; ++count) {
      if (const std::optional<uint64_t> value = parse_literal(text)) return *value;
      const auto referred = values_by_id_.find(text);
      if (referred == values_by_id_.end()) break;
      text = text_of(referred->second);
    }
    fail(node.offset_debug(),
         fmt::format("{} is neither a number nor a parameter's id; expressions are not evaluated",
                     excerpt(text)));
  }

  void add(const std::string& attribute, uint64_t value, pugi::xml_node where) {
    found_.settings.push_back(attribute_setting(attribute, value, place(where.offset_debug())));
  }

  [[nodiscard]] std::string place(ptrdiff_t offset) const {
    const auto next = std::upper_bound(line_starts_.begin(), line_starts_.end(), offset);
    return fmt::format("{}:{}", name_, next - line_starts_.begin() + 1);
  }

  [[noreturn]] void fail(ptrdiff_t offset, std::string_view why) const {
    throw Error(ErrorCode::bad_file, fmt::format("{}: {}", place(offset), why));
  }

  std::string name_;
  std::vector<ptrdiff_t> line_starts_;  // from the second line on
  pugi::xml_document document_;
  std::vector<pugi::xml_node> registers_;
  std::vector<pugi::xml_node> parameters_;
  std::map<std::string_view, pugi::xml_node> values_by_id_;
  Discovery found_;
};

}  // namespace

bool looks_like_xml(std::string_view text) {
  return trim(text).starts_with('<');
}

Discovery parse_discovery(std::string_view text, std::string_view name) {
  return DiscoveryParser(text, name).parse();
}

std::vector<Setting> split_register(const DiscoveryRegister& layout, const Setting& setting) {
  const std::string_view text =
      setting.values.size() == 1 ? std::string_view(setting.values[0]) : "";
  const std::optional<uint64_t> value = parse_literal(text);
  if (!value) {
    throw Error(ErrorCode::bad_parameter,
                fmt::format("{}: {} must be a number of up to 64 bits, not {}", setting.origin,
                            printable(layout.name), excerpt(text)));
  }
  std::vector<Setting> settings;
  settings.reserve(layout.fields.size());
  for (const DiscoveryRegister::Field& field : layout.fields) {
    settings.push_back(
        attribute_setting(field.attribute, *value >> field.offset & low_mask(field.width),
                          fmt::format("{} {}", setting.origin, printable(layout.name))));
  }
  return settings;
}

}  // namespace hartline::etrace
