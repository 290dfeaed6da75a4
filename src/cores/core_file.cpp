// Reading a core's description. docs/cores.md has every key.

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "base/settings_file.h"
#include "base/text.h"
#include "cores/core.h"
#include "hartline/error.h"
#include "isa/csr.h"
#include "isa/names.h"
#include "isa/opcode.h"

namespace hartline::cores {
namespace {

/// One key's value, in the shapes that keys take.
class Given {
 public:
  explicit Given(const Setting& setting) : setting_(setting) {}

  [[noreturn]] void reject(std::string_view why) const {
    throw Error(ErrorCode::bad_file, fmt::format("{}: {}", setting_.origin, why));
  }

  [[nodiscard]] const std::vector<std::string>& texts() const { return setting_.values; }

  [[nodiscard]] const std::string& text() const {
    if (texts().size() != 1) reject(fmt::format("{} takes one value", setting_.key));
    return texts().front();
  }

  [[nodiscard]] uint64_t number(uint64_t most = UINT64_MAX) const { return number(text(), most); }

  [[nodiscard]] std::vector<uint64_t> numbers(uint64_t most = UINT64_MAX) const {
    std::vector<uint64_t> all;
    for (const std::string& each : texts()) all.push_back(number(each, most));
    return all;
  }

  [[nodiscard]] uint64_t pc() const {
    if (number() % 2 != 0) reject(setting_.key + " must be even");
    return number();
  }

  [[nodiscard]] bool flag() const {
    const std::optional<bool> value = parse_bool(text());
    if (!value) reject(fmt::format("{} takes true or false", setting_.key));
    return *value;
  }

  /// The index of the value among `words`, which have spaces between them.
  [[nodiscard]] unsigned among(std::string_view words) const { return among(words, text()); }

  [[nodiscard]] unsigned among(std::string_view words, std::string_view text) const {
    const std::vector<std::string_view> all = split(words, ' ');
    const auto found = std::find(all.begin(), all.end(), lower_case(text));
    if (found == all.end()) reject(unknown_name("value for " + setting_.key, text, all));
    return static_cast<unsigned>(found - all.begin());
  }

  [[nodiscard]] unsigned width(std::string_view choices, std::string_view wanted) const {
    const std::vector<std::string_view> all = split(choices, ' ');
    if (std::find(all.begin(), all.end(), text()) == all.end()) {
      reject(fmt::format("{} must be {}", setting_.key, wanted));
    }
    return static_cast<unsigned>(number());
  }

  [[nodiscard]] uint16_t csr(std::string_view name) const {
    if (const std::optional<uint16_t> number = isa::csr_number(lower_case(trim(name))))
      return *number;
    std::vector<std::string> names;
    for (unsigned number = 0; number < isa::csr::count; ++number) {
      names.push_back(isa::csr_name(number));
    }
    reject(unknown_name("CSR", name, std::vector<std::string_view>(names.begin(), names.end())));
  }

  /// Names, numbers, and ranges "FIRST..LAST".
  [[nodiscard]] std::vector<uint16_t> csrs() const {
    std::vector<uint16_t> all;
    for (const std::string_view each : texts()) {
      const size_t dots = each.find("..");
      const uint16_t first = csr(each.substr(0, dots));
      const uint16_t last = dots == std::string_view::npos ? first : csr(each.substr(dots + 2));
      if (last < first) reject(fmt::format("the range '{}' runs backwards", printable(each)));
      for (uint16_t number = first; number <= last; ++number) all.push_back(number);
    }
    return all;
  }

  /// For what has its own parser, whose errors lack the place.
  template <class Parse>
  [[nodiscard]] auto parsed_by(Parse parse) const {
    const std::string& value = text();
    try {
      return parse(value);
    } catch (const Error& error) {
      reject(error.what());
    }
  }

 private:
  [[nodiscard]] uint64_t number(const std::string& text, uint64_t most) const {
    const std::optional<uint64_t> value = parse_number(text);
    if (!value || *value > most) {
      reject(fmt::format("{} takes a number from 0 to {:#x}, not '{}'", setting_.key, most,
                         printable(text)));
    }
    return *value;
  }

