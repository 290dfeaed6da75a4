#include "formats/etrace/parameters.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>
#include <variant>

#include "base/overloaded.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

using P = Parameters;

struct Number {
  unsigned Parameters::*member;
  unsigned least;
  unsigned most;
};

struct Key {
  std::string_view name;
  std::variant<Number, bool Parameters::*, bool Options::*> target;
};

constexpr unsigned table_limit = 20;  // 2^20 entries

constexpr auto keys = std::to_array<Key>({
    {"iaddress_width_p", Number{&P::iaddress_width_p, 8, 64}},
    {"iaddress_lsb_p", Number{&P::iaddress_lsb_p, 0, 2}},
    {"privilege_width_p", Number{&P::privilege_width_p, 0, 8}},
    {"nocontext_p", &P::nocontext_p},
    {"context_width_p", Number{&P::context_width_p, 0, 64}},
    {"notime_p", &P::notime_p},
    {"time_width_p", Number{&P::time_width_p, 0, 64}},
    {"ecause_width_p", Number{&P::ecause_width_p, 0, 64}},
    {"bpred_size_p", Number{&P::bpred_size_p, 0, table_limit}},
    {"cache_size_p", Number{&P::cache_size_p, 0, table_limit}},
    {"call_counter_size_p", Number{&P::call_counter_size_p, 0, table_limit}},
    {"return_stack_size_p", Number{&P::return_stack_size_p, 0, table_limit}},
    {"f0s_width_p", Number{&P::f0s_width_p, 0, 8}},
    {"sijump_p", &P::sijump_p},
    {"full-address", &Options::full_address},
    {"implicit-except", &Options::implicit_exception},
    {"implicit-return", &Options::implicit_return},
    {"si-jump", &Options::sijump},
    {"branch-prediction", &Options::branch_prediction},
    {"jump-target-cache", &Options::jump_target_cache},
});

/// Keys of the specification and the reference flow that have no bearing on decoding.
constexpr std::string_view other_keys =
    "arch_p blocks_p ctype_width_p ecause_choice_p filter_context_p filter_time_p filter_excint_p "
    "filter_privilege_p filter_tval_p iretire_width_p ilastsize_width_p itype_width_p retires_p "
    "impdef_width_p comparators_p filters_p taken_branches_p daddress_width_p dblock_width_p "
    "data_width_p dsize_width_p dtype_width_p iaddr_lsbs_width_p lrid_width_p lresp_width_p "
    "ldata_width_p sdata_width_p file-stem object-files debug-flags ip-version cycle-accurate "
    "resync-max print-set-pc use-rv32-isa full-daddress full-data no-address no-data data-compress";

constexpr auto framing_names = std::to_array<std::string_view>({"reference", "encap"});

std::vector<std::string_view> known_names() {
  std::vector<std::string_view> names = split(other_keys, ' ');
  for (const Key& key : keys) names.push_back(key.name);
  return names;
}

/// Letter case, and the choice between dash and underscore, make no difference.
bool same_name(std::string_view written, std::string_view name) {
  const auto plain = [](char letter) { return letter == '-' ? '_' : letter; };
  const std::string lower = lower_case(written);
  return std::equal(lower.begin(), lower.end(), name.begin(), name.end(),
                    [&](char a, char b) { return plain(a) == plain(b); });
}

bool is_known(std::string_view written) {
  const std::vector<std::string_view> names = known_names();
  return std::any_of(names.begin(), names.end(),
                     [&](std::string_view name) { return same_name(written, name); });
}

[[noreturn]] void reject(const Setting& setting, std::string_view why) {
  throw Error(ErrorCode::bad_parameter, fmt::format("{}: {}", setting.origin, why));
}

void assign(Parameters& parameters, const Key& key, const Setting& setting) {
  if (setting.values.size() != 1) reject(setting, fmt::format("{} takes one value", key.name));
  const std::string& text = setting.values.front();
  const auto flag = [&] {
    const std::optional<bool> value = parse_bool(text);
    if (value) return *value;
    reject(setting,
           fmt::format("{} must be 0, 1, true or false, not '{}'", key.name, printable(text)));
  };
  std::visit(Overloaded{
                 [&](const Number& number) {
                   const std::optional<uint64_t> value = parse_number(text);
                   if (!value || *value < number.least || *value > number.most) {
                     reject(setting, fmt::format("{} must be from {} to {}, not '{}'", key.name,
                                                 number.least, number.most, printable(text)));
                   }
                   parameters.*number.member = static_cast<unsigned>(*value);
                 },
                 [&](bool Parameters::*member) { parameters.*member = flag(); },
                 [&](bool Options::*member) { parameters.options.*member = flag(); },
             },
             key.target);
}

unsigned value_of(const Parameters& parameters, const Key& key) {
  return std::visit(Overloaded{
                        [&](const Number& number) { return parameters.*number.member; },
                        [&](bool Parameters::*member) { return parameters.*member ? 1U : 0U; },
                        [&](bool Options::*member) { return parameters.options.*member ? 1U : 0U; },
                    },
                    key.target);
}

}  // namespace

Framing parse_framing(std::string_view name) {
  const auto* found = std::find(framing_names.begin(), framing_names.end(), name);
  if (found == framing_names.end()) {
    throw Error(ErrorCode::usage, unknown_name("framing", name, framing_names));
  }
  return static_cast<Framing>(found - framing_names.begin());
}

std::string_view framing_name(Framing framing) {
  return framing_names.at(static_cast<size_t>(framing));
}

void apply(Parameters& parameters, const Setting& setting) {
  for (const Key& key : keys) {
    if (same_name(setting.key, key.name)) return assign(parameters, key, setting);
  }
  if (!is_known(setting.key))
    reject(setting, unknown_name("parameter", setting.key, known_names()));
}

void apply_assignment(Parameters& parameters, std::string_view assignment) {
  const size_t equals = assignment.find('=');
  if (equals == std::string_view::npos) {
    throw Error(ErrorCode::usage,
                fmt::format("--set takes KEY=VALUE, not '{}'", printable(assignment)));
  }
  apply(parameters, {{},
                     std::string(trim(assignment.substr(0, equals))),
                     {std::string(trim(assignment.substr(equals + 1)))},
                     "--set"});
}

void apply_file(Parameters& parameters, const std::string& path, const Warn& warn) {
  const std::string text = read_text_file(path);
  const std::string name = lower_case(path);
  std::vector<Setting> settings;
  bool foreign = name.ends_with(".scf") || name.ends_with(".ucf");
  try {
    if (!foreign) settings = parse_toml(text, path);
  } catch (const Error&) {
    if (name.ends_with(".toml")) throw;
    foreign = true;
  }
  if (foreign) settings = parse_ini(text, path);

  for (const Setting& setting : settings) {
    if (foreign && !is_known(setting.key) && !nearest(setting.key, known_names())) {
      warn(
          fmt::format("{}: ignoring the unknown key '{}'", setting.origin, printable(setting.key)));
    } else {
      apply(parameters, setting);
    }
  }
}

std::vector<std::string> differences(const Parameters& from, const Parameters& to) {
  std::vector<std::string> assignments;
  for (const Key& key : keys) {
    const unsigned value = value_of(to, key);
    if (value != value_of(from, key)) assignments.push_back(fmt::format("{}={}", key.name, value));
  }
  return assignments;
}

}  // namespace hartline::etrace
