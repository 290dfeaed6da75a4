#include "cores/core.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/settings_file.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::cores {
namespace {

struct BuiltIn {
  std::string_view name;
  std::string_view text;
};

constexpr auto built_in = std::to_array<BuiltIn>({
#include "built_in_cores.inc"
});

[[noreturn]] void reject(const Setting& setting, std::string_view why) {
  throw Error(ErrorCode::bad_file, fmt::format("{}: {}", setting.origin, why));
}

const std::string& only_value(const Setting& setting) {
  if (setting.values.size() != 1) reject(setting, fmt::format("{} takes one value", setting.key));
  return setting.values.front();
}

uint64_t number(const Setting& setting, const std::string& text, uint64_t most) {
  const std::optional<uint64_t> value = parse_number(text);
  if (!value || *value > most) {
    reject(setting, fmt::format("{} takes a number from 0 to {:#x}, not '{}'", setting.key, most,
                                printable(text)));
  }
  return *value;
}

void set_top_level(Core& core, const Setting& setting) {
  if (setting.key == "isa") {
    const std::string& text = only_value(setting);
    try {
      core.isa = isa::Isa::parse(text);
    } catch (const Error& error) {
      reject(setting, error.what());
    }
  } else if (setting.key == "reset-pc" || setting.key == "irq-pc") {
    const uint64_t address = number(setting, only_value(setting), UINT64_MAX);
    if (address % 2 != 0) reject(setting, setting.key + " must be even");
    (setting.key == "reset-pc" ? core.reset_pc : core.irq_pc) = address;
  } else if (setting.key == "flen" || setting.key == "mlen") {
    const bool is_flen = setting.key == "flen";
    const auto bits = static_cast<unsigned>(number(setting, only_value(setting), 64));
    if (bits != 32 && bits != 64 && bits != (is_flen ? 0 : 34)) {
      reject(setting, is_flen ? "flen must be 0, 32 or 64" : "mlen must be 32, 34 or 64");
    }
    (is_flen ? core.flen : core.mlen) = bits;
  } else if (setting.key != "description") {
    constexpr auto keys = std::to_array<std::string_view>(
        {"description", "isa", "reset-pc", "irq-pc", "flen", "mlen"});
    reject(setting, unknown_name("key", setting.key, keys));
  }
}

Rom parse_rom(const std::vector<Setting>& settings) {
  Rom rom;
  bool placed = false;
  for (const Setting& setting : settings) {
    if (setting.key == "address") {
      rom.address = number(setting, only_value(setting), UINT64_MAX);
      placed = true;
    } else if (setting.key == "xlen") {
      const std::string& text = only_value(setting);
      if (text != "32" && text != "64") reject(setting, "xlen must be 32 or 64");
      rom.xlen = text == "32" ? 32 : 64;
    } else if (setting.key == "words") {
      for (const std::string& word : setting.values) {
        rom.words.push_back(static_cast<uint32_t>(number(setting, word, UINT32_MAX)));
      }
    } else {
      constexpr auto keys = std::to_array<std::string_view>({"address", "xlen", "words"});
      reject(setting, unknown_name("key", setting.key, keys));
    }
  }
  if (!placed || rom.words.empty()) {
    reject(settings.front(), "a [[rom]] needs an address and words");
  }
  return rom;
}

}  // namespace

Core parse_core(std::string_view toml, const std::string& name) {
  Core core;
  core.name = printable(name);
  std::vector<std::vector<Setting>> roms;  // in the order of the file, since the later wins
  for (const Setting& setting : parse_toml(toml, name)) {
    const std::string_view table = split(setting.section, '.').front();
    if (table.empty()) {
      set_top_level(core, setting);
    } else if (table == "rom") {
      const auto rom = std::find_if(roms.begin(), roms.end(), [&](const auto& settings) {
        return settings.front().section == setting.section;
      });
      (rom != roms.end() ? *rom : roms.emplace_back()).push_back(setting);
    } else {
      reject(setting, unknown_name("table", table, std::to_array<std::string_view>({"rom"})));
    }
  }
  for (const std::vector<Setting>& settings : roms) core.roms.push_back(parse_rom(settings));
  return core;
}

Core load_core(const std::string& name_or_path) {
  std::vector<std::string_view> names;
  for (const BuiltIn& core : built_in) {
    if (core.name == lower_case(name_or_path)) return parse_core(core.text, name_or_path);
    names.push_back(core.name);
  }
  const bool like_a_path = name_or_path.find_first_of("./") != std::string::npos;
  if (!like_a_path && access(name_or_path.c_str(), F_OK) != 0) {
    throw Error(ErrorCode::usage, unknown_name("core", name_or_path, names));
  }
  return parse_core(read_text_file(name_or_path), name_or_path);
}

std::vector<program::Image> rom_images(const Core& core, unsigned xlen) {
  std::vector<program::Image> images;
  for (const Rom& rom : core.roms) {
    if (rom.xlen.value_or(xlen) != xlen) continue;
    std::vector<uint8_t> bytes;
    for (const uint32_t word : rom.words) {
      for (unsigned shift = 0; shift < 32; shift += 8) {
        bytes.push_back(static_cast<uint8_t>(word >> shift));
      }
    }
    images.push_back(program::raw_image("the ROM of " + core.name, std::move(bytes), rom.address));
  }
  return images;
}

}  // namespace hartline::cores