  const Setting& setting_;
};

using Table = std::vector<Setting>;
using V = const Given&;

template <class Target>
struct Key {
  std::string_view name;
  void (*take)(Target&, V);
};

template <class Target>
void fill(Target& target, const Table& table, std::initializer_list<Key<Target>> keys) {
  for (const Setting& setting : table) {
    const auto key = std::find_if(keys.begin(), keys.end(),
                                  [&](const auto& each) { return each.name == setting.key; });
    if (key == keys.end()) {
      std::vector<std::string_view> names;
      for (const auto& each : keys) names.push_back(each.name);
      Given(setting).reject(unknown_name("key", setting.key, names));
    }
    key->take(target, Given(setting));
  }
}

bool has_key(const Table& table, std::string_view key) {
  return std::any_of(table.begin(), table.end(), [&](const auto& each) { return each.key == key; });
}

void take_modes(Core& core, V value) {
  const unsigned more = value.among("m mu msu");
  core.user_mode = more >= 1;
  core.supervisor_mode = more == 2;
}

void take_tval(Core& core, V value) {
  unsigned kinds = 0;
  for (const std::string& each : value.texts()) {
    kinds |= 1U << value.among("address instruction breakpoint", each);
  }
  core.tval = kinds;
}

void take_paging(Core& core, V value) {
  core.paging.emplace();
  for (const std::string& each : value.texts()) {
    const unsigned index = value.among("sv32 sv39 sv48 sv57", each);
    core.paging->insert(index == 0 ? 32 : 30 + 9 * index);
  }
}

void take_csr_list(Core& core, V value) {
  const std::vector<uint16_t> numbers = value.csrs();
  core.optional_csrs.emplace(numbers.begin(), numbers.end());
}

void fill_top_level(Core& core, const Table& table) {
  using C = Core&;
  fill<Core>(
      core, table,
      {
          {"description", [](C, V) {}},
          {"base", [](C, V) {}},
          {"isa", [](C c, V v) { c.isa = v.parsed_by(isa::Isa::parse); }},
          {"reset-pc", [](C c, V v) { c.reset_pc = v.pc(); }},
          {"irq-pc", [](C c, V v) { c.irq_pc = v.pc(); }},
          {"irq-registers", [](C c, V v) { c.irq_has_q_registers = v.among("q x") == 0; }},
          {"flen", [](C c, V v) { c.flen = v.width("0 32 64", "0, 32 or 64"); }},
          {"mlen", [](C c, V v) { c.mlen = v.width("32 34 64", "32, 34 or 64"); }},
          {"modes", take_modes},
          {"reserved-encodings",
           [](C c, V v) { c.executes_reserved = v.among("trap execute") == 1; }},
          {"tval", take_tval},
          {"misaligned",
           [](C c, V v) {
             c.misaligned = static_cast<Misaligned>(v.among("allow trap round-down"));
           }},
          {"paging", take_paging},
          {"accessed-dirty",
           [](C c, V v) { c.updates_accessed_dirty = v.among("trap update") == 1; }},
          {"pmp-entries", [](C c, V v) { c.pmp_entries = v.number(64); }},
          {"load-errors", [](C c, V v) { c.load_errors_trap = v.among("trap retire") == 0; }},
          {"store-errors", [](C c, V v) { c.store_errors_trap = v.among("trap retire") == 0; }},
          {"fetch-error-cause", [](C c, V v) { c.fetch_error_cause = v.number(63); }},
          {"ordered-memory", [](C c, V v) { c.ordered_memory = v.flag(); }},
          {"triggers", [](C c, V v) { c.triggers = v.number(16); }},
          {"debug-halt-pc", [](C c, V v) { c.debug_halt_pc = v.pc(); }},
          {"debug-exception-pc", [](C c, V v) { c.debug_exception_pc = v.pc(); }},
          {"nmi-causes", [](C c, V v) { c.nmi_causes = v.numbers(INT32_MAX); }},
          {"nmi-pc", [](C c, V v) { c.nmi_pc = v.pc(); }},
          {"nmi-vector", [](C c, V v) { c.nmi_vector = v.number(UINT16_MAX); }},
          {"optional-csrs", take_csr_list},
      });
}

Rom rom_in(const Table& table) {
  Rom rom;
  fill<Rom>(rom, table,
            {
                {"address", [](Rom& r, V v) { r.address = v.number(); }},
                {"xlen", [](Rom& r, V v) { r.xlen = v.width("32 64", "32 or 64"); }},
                {"entry-at", [](Rom& r, V v) { r.entry_at = v.number(); }},
                {"words",
                 [](Rom& r, V v) {
                   for (const uint64_t word : v.numbers(UINT32_MAX)) {
                     r.words.push_back(static_cast<uint32_t>(word));
                   }
                 }},
            });
  if (!has_key(table, "address") || rom.words.empty()) {
    Given(table.front()).reject("a [[rom]] needs an address and words");
  }
  return rom;
}

Region region_in(const Table& table) {
  Region region;
  using R = Region&;
  fill<Region>(
      region, table,
      {
          {"address", [](R r, V v) { r.range.first = v.number(); }},
          {"size", [](R r, V v) { r.range.size = v.number(); }},
          {"kind",
           [](R r, V v) {
             r.kind = static_cast<Region::Kind>(v.among("ram rom shared device clint uart error"));
           }},
          {"execute", [](R r, V v) { r.execute = v.flag(); }},
          {"misaligned", [](R r, V v) { r.misaligned = v.flag(); }},
          {"atomics", [](R r, V v) { r.atomics = v.flag(); }},
      });
  if (!has_key(table, "address") || region.range.size == 0) {
    Given(table.front()).reject("a [[memory]] needs an address and a size");
  }
  if (region.range.first + (region.range.size - 1) < region.range.first) {
    Given(table.front()).reject("this [[memory]] runs past the last address");
  }
  return region;
}

void fill_csr(CsrTraits& traits, const Table& table) {
  using T = CsrTraits&;
  fill<CsrTraits>(traits, table,
                  {
                      {"reset", [](T t, V v) { t.reset = v.number(); }},
                      {"writable", [](T t, V v) { t.writable = v.number(); }},
                      {"volatile",
                       [](T t, V v) {
                         const bool whole = v.text() == "true";
                         t.changing = whole ? UINT64_MAX : v.text() == "false" ? 0 : v.number();
                       }},
                  });
}

void take_mnemonics(Waiver& waiver, V value) {
  std::vector<std::string_view> names;
  for (const isa::Opcode& opcode : isa::opcodes()) names.push_back(opcode.name);
  for (const std::string& each : value.texts()) {
    waiver.instructions.push_back(lower_case(each));
    if (!parse_number(each) &&
        std::find(names.begin(), names.end(), waiver.instructions.back()) == names.end()) {
      value.reject(unknown_name("instruction", each, names));
    }
  }
}

void take_fields(Waiver& waiver, V value) {
  const std::vector<std::string_view> names = split(
      "pc,instruction,privilege,debug-mode,trap,tval,next-pc,load address,load physical "
      "address,load data,"
      "store address,store physical address,store data,atomic data",
      ',');
  for (const std::string& each : value.texts()) {
    const std::string& field = waiver.fields.emplace_back(lower_case(each));
    const std::string name = field.substr(field.starts_with("read ") ? 5 : 0);
    const bool is_register = (name.starts_with('x') || name.starts_with('f')) &&
                             parse_number(name.substr(1)).value_or(32) < 32;
    if (!is_register && !isa::csr_number(name) &&
        std::find(names.begin(), names.end(), field) == names.end()) {
      value.reject(unknown_name("field", each, names));
    }
  }
}

Waiver waiver_in(const Table& table) {
  Waiver waiver;
  using W = Waiver&;
  fill<Waiver>(waiver, table,
               {
                   {"name", [](W w, V v) { w.name = v.text(); }},
                   {"reason", [](W, V) {}},
                   {"instructions", take_mnemonics},
                   {"fields", take_fields},
                   {"csrs", [](W w, V v) { w.csrs = v.csrs(); }},
                   {"pcs", [](W w, V v) { w.pcs = v.numbers(); }},
               });
  if (waiver.name.empty() || (waiver.instructions.empty() && waiver.fields.empty() &&
                              waiver.csrs.empty() && waiver.pcs.empty())) {
    Given(table.front()).reject("a [[waiver]] needs a name, and instructions, fields, csrs or pcs");
  }
  return waiver;
}

/// The top level, and then the others in the order of the file.
std::vector<Table> tables_in(std::string_view toml, const std::string& name) {
  std::vector<Table> tables(1);
  std::map<std::string, size_t> indices = {{"", 0}};
  for (Setting& setting : parse_toml(toml, name)) {
    const auto [entry, is_new] = indices.emplace(setting.section, tables.size());
    (is_new ? tables.emplace_back() : tables[entry->second]).push_back(std::move(setting));
  }
  return tables;
}

}  // namespace

Core parse_core(std::string_view toml, const std::string& name) {
  const std::vector<Table> tables = tables_in(toml, name);
  Core core;
  for (const Setting& setting : tables.front()) {
    if (setting.key == "base") core = Given(setting).parsed_by(built_in_core);
  }
  core.name = printable(name);
  fill_top_level(core, tables.front());

  std::vector<Region> memory;
  for (const Table& table : std::span(tables).subspan(1)) {
    const Given first(table.front());
    const std::vector<std::string_view> path = split(table.front().section, '.');
    if (path[0] == "rom") {
      core.roms.push_back(rom_in(table));
    } else if (path[0] == "memory") {
      memory.push_back(region_in(table));
    } else if (path[0] == "waiver") {
      core.waivers.push_back(waiver_in(table));
    } else if (path[0] == "csr") {
      if (path.size() != 2) first.reject("a CSR's table is named as in [csr.mstatus]");
      fill_csr(core.csrs[first.csr(path[1])], table);
    } else {
      first.reject(unknown_name("table", path[0], split("rom memory csr waiver", ' ')));
    }
  }
  if (!memory.empty()) core.memory = std::move(memory);
  return core;
}

}  // namespace hartline::cores
