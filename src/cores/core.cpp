#include "cores/core.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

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

}  // namespace

Core built_in_core(std::string_view name) {
  std::vector<std::string_view> names;
  for (const BuiltIn& core : built_in) {
    if (core.name == lower_case(name)) return parse_core(core.text, std::string(name));
    names.push_back(core.name);
  }
  throw Error(ErrorCode::usage, unknown_name("core", name, names));
}

Core load_core(const std::string& name_or_path) {
  const bool is_built_in = std::any_of(built_in.begin(), built_in.end(), [&](const BuiltIn& core) {
    return core.name == lower_case(name_or_path);
  });
  const bool like_a_path = name_or_path.find_first_of("./") != std::string::npos;
  if (is_built_in || (!like_a_path && access(name_or_path.c_str(), F_OK) != 0)) {
    return built_in_core(name_or_path);
  }
  // A job asks for its core more than once, and a pipe would be empty the second time.
  if (struct stat status{}; stat(name_or_path.c_str(), &status) == 0 && S_ISFIFO(status.st_mode)) {
    throw Error(ErrorCode::usage,
                printable(name_or_path) + ": a core's description must be a file, and not a pipe");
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
