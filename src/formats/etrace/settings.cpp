#include "formats/etrace/settings.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "formats/etrace/keys.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

class KeyTable {
 public:
  explicit KeyTable(Parameters& parameters)
      : keys_(keys_of(parameters)), registers_(parameters.registers) {
    for (const Key& key : keys_) {
      for (const std::string_view name : split(key.names, ' ')) {
        names_.push_back(name);
        owners_.push_back(&key);
      }
    }
    for (const DiscoveryRegister& layout : registers_) {
      names_.push_back(layout.name);
      owners_.push_back(nullptr);
    }
  }

  [[nodiscard]] bool resembles(std::string_view written) const {
    return find(written) != nullptr || nearest(written, names_);
  }

  void apply(const Setting& setting) const {
    const auto refusal = [&](std::string_view why) {
      return Error(ErrorCode::bad_parameter, fmt::format("{}: {}", setting.origin, why));
    };
    const Key* key = find(setting.key);
    if (key == nullptr && apply_register(setting)) return;
    if (key == nullptr) throw refusal(unknown_name("parameter", setting.key, names_));
    if (!key->assign) return;
    try {
      key->assign(
          join(std::vector<std::string_view>(setting.values.begin(), setting.values.end()), ","));
    } catch (const std::invalid_argument& error) {
      const std::string_view why = error.what();
      throw refusal(fmt::format("{}{} {}", setting.key, why.starts_with("must") ? "" : ":", why));
    }
  }

 private:
  /// False if no register has that name.
  [[nodiscard]] bool apply_register(const Setting& setting) const {
    const auto layout = std::find_if(registers_.rbegin(), registers_.rend(), [&](const auto& one) {
      return same_name(one.name, setting.key);
    });
    if (layout == registers_.rend()) return false;
    for (const Setting& part : split_register(*layout, setting)) apply(part);
    layout->has_values = true;
    return true;
  }

  [[nodiscard]] const Key* find(std::string_view written) const {
    for (size_t index = 0; index < names_.size(); ++index) {
      if (same_name(written, names_[index])) return owners_[index];
    }
    return nullptr;
  }

  std::vector<Key> keys_;
  std::vector<DiscoveryRegister>& registers_;
  std::vector<std::string_view> names_;
  std::vector<const Key*> owners_;  // one a name; null for a register's
};

void apply_discovery(Parameters& parameters, const Discovery& discovery) {
  parameters.registers.insert(parameters.registers.end(), discovery.registers.begin(),
                              discovery.registers.end());
  const KeyTable table(parameters);
  for (const Setting& setting : discovery.settings) table.apply(setting);
}

}  // namespace

Framing parse_framing(std::string_view name) {
  const std::vector<std::string_view> names = split(framing_names, ' ');
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw Error(ErrorCode::usage, unknown_name("framing", name, names));
  return static_cast<Framing>(found - names.begin());
}

std::string_view framing_name(Framing framing) {
  return split(framing_names, ' ').at(static_cast<size_t>(framing));
}

void apply(Parameters& parameters, const Setting& setting) {
  KeyTable(parameters).apply(setting);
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
  if (looks_like_xml(text)) return apply_discovery(parameters, parse_discovery(text, path));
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
  if (settings.empty()) warn(fmt::format("{}: the file sets nothing", printable(path)));

  const KeyTable table(parameters);
  for (const Setting& setting : settings) {
    if (foreign && !table.resembles(setting.key)) {
      warn(
          fmt::format("{}: ignoring the unknown key '{}'", setting.origin, printable(setting.key)));
    } else {
      table.apply(setting);
    }
  }
}

void apply_all(Parameters& parameters, const std::vector<std::string>& paths,
               const std::vector<std::string>& assignments, const Warn& warn) {
  for (const std::string& path : paths) apply_file(parameters, path, warn);
  for (const std::string& assignment : assignments) apply_assignment(parameters, assignment);
  for (const DiscoveryRegister& layout : parameters.registers) {
    if (layout.has_values) continue;
    warn(fmt::format(
        "{0}: no values come from {1}, since the file has only its layout; read it from the "
        "encoder and give --set {1}=VALUE",
        layout.file, printable(layout.name)));
  }
}

std::vector<std::string> differences(const Parameters& from, const Parameters& to) {
  std::array<Parameters, 2> both = {from, to};
  const std::vector<Key> before = keys_of(both[0]);
  const std::vector<Key> after = keys_of(both[1]);
  std::vector<std::string> assignments;
  for (size_t index = 0; index < after.size(); ++index) {
    const Key& key = after[index];
    if (key.value && key.value != before[index].value) {
      assignments.push_back(fmt::format("{}={}", split(key.names, ' ').front(), *key.value));
    }
  }
  return assignments;
}

std::optional<std::string> lacking(const Options& o) {
  if (o.implicit_return && o.return_stack_size_p == 0 && o.call_counter_size_p == 0) {
    return "implicit return needs return_stack_size_p or call_counter_size_p";
  }
  if (o.branch_prediction && o.bpred_size_p == 0) return "branch prediction needs bpred_size_p";
  if (o.jump_target_cache && o.cache_size_p == 0) return "the jump target cache needs cache_size_p";
  if (o.branch_prediction && o.jump_target_cache && o.f0s_width_p == 0) {  // RVET.7.123
    return "branch prediction and the jump target cache together need f0s_width_p";
  }
  if (o.no_daddress && o.no_data) return "no-address and no-data together leave nothing to trace";
  return std::nullopt;
}

}  // namespace hartline::etrace
